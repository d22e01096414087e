"""Best route, better adjustment (BRBAX), as section III-L of Rodrigues's report lists it."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.problem_data import ProblemData, within_length_limit
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.interchange import InterchangeTable, copy_route, new_route_table, update_length
from cvrptui.problem.arrays import IntArray


class CrossoverBuffers(NamedTuple):
    """Working space for making one offspring."""

    child: InterchangeTable
    placed: IntArray  # for each node, 1 if the child has it from the first parent
    begin: IntArray  # for each route of the first parent, where it begins in the tour
    load: IntArray  # for each route of the first parent, its load, or -1 once the child has it


def new_crossover_buffers(data: ProblemData) -> CrossoverBuffers:
    nodes = len(data.demand)
    placed = np.zeros(nodes, dtype=np.uint8)
    return CrossoverBuffers(
        new_route_table(data, nodes), placed, np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    )


@inlined
def count_routes(tour: IntArray) -> int:
    routes = 0
    for k in range(len(tour) - 1):
        routes += (tour[k] == 0) & (tour[k + 1] != 0)
    return routes


@inlined
def _take_route(data: ProblemData, buffers: CrossoverBuffers, row: int, tour: IntArray, begin: int) -> int:
    """Copy the unplaced customers of the route at `begin` into a row. Returns where the next route begins."""
    path, stops, load, k = buffers.child.path[row], np.uint64(0), 0, np.uint64(begin)
    while tour[k]:
        is_new = 1 - buffers.placed[tour[k]]
        path[stops + np.uint64(1)] = tour[k]
        stops, load, k = stops + np.uint64(is_new), load + is_new * data.demand[tour[k]], k + np.uint64(1)
    path[stops + np.uint64(1)] = 0
    buffers.child.stops[row], buffers.child.load[row] = stops, load
    return int(np.int64(k)) + 1


@inlined
def _inherit_fullest(data: ProblemData, buffers: CrossoverBuffers, tour: IntArray, wanted: int) -> int:
    """Give the child up to `wanted` of a parent's routes, the fullest first. Returns how many."""
    routes, k = 0, 1
    while tour[k]:
        begin, load = k, 0
        while tour[k]:
            load += data.demand[tour[k]]
            k += 1
        buffers.begin[routes], buffers.load[routes] = begin, load
        routes, k = routes + 1, k + 1
    for row in range(min(wanted, routes)):
        fullest = 0
        for route in range(1, routes):
            fullest = route if buffers.load[route] > buffers.load[fullest] else fullest
        buffers.load[fullest] = -1
        end = _take_route(data, buffers, row, tour, buffers.begin[fullest])
        for k in range(buffers.begin[fullest], end - 1):
            buffers.placed[tour[k]] = 1
    return min(wanted, routes)


@inlined
def _lightest(table: InterchangeTable, rows: int) -> int:
    lightest = 0
    for row in range(1, rows):
        lightest = row if table.load[row] < table.load[lightest] else lightest
    return lightest


@inlined
def _dissolve_lightest(data: ProblemData, table: InterchangeTable, rows: int) -> bool:
    """Append each customer of the lightest route to the route with most room. False if one does not fit."""
    lightest, spare = _lightest(table, rows), rows
    copy_route(table, spare, table, lightest)
    copy_route(table, lightest, table, rows - 1)
    for k in range(1, table.stops[spare] + 1):
        customer, row = table.path[spare, k], _lightest(table, rows - 1)
        table.load[row] += data.demand[customer]
        if table.load[row] > data.limits.capacity:
            return False
        table.stops[row] += 1
        table.path[row, table.stops[row]], table.path[row, table.stops[row] + 1] = customer, 0
    return True


@kernel
def cross(
    data: ProblemData, buffers: CrossoverBuffers, first: IntArray, second: IntArray, vehicles: int
) -> int:
    """Make the child of two tours, with at most `vehicles` routes. Returns how many, or 0 if invalid."""
    child = buffers.child
    for node in range(len(buffers.placed)):
        buffers.placed[node] = 0
    rows, k = _inherit_fullest(data, buffers, first, vehicles // 2), 1
    while second[k]:
        k = _take_route(data, buffers, rows, second, k)
        rows += child.stops[rows] > 0
    while rows > vehicles:
        if not _dissolve_lightest(data, child, rows):
            return 0
        rows -= 1
    for row in range(rows):
        update_length(data, child, row)
        if not within_length_limit(data.limits, child.length[row], child.stops[row]):
            return 0
    return rows
