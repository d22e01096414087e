"""Rodrigues's neighbourhood: move or swap a customer between two routes, then give both a pass of 2-opt."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.incumbent import Incumbent, copy, record_if_better
from cvrptui.methods.common.problem_data import Node, ProblemData, within_length_limit
from cvrptui.methods.common.two_opt import two_opt_pass
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

_ATTEMPTS = 100  # draws for one feasible neighbour


class InterchangeTable(NamedTuple):
    """Routes in a table, with a row for each. A row without stops is an unused vehicle."""

    path: IntArray  # each row holds the depot, the route's customers, and the depot again
    stops: IntArray  # for each row, its number of customers
    load: IntArray  # for each row, the sum of its demands
    length: FloatArray  # for each row, the sum of its legs


def new_route_table(data: ProblemData, rows: int) -> InterchangeTable:
    most_stops = np.count_nonzero(np.sort(data.demand[1:]).cumsum() <= data.limits.capacity)
    path = np.zeros((rows, most_stops + 2), dtype=Node)
    return InterchangeTable(
        path, np.zeros(rows, dtype=np.int64), np.zeros(rows, dtype=np.int64), np.zeros(rows)
    )


def route_table_of(data: ProblemData, routes: Routes, rows: int) -> InterchangeTable:
    table = new_route_table(data, rows)
    for row, route in enumerate(routes):
        table.path[row, 1 : len(route) + 1] = route
        table.stops[row], table.load[row] = len(route), data.demand[route].sum()
        update_length(data, table, row)
    return table


@inlined
def update_length(data: ProblemData, table: InterchangeTable, row: int) -> None:
    path, length = table.path[row], 0.0
    for k in range(table.stops[row] + 1):
        length += data.distance[path[k], path[k + 1]]
    table.length[row] = length


@inlined
def apply_two_opt(data: ProblemData, table: InterchangeTable, row: int) -> None:
    two_opt_pass(data.distance, data.symmetric, table.path[row], table.stops[row])
    update_length(data, table, row)


@inlined
def copy_route(target: InterchangeTable, to: int, source: InterchangeTable, row: int) -> None:
    copy(target.path[to], source.path[row], source.stops[row] + 2)
    target.stops[to], target.load[to], target.length[to] = (
        source.stops[row],
        source.load[row],
        source.length[row],
    )


@inlined
def totals(table: InterchangeTable, rows: int) -> tuple[float, int]:
    """The cost, and the number of routes that serve a customer."""
    cost, routes = 0.0, 0
    for row in range(rows):
        cost += table.length[row]
        routes += table.stops[row] > 0
    return cost, routes


@kernel
def write_tour(table: InterchangeTable, rows: int, tour: IntArray) -> None:
    size = 0
    for row in range(rows):
        if table.stops[row]:
            copy(tour[size:], table.path[row], table.stops[row] + 1)
            size += table.stops[row] + 1
    for rest in range(size, len(tour)):
        tour[rest] = 0


@inlined
def update_best(best: Incumbent, data: ProblemData, table: InterchangeTable, rows: int) -> tuple[float, int]:
    """Keep the table's solution if it is the best so far. Returns its cost and number of routes."""
    cost, routes = totals(table, rows)
    if record_if_better(best.score, data.limits, cost, routes):
        write_tour(table, rows, best.tour)
    return cost, routes


@inlined
def _shift(pair: InterchangeTable, i: int, j: int) -> None:
    """Move the customer at position i of the first route to position j of the second."""
    giver, taker = pair.path[0], pair.path[1]
    for k in range(pair.stops[1] + 2, j, -1):
        taker[k] = taker[k - 1]
    taker[j] = giver[i]
    for k in range(i, pair.stops[0] + 1):
        giver[k] = giver[k + 1]
    pair.stops[0] -= 1
    pair.stops[1] += 1


@inlined
def draw_neighbour(
    data: ProblemData, stream: Stream, table: InterchangeTable, rows: int, routes: int, pair: InterchangeTable
) -> tuple[int, int]:
    """Draw a feasible move, and write the two routes that it gives into `pair`, leaving `table` as it is.

    Returns the rows that they would replace, or two equal rows if no feasible move was found.
    """
    limits, demand = data.limits, data.demand
    for _ in range(_ATTEMPTS if rows > 1 else 0):
        giver, taker = below(stream, rows), below(stream, rows - 1)
        taker += taker >= giver
        swap = below(stream, 3) == 0  # a shift either way and a swap are equally likely
        if not table.stops[giver] or (swap and not table.stops[taker]):
            continue
        i, j = 1 + below(stream, table.stops[giver]), 1 + below(stream, table.stops[taker] + 1 - swap)
        moved = demand[table.path[giver, i]] - swap * demand[table.path[taker, j]]
        if max(table.load[giver] - moved, table.load[taker] + moved) > limits.capacity:
            continue
        if not swap and table.stops[giver] == 1 and routes <= limits.fewest_routes:
            continue
        copy_route(pair, 0, table, giver)
        copy_route(pair, 1, table, taker)
        if swap:
            pair.path[0, i], pair.path[1, j] = pair.path[1, j], pair.path[0, i]
        else:
            _shift(pair, i, j)
        pair.load[0] -= moved
        pair.load[1] += moved
        apply_two_opt(data, pair, 0)
        apply_two_opt(data, pair, 1)
        if within_length_limit(limits, pair.length[0], pair.stops[0]) and within_length_limit(
            limits, pair.length[1], pair.stops[1]
        ):
            return giver, taker
    return 0, 0


def start_temperature(data: ProblemData, routes: Routes) -> float:
    """The temperature at which the largest change by one interchange is accepted half of the time."""
    distance, demand = data.distance, data.demand
    legs = [
        (a, b, row) for row, route in enumerate(routes) for a, b in zip([0, *route], [*route, 0], strict=True)
    ]
    tail, head, row = np.array(legs).T
    room = data.limits.capacity - np.array([demand[route].sum() for route in routes])[row]
    after = np.roll(head, -1)  # with `tail`, the neighbours of the customer at a leg's head
    around = distance[tail, head] + distance[head, after]
    largest = 0.0
    for k in np.flatnonzero(head):
        customer, elsewhere = head[k], row != row[k]
        leaving = distance[tail[k], after[k]] - around[k]
        shifts = leaving + distance[tail, customer] + distance[customer, head] - distance[tail, head]
        swaps = distance[tail, customer] + distance[customer, after] - around
        swaps += distance[tail[k], head] + distance[head, after[k]] - around[k]
        moved = demand[customer] - demand[head]
        can_swap = elsewhere & (head > 0) & (moved <= room) & (-moved <= room[k])
        changes = np.append(shifts[elsewhere & (demand[customer] <= room)], swaps[can_swap])
        largest = np.abs(changes).max(initial=largest)
    return float(largest / math.log(2))
