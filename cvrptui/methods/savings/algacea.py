"""ALGACEA, as equation (2) of Takes and Kosters (2010) gives it: pairs drawn by a power of their saving."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream, uniform
from cvrptui.methods.incumbent import Incumbent, in_slices, new_incumbent
from cvrptui.methods.network import network_of, refusal
from cvrptui.methods.savings.fragments import (
    Fragments,
    Pairs,
    can_merge,
    lone_routes,
    merge,
    offer,
    reset,
    savings_list,
)
from cvrptui.problem.arrays import FloatArray, IntArray


class AlgaceaParams(RandomParams):
    alpha: int = Field(3, ge=1, le=5, description="The power of its saving that weighs a pair.")


class Urn(NamedTuple):
    """Pairs to draw from. Drawing again after one that cannot merge equals drawing among those that can."""

    pairs: Pairs
    weight: FloatArray
    inside: IntArray  # the pairs still in the urn, by their index
    running: FloatArray  # the running sum of their weights


@inlined
def _sift(urn: Urn, routes: Fragments, size: int) -> int:
    """Take out the pairs that cannot merge, and count the rest."""
    kept, total = 0, 0.0
    for k in range(size):
        index = urn.inside[k]
        feasible = can_merge(routes, urn.pairs[index])
        total += urn.weight[index] * feasible
        urn.inside[kept], urn.running[kept] = index, total
        kept += feasible
    return kept


@inlined
def _pick(urn: Urn, size: int, share: float) -> int:
    target, low = share * urn.running[size - 1], 0
    while size > 1:
        half = size // 2
        low += half * (urn.running[np.uint64(low + half - 1)] <= target)
        size -= half
    return int(urn.inside[low])


@kernel
def sample(
    urn: Urn, stream: Stream, start: Fragments, routes: Fragments, best: Incumbent, count: int
) -> None:
    for _ in range(count):
        reset(routes, start)
        for index in range(len(urn.pairs)):
            urn.inside[index] = index
        size = _sift(urn, routes, len(urn.pairs))
        while size:
            misses = 0
            while misses <= size // 32:  # until the misses have cost about as much as sifting would
                pair = urn.pairs[_pick(urn, size, uniform(stream))]
                if can_merge(routes, pair):
                    merge(routes, pair)
                else:
                    misses += 1
            size = _sift(urn, routes, size)
        offer(best, routes)


def search(task: Task, params: AlgaceaParams) -> Search:
    network = network_of(task.problem)
    pairs = savings_list(network, "high")
    weight = (pairs["saving"] / (pairs["saving"].max(initial=0) or 1)).clip(0) ** params.alpha
    size = np.count_nonzero(weight)
    urn = Urn(pairs[:size], weight[:size], np.empty(size, dtype=np.uint32), np.empty(size))
    stream, best = open_stream(params, task.seed), new_incumbent(task.problem.instance.customers)
    start, routes = lone_routes(network), lone_routes(network)
    yield from in_slices(task, best, lambda count: sample(urn, stream, start, routes, best, count))


METHOD = Method(
    "algacea",
    "Savings with pairs drawn by a power of their saving (Faulin and Juan 2008)",
    AlgaceaParams,
    search,
    refusal=refusal,
)
