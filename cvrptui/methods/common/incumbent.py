"""The best solution that a search has seen, and the loop that reports it slice by slice.

A *tour* here is a giant tour with delimiters: a whole solution in one array, with the depot's 0 before,
between and after its routes. So [0, 3, 1, 0, 2, 0, 0] holds the routes [3, 1] and [2].
"""

import math
import sys
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Progress, Search, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.common.problem_data import Limits, Node, fleet_miss
from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import IntArray, Routes

# Costs that differ by less than this share are equal: sums in another order round differently.
COST_TOLERANCE = 1e-12


class IncumbentScore:
    """How good the best solution is."""

    fleet_miss: int  # how far its number of routes is from the fleet; this counts before the cost
    cost: float
    unreported: bool  # it has changed since `take_new_best` was last called


class Incumbent(NamedTuple):
    """The best solution so far."""

    score: IncumbentScore
    tour: IntArray


def new_tour(customers: int) -> IntArray:
    """An array of zeros that is long enough for any tour. Zeros that are left at its end mean nothing."""
    return np.zeros(2 * customers + 2, dtype=Node)


def routes_of(tour: IntArray) -> Routes:
    return [list(stops) for served, stops in groupby(tour.tolist(), key=bool) if served]


def new_incumbent(customers: int) -> Incumbent:
    return Incumbent(
        record(IncumbentScore, fleet_miss=sys.maxsize, cost=math.inf, unreported=False), new_tour(customers)
    )


@inlined
def record_if_better(score: IncumbentScore, limits: Limits, cost: float, routes: int) -> bool:
    """If a solution beats the best, record its score and return True. The caller then writes its tour."""
    miss = fleet_miss(limits, routes)
    cheaper = cost + COST_TOLERANCE * abs(cost) < score.cost
    if not (cheaper if miss == score.fleet_miss else miss < score.fleet_miss):
        return False
    score.fleet_miss, score.cost, score.unreported = miss, cost, True
    return True


@inlined
def copy(target: np.ndarray, source: np.ndarray, count: int) -> None:
    """target[:count] = source[:count], which numba cannot compile without allocating."""
    for k in range(count):
        target[k] = source[k]


@kernel
def store_tour(best: Incumbent, tour: IntArray) -> None:
    """Keep a tour as the best, without its empty routes."""
    size = 1
    for node in tour:
        if node or best.tour[size - 1]:
            best.tour[size] = node
            size += 1
    for rest in range(size, len(best.tour)):
        best.tour[rest] = 0


def take_new_best(best: Incumbent) -> Routes | None:
    """The best routes, if they have changed since the last call."""
    if not best.score.unreported:
        return None
    best.score.unreported = False
    return routes_of(best.tour)


def run_in_slices(
    task: Task, best: Incumbent, advance: Callable[[int], object], most: int | None = None
) -> Search:
    """Call `advance` with a number of iterations to make, until `most` are done or the caller stops."""
    pacer, done = task.pacer(), 0
    while most is None or done < most:
        count = pacer.next_slice(done) if most is None else min(pacer.next_slice(done), most - done)
        advance(count)
        done += count
        yield Progress(done, take_new_best(best))


def solution_limit(task: Task) -> int | None:
    """How many random solutions to build: one, as in the paper, or as many as a given budget allows."""
    return 1 if task.budget == Budget() else None
