"""Random valid solutions, to start a population with."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.incumbent import new_tour
from cvrptui.methods.common.problem_data import Node, ProblemData, within_length_limit
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below
from cvrptui.problem.arrays import IntArray
from cvrptui.problem.problem import Problem

_PERMUTATIONS = 100  # random ones to try; if none fits the vehicles, an assignment is repaired instead
_REPAIRS_PER_CUSTOMER = 2000


class Packing(NamedTuple):
    """An assignment of the customers to vehicles."""

    order: IntArray  # a permutation of the customers, with a 0 between one vehicle's and the next's
    vehicle: IntArray  # for each customer, the vehicle that it is assigned to
    load: IntArray  # for each vehicle, the sum of its customers' demands


def fleet_size(problem: Problem) -> int:
    """The fleet's limit or, with a free fleet, the fewest vehicles that could carry the demand."""
    return min(problem.fleet.limit or problem.instance.fewest_vehicles, problem.instance.customers)


def random_tour(data: ProblemData, stream: Stream, vehicles: int) -> IntArray:
    """A tour of `vehicles` routes, some perhaps empty, or of more if no such tour was found."""
    customers = len(data.demand) - 1
    order = np.append(np.arange(1, customers + 1), np.zeros(vehicles - 1)).astype(Node)
    packing = Packing(order, np.zeros(customers + 1, dtype=np.int64), np.zeros(vehicles, dtype=np.int64))
    if not _permute_until_valid(data, stream, packing):
        _repair(data, stream, packing)
        served = order[order > 0]
        served = served[np.argsort(packing.vehicle[served], kind="stable")]
        order = np.insert(served, np.searchsorted(packing.vehicle[served], np.arange(1, vehicles)), 0)
    tour = np.append(new_tour(customers), np.zeros(vehicles, dtype=Node))
    return tour[: _split_at_limits(data, order, tour)]


@kernel
def _permute_until_valid(data: ProblemData, stream: Stream, packing: Packing) -> bool:
    """İlhan's Figure 5, with a bound on the attempts."""
    order, limits = packing.order, data.limits
    for _ in range(_PERMUTATIONS):
        for k in range(len(order) - 1, 0, -1):
            other = below(stream, k + 1)
            order[k], order[other] = order[other], order[k]
        load = heaviest = routes = 0
        for k in range(len(order)):
            load = load + data.demand[order[k]] if order[k] else 0
            heaviest = max(heaviest, load)
            routes += order[k] != 0 and (k == 0 or order[k - 1] == 0)
        if heaviest <= limits.capacity and routes >= min(limits.fewest_routes, len(packing.load)):
            return True
    return False


@inlined
def _excess(load: int, capacity: int) -> int:
    return max(load - capacity, 0)


@kernel
def _repair(data: ProblemData, stream: Stream, packing: Packing) -> None:
    """Deal the customers out in turn, then move and swap them at random while that adds no overload."""
    vehicle, load, demand, capacity = packing.vehicle, packing.load, data.demand, data.limits.capacity
    dealt = overload = 0
    for customer in packing.order:
        if customer:
            vehicle[customer] = dealt % len(load)
            load[vehicle[customer]] += demand[customer]
            dealt += 1
    for carried in load:
        overload += _excess(carried, capacity)
    for _ in range(_REPAIRS_PER_CUSTOMER * dealt):
        if not overload:
            break
        i, j, swap = 1 + below(stream, dealt), 1 + below(stream, dealt), below(stream, 2)
        giver, taker, moved = vehicle[i], vehicle[j], demand[i] - swap * demand[j]
        change = _excess(load[giver] - moved, capacity) + _excess(load[taker] + moved, capacity)
        change -= _excess(load[giver], capacity) + _excess(load[taker], capacity)
        if giver != taker and change <= 0 and (swap or load[giver] > moved):
            vehicle[i], vehicle[j] = taker, giver if swap else taker
            load[giver] -= moved
            load[taker] += moved
            overload += change


@kernel
def _split_at_limits(data: ProblemData, order: IntArray, tour: IntArray) -> int:
    """Write `order` into a tour of zeros, with a new route wherever a limit would break. Returns its size."""
    distance, limits = data.distance, data.limits
    size, load, length, stops = 1, 0, 0.0, 0
    for node in order:
        closed_length = length + distance[tour[size - 1], node] + distance[node, 0]
        fits = load + data.demand[node] <= limits.capacity and within_length_limit(
            limits, closed_length, stops + 1
        )
        if not node or not fits:
            size, load, length, stops = size + 1, 0, 0.0, 0
        if node:
            length += distance[tour[size - 1], node]
            tour[size] = node
            size, load, stops = size + 1, load + data.demand[node], stops + 1
    return size + 1
