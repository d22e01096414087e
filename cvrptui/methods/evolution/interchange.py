"""Rodrigues's neighbourhood: move or swap a customer between two routes, then give both a pass of 2-opt."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below
from cvrptui.methods.incumbent import Incumbent, copy, improves
from cvrptui.methods.network import Network, Node, in_time
from cvrptui.methods.two_opt import two_opt_pass
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

_ATTEMPTS = 100  # draws for one feasible neighbour


class Plan(NamedTuple):
    """Routes, a row each."""

    path: IntArray  # the depot, the customers, and the depot again
    stops: IntArray  # how many customers
    load: IntArray
    length: FloatArray


def new_plan(network: Network, rows: int) -> Plan:
    most_stops = np.count_nonzero(np.sort(network.demand[1:]).cumsum() <= network.limits.capacity)
    path = np.zeros((rows, most_stops + 2), dtype=Node)
    return Plan(path, np.zeros(rows, dtype=np.int64), np.zeros(rows, dtype=np.int64), np.zeros(rows))


def plan_of(network: Network, routes: Routes, rows: int) -> Plan:
    plan = new_plan(network, rows)
    for row, route in enumerate(routes):
        plan.path[row, 1 : len(route) + 1] = route
        plan.stops[row], plan.load[row] = len(route), network.demand[route].sum()
        measure(network, plan, row)
    return plan


@inlined
def measure(network: Network, plan: Plan, row: int) -> None:
    path, length = plan.path[row], 0.0
    for k in range(plan.stops[row] + 1):
        length += network.distance[path[k], path[k + 1]]
    plan.length[row] = length


@inlined
def untangle(network: Network, plan: Plan, row: int) -> None:
    two_opt_pass(network.distance, network.symmetric, plan.path[row], plan.stops[row])
    measure(network, plan, row)


@inlined
def copy_route(target: Plan, to: int, source: Plan, row: int) -> None:
    copy(target.path[to], source.path[row], source.stops[row] + 2)
    target.stops[to], target.load[to], target.length[to] = (
        source.stops[row],
        source.load[row],
        source.length[row],
    )


@inlined
def totals(plan: Plan, rows: int) -> tuple[float, int]:
    """The cost, and the number of routes that serve a customer."""
    cost, routes = 0.0, 0
    for row in range(rows):
        cost += plan.length[row]
        routes += plan.stops[row] > 0
    return cost, routes


@kernel
def write_tour(plan: Plan, rows: int, tour: IntArray) -> None:
    size = 0
    for row in range(rows):
        if plan.stops[row]:
            copy(tour[size:], plan.path[row], plan.stops[row] + 1)
            size += plan.stops[row] + 1
    for rest in range(size, len(tour)):
        tour[rest] = 0


@inlined
def offer(best: Incumbent, network: Network, plan: Plan, rows: int) -> tuple[float, int]:
    """Keep a plan if it is the best so far. Returns its totals."""
    cost, routes = totals(plan, rows)
    if improves(best.score, network.limits, cost, routes):
        write_tour(plan, rows, best.tour)
    return cost, routes


@inlined
def _shift(pair: Plan, i: int, j: int) -> None:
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
    network: Network, stream: Stream, plan: Plan, rows: int, routes: int, pair: Plan
) -> tuple[int, int]:
    """Write two changed routes into `pair`, and return their rows. These are equal if no move was found."""
    limits, demand = network.limits, network.demand
    for _ in range(_ATTEMPTS if rows > 1 else 0):
        giver, taker = below(stream, rows), below(stream, rows - 1)
        taker += taker >= giver
        swap = below(stream, 3) == 0  # the kinds (1, 0), (0, 1) and (1, 1) are equally likely
        if not plan.stops[giver] or (swap and not plan.stops[taker]):
            continue
        i, j = 1 + below(stream, plan.stops[giver]), 1 + below(stream, plan.stops[taker] + 1 - swap)
        moved = demand[plan.path[giver, i]] - swap * demand[plan.path[taker, j]]
        if max(plan.load[giver] - moved, plan.load[taker] + moved) > limits.capacity:
            continue
        if not swap and plan.stops[giver] == 1 and routes <= limits.fewest_routes:
            continue
        copy_route(pair, 0, plan, giver)
        copy_route(pair, 1, plan, taker)
        if swap:
            pair.path[0, i], pair.path[1, j] = pair.path[1, j], pair.path[0, i]
        else:
            _shift(pair, i, j)
        pair.load[0] -= moved
        pair.load[1] += moved
        untangle(network, pair, 0)
        untangle(network, pair, 1)
        if in_time(limits, pair.length[0], pair.stops[0]) and in_time(limits, pair.length[1], pair.stops[1]):
            return giver, taker
    return 0, 0


def start_temperature(network: Network, routes: Routes) -> float:
    """The temperature at which the largest change by one interchange is accepted half of the time."""
    distance, demand = network.distance, network.demand
    legs = [
        (a, b, row) for row, route in enumerate(routes) for a, b in zip([0, *route], [*route, 0], strict=True)
    ]
    tail, head, row = np.array(legs).T
    room = network.limits.capacity - np.array([demand[route].sum() for route in routes])[row]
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
