"""A solution as one sequence of nodes, in the two ways that learned solvers write it."""

from collections.abc import Sequence

import numpy as np

from cvrptui.problem.arrays import IntArray, Routes


def split_giant_tour(tour: Sequence[int]) -> Routes:
    """The routes of a tour that has the depot, 0, between them. Further zeros are padding."""
    routes: Routes = [[]]
    for node in tour:
        if node:
            routes[-1].append(node)
        elif routes[-1]:
            routes.append([])
    return routes if routes[-1] else routes[:-1]


def giant_tour(routes: Sequence[Sequence[int]]) -> list[int]:
    """The tour that starts and ends at the depot, and returns to it between the routes."""
    return [0, *(node for route in routes if len(route) for node in (*route, 0))]


def tour_from_flags(order: IntArray, starts_route: IntArray) -> IntArray:
    """The giant tour of customers in visiting order, each with a flag that is 1 where a route starts.

    The order is a cycle, so customers before the first flag belong to the last route.
    """
    firsts = np.flatnonzero(starts_route)
    if firsts.size and firsts[0]:
        order, firsts = np.roll(order, -firsts[0]), firsts - firsts[0]
    return np.insert(order, firsts, 0)
