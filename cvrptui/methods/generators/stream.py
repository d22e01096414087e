"""Starting a generator, and drawing from it."""

import hashlib
import math
from functools import lru_cache

import numpy as np

from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined
from cvrptui.methods.generators.blocks import BLOCK, INVERSES, PCG64, RATIOS, TERMS, Stream, Word, refill
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.problem.arrays import IntArray

_PCG_INCREMENT = 0x5851F42D4C957F2D14057B7EF767814F  # O'Neill's default, for a pinned start


@inlined
def draw(stream: Stream) -> Word:
    """The generator's next number, as its formula gives it."""
    if stream.used == stream.filled:
        refill(stream)
    stream.used += 1
    return stream.values[np.uint64(stream.used - 1)]


@inlined
def modulo(stream: Stream, count: int) -> int:
    """x mod count, as Demirci, Özdemir and Yayla draw: it exposes a generator's low bits."""
    return int(np.int64(draw(stream) % np.uint64(count)))


@inlined
def uniform(stream: Stream) -> float:
    """x / modulus: from 0 up to, but not including, 1."""
    return float(np.int64(draw(stream) >> stream.spare_bits)) * stream.unit


@inlined
def below(stream: Stream, count: int) -> int:
    """A whole number from 0 to count − 1, taken from the generator's high bits."""
    return int(uniform(stream) * count)


def take(stream: Stream, count: int) -> IntArray:
    """The next `count` numbers."""
    numbers, done = np.empty(count, dtype=np.uint64), 0
    while done < count:
        if stream.used == stream.filled:
            refill(stream)
        part = stream.values[stream.used : stream.filled][: count - done]
        numbers[done : done + len(part)] = part
        stream.used += len(part)
        done += len(part)
    return numbers


def open_stream(params: RandomParams, seed: int) -> Stream:
    """A generator that starts from `params.start` if that is set, or else from a hash of `seed`."""
    # Neighbouring raw seeds would give overlapping (eicg) or proportional (lehmer) streams.
    digest = hashlib.sha256(f"{params.prng} {seed}".encode()).digest()
    hashed = int.from_bytes(digest[:16]), int.from_bytes(digest[16:])
    if params.prng == "pcg64":
        state, increment = hashed if params.start is None else (params.start, _PCG_INCREMENT)
        words = [*divmod(state, 2**64), *divmod(increment | 1, 2**64)]
        return _stream(PCG64, 2**64, words, np.zeros((3, BLOCK + 2), dtype=np.uint64))
    rule = params.recurrence
    before, first = hashed if params.start is None else (params.start_before, params.start)
    while params.start is None and math.gcd(first, rule.modulus) != 1:
        first += 1
    if params.prng == "icg":
        output, before, linear = RATIOS, 1, (rule.increment or 0, rule.multiplier, 0)
    elif params.prng == "eicg":
        output, linear = INVERSES, (1, 0, rule.multiplier)
    else:
        output, linear = TERMS, (rule.multiplier, rule.multiplier2 or 0, rule.increment or 0)
    words = [before % rule.modulus, first % rule.modulus, 0, 0]
    return _stream(output, rule.modulus, words, _jump_table(*linear, rule.modulus))


@lru_cache(maxsize=16)
def _jump_table(a: int, b: int, c: int, modulus: int) -> IntArray:
    """Three rows that give every term of a block from the two that start it."""
    rows = [[1, 0], [0, 1], [0, 0]]
    for row, added in zip(rows, (0, 0, c), strict=True):
        for _ in range(BLOCK):
            row.append((a * row[-1] + b * row[-2] + added) % modulus)
    return np.array(rows, dtype=np.uint64)


def _stream(output: int, modulus: int, state: list[int], jumps: IntArray) -> Stream:
    spare_bits = max(0, modulus.bit_length() - 53)
    return record(
        Stream,
        used=0,
        filled=0,
        output=output,
        modulus=np.uint64(modulus % 2**64),
        spare_bits=np.uint64(spare_bits),
        unit=1 / (modulus >> spare_bits),
        state=np.array(state, dtype=np.uint64),
        values=np.zeros(BLOCK, dtype=np.uint64),
        terms=np.zeros(BLOCK + 2, dtype=np.uint64),
        by_before=jumps[0],
        by_first=jumps[1],
        constant=jumps[2],
        tree=np.zeros(2 * BLOCK, dtype=np.uint64),
    )
