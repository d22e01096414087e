"""Refusing, with the reason, a problem that provably has no solution."""

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost


def refuse_impossible(problem: Problem) -> None:
    if problem.fleet.limit is not None:
        refuse_small_fleet(problem.instance, problem.fleet.limit)
    _refuse_far_customer(problem)


def refuse_small_fleet(instance: Instance, vehicles: int) -> None:
    place = (
        instance.origins.get("vehicles", instance.name) if vehicles == instance.vehicles else instance.name
    )
    total, capacity = instance.loads.demands.sum() / instance.loads.scale, format_amount(instance.capacity)
    if instance.fewest_vehicles > vehicles:
        cause = f"total demand {format_amount(total)} needs at least {instance.fewest_vehicles} vehicles"
    elif (needed := _packing_bound(instance)) > vehicles:
        cause = f"the large orders cannot share vehicles, so they need at least {needed} vehicles"
    else:
        return
    raise InputError(
        f"{place}: {cause} of capacity {capacity}, but the fleet has {counted(vehicles, 'vehicle')}. "
        "Allow more with VEHICLES or --fleet, or raise the capacity."
    )


def _packing_bound(instance: Instance) -> int:
    """If a vehicle holds at most k of the m largest orders, they need m / k vehicles."""
    ascending = np.sort(instance.loads.demands[1:])
    before = np.concatenate([[0], np.cumsum(ascending)])
    start = np.arange(len(ascending))
    fitting = np.searchsorted(before, before[:-1] + instance.loads.capacity, side="right") - 1 - start
    return int(np.max(-((start - len(ascending)) // fitting), initial=0))


def _refuse_far_customer(problem: Problem) -> None:
    instance = problem.instance
    if instance.max_distance is None or not instance.customers:
        return
    limit, service = instance.max_distance * (1 + 1e-9), instance.service_time
    nodes = np.arange(instance.customers + 1)
    trips = problem.distances(0, nodes) + problem.distances(nodes, 0) + service
    if trips.max() > limit and instance.matrix is not None:
        # In a matrix, a way round by other customers can be shorter than the direct leg.
        legs = problem.matrix() + service
        trips = _shortest_ways(legs) + _shortest_ways(legs.T) - service
    farthest = int(trips[1:].argmax()) + 1
    if trips[farthest] > limit:
        label = instance.labels[farthest] if instance.labels else farthest + 1
        place = instance.origins.get("max_distance", instance.name)
        trip = format_cost(trips[farthest]) + (" with its service time" if service else "")
        raise InputError(
            f"{place}: a trip to node {label} and back takes {trip}, but the route length limit is "
            f"{format_cost(instance.max_distance)}. Raise DISTANCE or remove the customer."
        )


def _shortest_ways(legs: FloatArray) -> FloatArray:
    """From the depot to each node, by Dijkstra's algorithm."""
    ways: FloatArray = legs[0].copy()
    settled = np.zeros(len(legs), dtype=bool)
    for _ in legs:
        nearest = np.where(settled, np.inf, ways).argmin()
        settled[nearest] = True
        np.minimum(ways, ways[nearest] + legs[nearest], out=ways)
    return ways
