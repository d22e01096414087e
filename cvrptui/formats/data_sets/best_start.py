"""Choosing among the tours that a model made for one instance from several starts, as POMO does."""

import numpy as np

from cvrptui.formats.solution import WrittenSolution
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.giant_tours import giant_tour
from cvrptui.problem.problem import Problem


def best_start(problem: Problem, starts: list[WrittenSolution]) -> WrittenSolution:
    """The best valid one. If none is valid, it is the one with the fewest violations."""
    if len(starts) == 1:
        return starts[0]
    # Measuring is far quicker than checking, and the shortest start is nearly always valid.
    ranked = sorted(
        (start for start in starts if start.routes), key=lambda start: _rank(problem, start.routes)
    )
    violations = []
    for start in ranked:
        violations.append(len(check(problem, start.routes).violations))
        if not violations[-1]:
            return start
    return ranked[violations.index(min(violations))]


def describe_choice(starts: int, is_valid: bool) -> str:
    return f"the best valid one of {starts:,} starts" if is_valid else f"none of {starts:,} starts is valid"


def _rank(problem: Problem, routes: Routes) -> tuple[float, ...]:
    tour = np.array(giant_tour(routes))
    if tour.min() < 0 or tour.max() > problem.instance.customers:
        return (np.inf,)
    distance = float(problem.distances(tour[:-1], tour[1:]).sum())
    return problem.fleet.rank(len(routes), distance + problem.instance.vehicle_cost * len(routes))
