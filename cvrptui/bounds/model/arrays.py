"""The arrays that the kernels of the bounds take, and sets of bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.compiling import inlined
from cvrptui.problem.arrays import BoolArray

Indices = NDArray[np.int32]
Words = NDArray[np.uint64]
Lengths = NDArray[np.floating[Any]]  # in single precision on a large network
Records = Any  # a structured array, whose fields a kernel reads as attributes
Record = Any

NO_BITS, ONE_BIT = np.uint64(0), np.uint64(1)
# De Bruijn's multiplication sends each power of two to its own value of the top six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_MULTIPLIER = np.uint64(_DE_BRUIJN)
_POSITIONS = np.argsort([(_DE_BRUIJN << position) % 2**64 >> 58 for position in range(64)]).astype(np.uint8)


def pack_rows(flags: BoolArray, words: int) -> Words:
    """Each row of flags as a set of bits, 64 to a word."""
    packed = np.zeros((len(flags), 8 * words), np.uint8)
    packed[:, : -(-flags.shape[1] // 8)] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view("<u8")


@inlined
def lowest_bit(bits: Any) -> Any:
    """The position of the lowest bit that is set."""
    return _POSITIONS[((bits & (~bits + ONE_BIT)) * _MULTIPLIER) >> np.uint64(58)]


@inlined
def sum_over_bits(bits: Any, values: NDArray[np.float64], word: int) -> float:
    """The sum of the values that one word of a set selects."""
    total = 0.0
    while bits:
        total += values[np.uint64(64 * word + lowest_bit(bits))]
        bits &= bits - ONE_BIT
    return total
