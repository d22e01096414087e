"""Kernels that fill a block with a generator's next numbers.

All but pcg64 rest on one linear recurrence, y[k] = a·y[k-1] + b·y[k-2] + c, modulo the generator's modulus.
lehmer, lcg, mrg and randu give out its terms, eicg their inverses, and icg the ratios of consecutive terms.
A table of jump-ahead coefficients gives every term of a block straight from the two that start it, so the
processor can compute many terms at once.
"""

from typing import Any

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import IntArray

BLOCK = 1024
TERMS, INVERSES, RATIOS, PCG64 = range(4)  # what a stream gives out

Word = Any  # numpy's uint64, whose arithmetic wraps around

_ONE, _HALF, _LOW_HALF = np.uint64(1), np.uint64(32), np.uint64(2**32 - 1)
_PCG_HIGH, _PCG_LOW = np.uint64(0x2360ED051FC65DA4), np.uint64(0x4385DF649FCCF645)


class Stream:
    """A generator with a block of its numbers. It is a record, so kernels get it as one pointer."""

    used: int  # how many of `values` have been drawn
    filled: int  # how many of `values` hold a number
    output: int  # TERMS, INVERSES, RATIOS or PCG64
    modulus: Word  # 0 stands for 2^64
    spare_bits: Word  # low bits that a float has no room for
    unit: float  # turns the other bits into a fraction below 1
    state: IntArray  # two neighbouring terms; for pcg64 its state and increment, high words first
    values: IntArray  # the block of numbers that kernels draw from
    terms: IntArray  # the term before the block, the block's own, and the one after it
    # The jump-ahead table: terms[k] = by_before[k]·state[0] + by_first[k]·state[1] + constant[k].
    by_before: IntArray
    by_first: IntArray
    constant: IntArray
    tree: IntArray  # a binary tree of products, for inverting a whole block; its leaves start at BLOCK


@inlined
def _real(word: Word) -> float:
    return float(np.int64(word))


@inlined
def _remainder(wrapped: Word, roughly: float, modulus: Word) -> Word:
    """The remainder of a number of up to 98 bits, given its low 64 bits and its value as a float."""
    quotient = np.uint64(np.int64(roughly * (1.0 / _real(modulus)) + 0.5))
    rest = wrapped - quotient * modulus
    return min(rest, rest + modulus)


@inlined
def _times(x: Word, y: Word, modulus: Word) -> Word:
    return _remainder(x * y, _real(x) * _real(y), modulus)


@inlined
def _advance_terms(stream: Stream) -> None:
    before, first, modulus = stream.state[0], stream.state[1], stream.modulus
    power_of_two = modulus & (modulus - _ONE) == 0
    for k in range(BLOCK + 2):
        a, b, c = stream.by_first[k], stream.by_before[k], stream.constant[k]
        wrapped = a * first + b * before + c
        if power_of_two:
            stream.terms[k] = wrapped & (modulus - _ONE)
        else:
            roughly = _real(a) * _real(first) + _real(b) * _real(before) + _real(c)
            stream.terms[k] = _remainder(wrapped, roughly, modulus)
    stream.state[0], stream.state[1] = stream.terms[BLOCK], stream.terms[BLOCK + 1]


@inlined
def _inverse(x: Word, prime: Word) -> Word:
    """The inverse of x modulo a prime, which by Fermat's little theorem is x^(prime − 2)."""
    result, exponent = _ONE, prime - _ONE - _ONE
    while exponent:
        if exponent & _ONE:
            result = _times(result, x, prime)
        x, exponent = _times(x, x, prime), exponent >> _ONE
    return result


@inlined
def _invert_leaves(tree: IntArray, prime: Word) -> None:
    """Invert tree[BLOCK:] with one inversion: multiply up to the root, invert it, and multiply back down."""
    width = BLOCK // 2
    while width:
        parents, left, right = tree[width:], tree[2 * width :], tree[3 * width :]
        for k in range(width):
            parents[k] = _times(left[k], right[k], prime)
        width //= 2
    tree[1] = _inverse(tree[1], prime)
    width = 1
    while width < BLOCK:
        parents, left, right = tree[width:], tree[2 * width :], tree[3 * width :]
        for k in range(width):
            left[k], right[k] = _times(parents[k], right[k], prime), _times(parents[k], left[k], prime)
        width *= 2


@inlined
def _fill_inversive(stream: Stream) -> None:
    first = 1 if stream.output == INVERSES else 0
    divisors, inverses, prime = stream.terms[first:], stream.tree[BLOCK:], stream.modulus
    for k in range(BLOCK):
        inverses[k] = max(divisors[k], _ONE)
    _invert_leaves(stream.tree, prime)
    if stream.output == INVERSES:
        for k in range(BLOCK):
            stream.values[k] = inverses[k] * min(divisors[k], _ONE)
        return
    filled = 0
    for k in range(BLOCK):
        stream.values[filled] = _times(stream.terms[k + 1], inverses[k], prime)
        filled += divisors[k] != 0  # icg steps from 0 straight to its constant, past the ratio 1/0
    stream.filled = filled


@inlined
def _high_word(x: Word, y: Word) -> Word:
    """The upper half of a 128-bit product."""
    middle = (x >> _HALF) * (y & _LOW_HALF) + ((x & _LOW_HALF) * (y & _LOW_HALF) >> _HALF)
    carry = (x & _LOW_HALF) * (y >> _HALF) + (middle & _LOW_HALF)
    return (x >> _HALF) * (y >> _HALF) + (middle >> _HALF) + (carry >> _HALF)


@inlined
def _fill_pcg64(stream: Stream) -> None:
    """O'Neill's PCG XSL RR 128/64."""
    high, low, add_high, add_low = stream.state[0], stream.state[1], stream.state[2], stream.state[3]
    for k in range(BLOCK):
        high = high * _PCG_LOW + low * _PCG_HIGH + _high_word(low, _PCG_LOW) + add_high
        low = low * _PCG_LOW + add_low
        high += np.uint64(low < add_low)
        folded, turn = high ^ low, high >> np.uint64(58)
        stream.values[k] = folded >> turn | folded << (-turn & np.uint64(63))
    stream.state[0], stream.state[1] = high, low


@kernel
def refill(stream: Stream) -> None:
    stream.used, stream.filled = 0, BLOCK
    if stream.output == PCG64:
        _fill_pcg64(stream)
        return
    _advance_terms(stream)
    if stream.output == TERMS:
        for k in range(BLOCK):
            stream.values[k] = stream.terms[k + 1]
    else:
        _fill_inversive(stream)
