"""The best solution that a search has seen, and the loop that reports it slice by slice.

A *tour* is a whole solution in one array: the routes in a row, with the depot's 0 before, between and after.
"""

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Progress, Search, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.network import Limits, Node, in_fleet
from cvrptui.methods.records import record
from cvrptui.problem.arrays import IntArray, Routes

# Costs that differ by less than this share are equal: sums in another order round differently.
NOISE = 1e-12


class Score:
    in_fleet: bool  # counts before the cost
    cost: float
    unreported: bool


class Incumbent(NamedTuple):
    score: Score
    tour: IntArray


def new_tour(customers: int) -> IntArray:
    """Room for any solution. The zeros at its end are empty routes."""
    return np.zeros(2 * customers + 2, dtype=Node)


def routes_of(tour: IntArray) -> Routes:
    return [list(stops) for served, stops in groupby(tour.tolist(), key=bool) if served]


def new_incumbent(customers: int) -> Incumbent:
    return Incumbent(record(Score, in_fleet=False, cost=math.inf, unreported=False), new_tour(customers))


@inlined
def improves(score: Score, limits: Limits, cost: float, routes: int) -> bool:
    """Whether a solution is the new best. If so its score is noted, and the caller must write its tour."""
    allowed = in_fleet(limits, routes)
    cheaper = cost + NOISE * abs(cost) < score.cost
    if not (cheaper if allowed == score.in_fleet else allowed):
        return False
    score.in_fleet, score.cost, score.unreported = allowed, cost, True
    return True


@inlined
def copy(target: np.ndarray, source: np.ndarray, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@kernel
def store(best: Incumbent, tour: IntArray) -> None:
    """Keep a tour as the best, without its empty routes."""
    size = 1
    for node in tour:
        if node or best.tour[size - 1]:
            best.tour[size] = node
            size += 1
    for rest in range(size, len(best.tour)):
        best.tour[rest] = 0


def news(best: Incumbent) -> Routes | None:
    """The best routes, if they have changed since the last call."""
    if not best.score.unreported:
        return None
    best.score.unreported = False
    return routes_of(best.tour)


def in_slices(
    task: Task, best: Incumbent, advance: Callable[[int], object], most: int | None = None
) -> Search:
    """Call `advance` with a number of iterations to make, until `most` are done or the caller stops."""
    pacer, done = task.pacer(), 0
    while most is None or done < most:
        count = pacer.next_slice(done) if most is None else min(pacer.next_slice(done), most - done)
        advance(count)
        done += count
        yield Progress(done, news(best))


def once_unless_budgeted(task: Task) -> int | None:
    """The paper builds one random solution, and a budget asks for the best of many."""
    return 1 if task.budget == Budget() else None
