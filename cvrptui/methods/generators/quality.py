"""Measures how random a generator's numbers are modulo 100, and how long one takes to draw."""

import time
from typing import NamedTuple

import numpy as np
from scipy.stats import chisquare

from cvrptui.methods.compiling import kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import modulo, open_stream
from cvrptui.problem.arrays import IntArray

DRAWS = 1_000_000


class Quality(NamedTuple):
    uniformity_p: float  # from a χ² test over the 100 values
    serial_p: float  # from a χ² test over the 10,000 pairs of consecutive values, without overlap
    nanoseconds: float  # of processor time for each draw


@kernel
def _fill(stream: Stream, percents: IntArray) -> None:
    for k in range(len(percents)):
        percents[k] = modulo(stream, 100)


def examine(params: RandomParams, seed: int = 1) -> Quality:
    stream, percents = open_stream(params, seed), np.empty(DRAWS, dtype=np.uint16)
    _fill(stream, percents)
    singles = np.bincount(percents, minlength=100)
    pairs = np.bincount(100 * percents[::2] + percents[1::2], minlength=10_000)
    began = time.thread_time()
    _fill(stream, percents)
    nanoseconds = (time.thread_time() - began) * 1e9 / DRAWS
    return Quality(float(chisquare(singles).pvalue), float(chisquare(pairs).pvalue), nanoseconds)
