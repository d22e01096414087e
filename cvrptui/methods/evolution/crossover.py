"""Best route, better adjustment (BRBAX), as section III-L of Rodrigues's report lists it."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.interchange import Plan, copy_route, measure, new_plan
from cvrptui.methods.network import Network, in_time
from cvrptui.problem.arrays import IntArray


class Nursery(NamedTuple):
    """Room for making one offspring."""

    child: Plan
    placed: IntArray  # for a node, 1 if the child has it from the first parent
    begin: IntArray  # for each route of the first parent, where it begins in the tour
    load: IntArray  # and its load; -1 once the child has it


def new_nursery(network: Network) -> Nursery:
    nodes = len(network.demand)
    placed = np.zeros(nodes, dtype=np.uint8)
    return Nursery(new_plan(network, nodes), placed, np.zeros(nodes, np.int64), np.zeros(nodes, np.int64))


@inlined
def count_routes(tour: IntArray) -> int:
    routes = 0
    for k in range(len(tour) - 1):
        routes += (tour[k] == 0) & (tour[k + 1] != 0)
    return routes


@inlined
def _take_route(network: Network, nursery: Nursery, row: int, tour: IntArray, begin: int) -> int:
    """Fill a row with the unplaced customers of the route at `begin`. Returns where the next begins."""
    path, stops, load, k = nursery.child.path[row], np.uint64(0), 0, np.uint64(begin)
    while tour[k]:
        is_new = 1 - nursery.placed[tour[k]]
        path[stops + np.uint64(1)] = tour[k]
        stops, load, k = stops + np.uint64(is_new), load + is_new * network.demand[tour[k]], k + np.uint64(1)
    path[stops + np.uint64(1)] = 0
    nursery.child.stops[row], nursery.child.load[row] = stops, load
    return int(np.int64(k)) + 1


@inlined
def _inherit_fullest(network: Network, nursery: Nursery, tour: IntArray, wanted: int) -> int:
    """Give the child up to `wanted` of a parent's routes, the fullest first. Returns how many."""
    routes, k = 0, 1
    while tour[k]:
        begin, load = k, 0
        while tour[k]:
            load += network.demand[tour[k]]
            k += 1
        nursery.begin[routes], nursery.load[routes] = begin, load
        routes, k = routes + 1, k + 1
    for row in range(min(wanted, routes)):
        fullest = 0
        for route in range(1, routes):
            fullest = route if nursery.load[route] > nursery.load[fullest] else fullest
        nursery.load[fullest] = -1
        end = _take_route(network, nursery, row, tour, nursery.begin[fullest])
        for k in range(nursery.begin[fullest], end - 1):
            nursery.placed[tour[k]] = 1
    return min(wanted, routes)


@inlined
def _lightest(plan: Plan, rows: int) -> int:
    lightest = 0
    for row in range(1, rows):
        lightest = row if plan.load[row] < plan.load[lightest] else lightest
    return lightest


@inlined
def _dissolve_lightest(network: Network, plan: Plan, rows: int) -> bool:
    """Append each customer of the lightest route to the route with most room. False if one does not fit."""
    lightest, spare = _lightest(plan, rows), rows
    copy_route(plan, spare, plan, lightest)
    copy_route(plan, lightest, plan, rows - 1)
    for k in range(1, plan.stops[spare] + 1):
        customer, row = plan.path[spare, k], _lightest(plan, rows - 1)
        plan.load[row] += network.demand[customer]
        if plan.load[row] > network.limits.capacity:
            return False
        plan.stops[row] += 1
        plan.path[row, plan.stops[row]], plan.path[row, plan.stops[row] + 1] = customer, 0
    return True


@kernel
def cross(network: Network, nursery: Nursery, first: IntArray, second: IntArray, vehicles: int) -> int:
    """Make the child of two tours, with at most `vehicles` routes. Returns how many, or 0 if invalid."""
    child = nursery.child
    for node in range(len(nursery.placed)):
        nursery.placed[node] = 0
    rows, k = _inherit_fullest(network, nursery, first, vehicles // 2), 1
    while second[k]:
        k = _take_route(network, nursery, rows, second, k)
        rows += child.stops[rows] > 0
    while rows > vehicles:
        if not _dissolve_lightest(network, child, rows):
            return 0
        rows -= 1
    for row in range(rows):
        measure(network, child, row)
        if not in_time(network.limits, child.length[row], child.stops[row]):
            return 0
    return rows
