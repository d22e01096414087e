"""Keeps a method that knows nothing of missing roads off them.

Such a method sees a missing road as a very long leg, and mostly avoids it. Where it does not, its route is
cut in two at that leg. That gives valid routes as long as every customer has a road to and from the depot.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from cvrptui.methods.base import Search
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution


def avoiding_missing_roads(search: Search, problem: Problem) -> Search:
    """The same search, with every solution that it yields cut at the missing roads."""
    with closing(search):
        for progress in search:
            best, walk, pool = progress.best, progress.walk, progress.alternatives
            best = best() if callable(best) else best
            yield replace(
                progress,
                best=best
                and cut_at_missing_roads(problem, Solution.of(problem.instance, best).customer_lists),
                walk=walk and cut_at_missing_roads(problem, walk),
                alternatives=pool and partial(_cut_pool, problem, pool),
            )


def cut_at_missing_roads(problem: Problem, routes: Routes) -> Routes:
    pieces = []
    for route in routes:
        missing = problem.distances(route[:-1], route[1:]) >= problem.no_road_length
        pieces += np.split(route, np.flatnonzero(missing) + 1)
    return [piece.tolist() for piece in pieces]


def _cut_pool(problem: Problem, pool: Callable[[], list[Routes]]) -> list[Routes]:
    return [cut_at_missing_roads(problem, routes) for routes in pool()]
