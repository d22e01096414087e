"""2-opt within a route: a step of the annealer and the genetic algorithm, and a polish for any method."""

import math

import numpy as np

from cvrptui.methods.common.problem_data import Node
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import FloatArray, IntArray, Routes
from cvrptui.problem.problem import Problem

# A longer route is polished in overlapping stretches of this many stops, so no matrix grows beyond 8 MB.
STRETCH = 1000

# A gain below this share of the two legs removed may be only a rounding error.
_LEAST_GAIN = 1e-10


@inlined
def reverse(path: IntArray, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@kernel
def two_opt_pass(distance: FloatArray, symmetric: bool, path: IntArray, stops: int) -> None:
    """Try each reversal within path[1 : stops + 1] once, and make those that shorten the path."""
    for k in range(1, stops):
        before, first = path[k - 1], path[k]
        reversal_cost = 0.0  # how much longer the part from k to m is when driven backwards
        for m in range(k + 1, stops + 1):
            last, after = path[np.uint64(m)], path[np.uint64(m + 1)]
            if not symmetric:
                reversal_cost += distance[last, path[m - 1]] - distance[path[m - 1], last]
            removed = distance[before, first] + distance[last, after]
            if distance[before, last] + distance[first, after] + reversal_cost < removed * (1 - _LEAST_GAIN):
                reverse(path, k, m)
                first, reversal_cost = last, -reversal_cost


def polish(problem: Problem, routes: Routes) -> Routes:
    """The same routes, each reordered until no reversal shortens it.

    A route keeps its customers and only gets shorter, so it keeps every route rule that it kept before.
    """
    symmetric = problem.symmetric
    return [_polish_route(problem, symmetric, route) for route in routes]


def _polish_route(problem: Problem, symmetric: bool, route: list[int]) -> list[int]:
    path = np.array([0, *route, 0])
    begins = range(0, max(len(path) - STRETCH // 2, 1), STRETCH // 2)
    pending = set(begins)  # the stretches to polish; a change puts the overlapping ones back
    while pending:
        begin = min(pending)
        pending.remove(begin)
        if _polish_stretch(problem, symmetric, path[begin : begin + STRETCH]):
            pending |= {near for near in (begin - begins.step, begin + begins.step) if near in begins}
    return list(path[1:-1].tolist())


def _polish_stretch(problem: Problem, symmetric: bool, nodes: IntArray) -> bool:
    """Reorder `nodes` in place between its first and its last. True if that changed it."""
    distance = np.ascontiguousarray(problem.distances(nodes[:, None], nodes[None, :]), dtype=np.float64)
    order = np.arange(len(nodes), dtype=Node)
    given, shortest, first_length = nodes.copy(), math.inf, _length(distance, order)
    # With huge entries, as for missing roads, a pass may mistake a rounding error for a gain.
    # So its result is kept only if an exact sum shows that it is shorter.
    while (length := _length(distance, order)) < shortest:
        shortest, nodes[:] = length, given[order]
        two_opt_pass(distance, symmetric, order, len(nodes) - 2)
    return shortest < first_length


def _length(distance: FloatArray, order: IntArray) -> float:
    return math.fsum(distance[order[:-1], order[1:]].tolist())
