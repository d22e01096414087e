"""Shortcuts through the long runs of numbers in a pickle of plain lists.

Step by step, 10,000 instances of 100 customers are seven million instructions and a million small lists.
"""

import re
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray

_FRAME, _FRAME_HEADER_BYTES = b"\x95", 9
_FLOAT_BYTES = 9  # the instruction G, and the number

_NUMBER_RUNS = {
    ord("K"): (re.compile(rb"(?:K.)++", re.DOTALL), "u1", 2),
    ord("M"): (re.compile(rb"(?:M..)++", re.DOTALL), "<u2", 3),
    ord("G"): (re.compile(rb"(?:G.{8})++", re.DOTALL), ">f8", _FLOAT_BYTES),
}
NUMBER_CODES = frozenset(_NUMBER_RUNS)


class _PairLayout(NamedTuple):
    batch: re.Pattern[bytes]  # a mark, some pairs of floats, and the instruction to append them
    first_float: int  # its offset in a pair
    size: int  # of a pair, in bytes


# A pair is a list or a tuple, and is noted in the memo in the way of protocol 4 or of protocol 2.
_PAIR_LAYOUTS = [
    _PairLayout(re.compile(rb"\((?:%s)++e" % pair, re.DOTALL), first_float, size)
    for pair, first_float, size in [
        (rb"\]\x94\(G.{8}G.{8}e", 4, 22),
        (rb"\]r....\(G.{8}G.{8}e", 8, 26),
        (rb"G.{8}G.{8}\x86\x94", 1, 20),
        (rb"G.{8}G.{8}\x86r....", 1, 24),
    ]
]


def without_frames(data: bytes) -> bytes:
    """The pickle without the headers that cut it into frames, which would interrupt the runs."""
    view, position = memoryview(data), 2
    parts: list[memoryview] = []
    while data.startswith(_FRAME, position) and len(parts) <= len(data) // 1000:
        start = position + _FRAME_HEADER_BYTES
        position = min(start + int.from_bytes(view[position + 1 : start], "little"), len(data))
        parts.append(view[start:position])
    return b"".join([view[:2], *parts, view[position:]]) if parts else data


def number_run(data: bytes, position: int) -> tuple[list[float], int]:
    """The numbers of one width that start at `position`, and where they end."""
    pattern, dtype, size = _NUMBER_RUNS[data[position]]
    run = pattern.match(data, position)
    if run is None:
        raise ValueError("it ends inside a number")
    if size == 2:  # single bytes, as small demands are, need no conversion
        return list(data[position + 1 : run.end() : 2]), run.end()
    count = (run.end() - position) // size
    return np.ndarray((count,), dtype, data, position + 1, (size,)).tolist(), run.end()


def pair_run(data: bytes, position: int) -> tuple[FloatArray, int] | None:
    """The pairs of floats that are appended to a list from `position` on, if any, and where they end."""
    for layout in _PAIR_LAYOUTS:
        batches = []
        while batch := layout.batch.match(data, position):
            shape = ((batch.end() - position - 2) // layout.size, 2)
            offset = position + 1 + layout.first_float
            batches.append(np.ndarray(shape, ">f8", data, offset, (layout.size, _FLOAT_BYTES)))
            position = batch.end()
        if batches:
            return (batches[0] if len(batches) == 1 else np.concatenate(batches)), position
    return None
