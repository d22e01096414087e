"""ALGACEA, as equation (2) of Takes and Kosters (2010) gives it: pairs drawn by a power of their saving."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.common.incumbent import Incumbent, new_incumbent, run_in_slices
from cvrptui.methods.common.problem_data import PAPER_RULES, problem_data, refusal
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream, uniform
from cvrptui.methods.savings.partial_routes import (
    Pairs,
    PartialRoutes,
    can_merge,
    merge,
    reset,
    savings_list,
    single_customer_routes,
    update_best,
)
from cvrptui.problem.arrays import FloatArray, IntArray


class AlgaceaParams(RandomParams):
    alpha: int = Field(3, ge=1, le=5, description="The power of its saving that weighs a pair.")


class RouletteWheel(NamedTuple):
    """Pairs to draw from, each with a chance in proportion to its weight.

    A pair that cannot merge may stay on the wheel for a while. If it comes up, the draw is repeated,
    which gives the same chances as drawing only among those that can merge.
    """

    pairs: Pairs  # those with a positive saving
    weight: FloatArray  # of each pair
    remaining: IntArray  # the indices of the pairs that are still on the wheel
    cumulative: FloatArray  # the running sum of the remaining pairs' weights


@inlined
def _drop_unmergeable(wheel: RouletteWheel, routes: PartialRoutes, size: int) -> int:
    """Take out the pairs that cannot merge, and count the rest."""
    kept, total = 0, 0.0
    for k in range(size):
        index = wheel.remaining[k]
        feasible = can_merge(routes, wheel.pairs[index])
        total += wheel.weight[index] * feasible
        wheel.remaining[kept], wheel.cumulative[kept] = index, total
        kept += feasible
    return kept


@inlined
def _spin(wheel: RouletteWheel, size: int, share: float) -> int:
    """The pair at `share` of the total weight, by a binary search without branches."""
    target, low = share * wheel.cumulative[size - 1], 0
    while size > 1:
        half = size // 2
        low += half * (wheel.cumulative[np.uint64(low + half - 1)] <= target)
        size -= half
    return int(wheel.remaining[low])


@kernel
def sample(
    wheel: RouletteWheel,
    stream: Stream,
    start: PartialRoutes,
    routes: PartialRoutes,
    best: Incumbent,
    count: int,
) -> None:
    for _ in range(count):
        reset(routes, start)
        for index in range(len(wheel.pairs)):
            wheel.remaining[index] = index
        size = _drop_unmergeable(wheel, routes, len(wheel.pairs))
        while size:
            misses = 0
            while misses <= size // 32:  # until they have cost about as much as cleaning the wheel would
                pair = wheel.pairs[_spin(wheel, size, uniform(stream))]
                if can_merge(routes, pair):
                    merge(routes, pair)
                else:
                    misses += 1
            size = _drop_unmergeable(wheel, routes, size)
        update_best(best, routes)


def search(task: Task, params: AlgaceaParams) -> Search:
    data = problem_data(task.problem)
    pairs = savings_list(data, "high")
    weight = (pairs["saving"] / (pairs["saving"].max(initial=0) or 1)).clip(0) ** params.alpha
    size = np.count_nonzero(weight)
    wheel = RouletteWheel(pairs[:size], weight[:size], np.empty(size, dtype=np.uint32), np.empty(size))
    stream, best = open_stream(params, task.seed), new_incumbent(task.problem.instance.customers)
    start, routes = single_customer_routes(data), single_customer_routes(data)
    yield from run_in_slices(task, best, lambda count: sample(wheel, stream, start, routes, best, count))


METHOD = Method(
    "algacea",
    "Savings with pairs drawn by a power of their saving (Faulin and Juan 2008)",
    AlgaceaParams,
    search,
    refusal=refusal,
    rules=PAPER_RULES,
)
