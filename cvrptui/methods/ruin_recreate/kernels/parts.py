"""Combines the current solution with the best one, part by part.

A part is a smallest set of customers that both solutions serve with whole routes. Parts are independent, so
the cheaper version of each can be kept. That saves a gain in one place from a loss or an overload elsewhere.
"""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.solution import breaks_a_limit
from cvrptui.methods.ruin_recreate.kernels.state import (
    BestSolution,
    CurrentSolution,
    Flags,
    Floats,
    Ints,
    Model,
)

_ROUNDING_ERROR = 1e-12  # as a share of the best length


class Parts(NamedTuple):
    """Scratch space. A part is known by one of the current solution's routes in it, its leader."""

    leader: Ints  # for each route, another of its part that is nearer to the leader
    added_length: Floats  # for each part, how much longer it is in the current solution than in the best
    added_routes: Ints  # likewise
    is_taken: Flags  # for each part, whether the current solution's version is kept


def empty_parts(model: Model) -> Parts:
    rows = model.max_routes
    return Parts(np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows, np.int64), np.zeros(rows, np.bool_))


@inlined
def part_of(parts: Parts, route: int) -> int:
    while parts.leader[route] != route:
        parts.leader[route] = parts.leader[parts.leader[route]]
        route = parts.leader[route]
    return route


@inlined
def find_parts(model: Model, solution: CurrentSolution, best: BestSolution, parts: Parts) -> None:
    """Each route begins as a part, and each route of the best solution unites the parts that it visits."""
    routes = solution.routes
    for route in range(len(routes.size)):
        parts.leader[route] = route
        parts.added_length[route] = math.inf if breaks_a_limit(model, routes, route) else routes.length[route]
        parts.added_routes[route] = routes.size[route] > 0
    previous = part = 0
    for stop in best.tour:
        visited = part_of(parts, solution.route_of[stop]) if stop != 0 else part
        if previous == 0:
            part = visited
            parts.added_routes[part] -= stop != 0
        elif visited != part:
            parts.leader[visited] = part
            parts.added_length[part] += parts.added_length[visited]
            parts.added_routes[part] += parts.added_routes[visited]
        parts.added_length[part] -= model.distance[previous, stop]
        previous = stop


@inlined
def choose_parts(model: Model, best: BestSolution, parts: Parts) -> bool:
    """Take the parts that are cheaper, as far as the fleet allows. Returns whether there are any."""
    takes_any = False
    for part in range(len(parts.leader)):
        change = parts.added_length[part] + model.vehicle_cost * parts.added_routes[part]
        routes_used = best.routes_used[0] + parts.added_routes[part]
        is_cheaper = parts.leader[part] == part and change < -_ROUNDING_ERROR * abs(best.length[0])
        parts.is_taken[part] = is_cheaper and model.min_routes <= routes_used <= model.max_routes
        if parts.is_taken[part]:
            best.routes_used[0], takes_any = routes_used, True
    return takes_any


@kernel
def keep_better_parts(model: Model, solution: CurrentSolution, best: BestSolution, parts: Parts) -> None:
    """Improve the best solution with those parts of the current one that are feasible and cheaper."""
    find_parts(model, solution, best, parts)
    if not choose_parts(model, best, parts):
        return
    routes, tour = solution.routes, best.tour
    filled, previous, length = 0, 0, 0.0
    for stop in tour:
        if previous != 0 if stop == 0 else not parts.is_taken[part_of(parts, solution.route_of[stop])]:
            length += model.distance[previous, stop]
            tour[filled] = previous = stop
            filled += 1
    for route in range(len(routes.size)):
        if parts.is_taken[part_of(parts, route)]:
            length += routes.length[route]
            for position in range(1, routes.size[route] + 2):
                tour[filled] = routes.stops[route, position]
                filled += 1
    for rest in range(filled, len(tour)):
        tour[rest] = 0
    best.length[0] = length
