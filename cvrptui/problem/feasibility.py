"""Refusing, with the reason, a problem that provably has no solution."""

from collections.abc import Callable

import numpy as np

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.checker import LENGTH_TOLERANCE
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost


def refuse_impossible(problem: Problem) -> None:
    instance, fleet = problem.instance, problem.fleet
    if fleet.limit is not None:
        refuse_small_fleet(instance, fleet.limit)
        if fleet.exact and fleet.limit > instance.customers:
            raise InputError(
                f"{instance.name}: {counted(instance.customers, 'customer')} cannot fill exactly "
                f"{counted(fleet.limit, 'route')}, since none may be empty. Ask for fewer with --fleet."
            )
    if problem.lacks_depot_roads:
        _refuse_cut_off_customer(problem)
    if instance.max_distance is not None and instance.customers:
        _refuse_far_customer(problem, instance.max_distance)


def refuse_small_fleet(instance: Instance, vehicles: int) -> None:
    place = (
        instance.origins.get("vehicles", instance.name) if vehicles == instance.vehicles else instance.name
    )
    of_capacity, remedy = f"of capacity {format_amount(instance.capacity)}", "raise the capacity"
    if instance.fewest_vehicles > vehicles:
        total = format_amount(instance.demands.sum())
        cause = f"total demand {total} needs at least {instance.fewest_vehicles} vehicles {of_capacity}"
    elif (needed := _packing_bound(instance)) > vehicles:
        cause = (
            f"the large orders cannot share vehicles, so they need at least {needed} vehicles {of_capacity}"
        )
    elif (needed := _stops_bound(instance)) > vehicles:
        cause = f"with at most {instance.max_stops} on a route, the customers need at least {needed} vehicles"
        remedy = "raise --max-stops"
    else:
        return
    raise InputError(
        f"{place}: {cause}, but the fleet has {counted(vehicles, 'vehicle')}. "
        f"Allow more with VEHICLES or --fleet, or {remedy}."
    )


def fewest_routes_bound(instance: Instance) -> int:
    """No solution has fewer routes than this."""
    return max(instance.fewest_vehicles, _packing_bound(instance), _stops_bound(instance))


def routes_needed(instance: Instance, loads: IntArray, stops: IntArray) -> IntArray:
    """The fewest routes that can serve each set of customers, given its load and its number of stops."""
    by_stops = -(-stops // (instance.max_stops or instance.customers))
    return np.maximum(-(-loads // instance.loads.capacity), by_stops)


def _packing_bound(instance: Instance) -> int:
    """If a vehicle holds at most k of the m largest orders, they need m / k vehicles."""
    ascending = np.sort(instance.loads.demands[1:])
    before = np.concatenate([[0], np.cumsum(ascending)])
    start = np.arange(len(ascending))
    fitting = np.searchsorted(before, before[:-1] + instance.loads.capacity, side="right") - 1 - start
    return int(np.max(-((start - len(ascending)) // fitting), initial=0))


def _stops_bound(instance: Instance) -> int:
    return -(-instance.customers // instance.max_stops) if instance.max_stops else 0


def _refuse_cut_off_customer(problem: Problem) -> None:
    there, back = paths_there_and_back(road_lengths(problem))
    for lengths, direction in ((there, "from the depot to {}"), (back, "from {} back to the depot")):
        if cut_off := np.flatnonzero(np.isinf(lengths)).tolist():
            others = f" The same holds for {counted(len(cut_off) - 1, 'other stop')}." if cut_off[1:] else ""
            raise InputError(
                f"{problem.instance.name}: no road leads "
                f"{direction.format(problem.instance.node_name(cut_off[0]))}, even by way of other stops."
                f"{others} Add a road to the matrix, or remove the stop."
            )


def _refuse_far_customer(problem: Problem, max_distance: float) -> None:
    instance = problem.instance
    limit, service = max_distance * (1 + LENGTH_TOLERANCE), instance.service
    nodes = np.arange(instance.customers + 1)
    trips = problem.distances(0, nodes) + problem.distances(nodes, 0) + service
    if trips.max() > limit and instance.matrix is not None:
        # In a matrix, a way round by other customers can be shorter than the direct leg.
        legs = road_lengths(problem) + service  # each leg with the service at its end
        trips = np.add(*paths_there_and_back(legs))
    farthest = int(trips[1:].argmax()) + 1
    if trips[farthest] > limit:
        place = instance.origins.get("max_distance", instance.name)
        trip = f"a trip to {instance.node_name(farthest)}" + ("" if instance.open_routes else " and back")
        length = format_cost(trips[farthest]) + (" with its service time" if service[farthest] else "")
        raise InputError(
            f"{place}: {trip} takes {length}, but the route length limit is {format_cost(max_distance)}. "
            "Raise DISTANCE or --max-distance, or remove the customer."
        )


def road_lengths(problem: Problem) -> FloatArray:
    """All distances, infinite where there is no road."""
    legs = problem.matrix()
    legs[legs >= problem.no_road_length] = np.inf
    return legs


def shortest_paths(legs_from: Callable[[int], FloatArray], nodes: int) -> FloatArray:
    """The length of the shortest path from the depot to each node, by Dijkstra's method."""
    # scipy's version first copies a full matrix into a sparse one, which takes far longer than the search.
    lengths, settled = np.full(nodes, np.inf), np.zeros(nodes, np.bool_)
    lengths[0] = 0.0
    for _ in range(nodes):
        nearest = int(np.where(settled, np.inf, lengths).argmin())
        settled[nearest] = True
        np.minimum(lengths, lengths[nearest] + legs_from(nearest), out=lengths)
    return lengths


def paths_there_and_back(legs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The lengths of the shortest paths from the depot to each node, and from each node to the depot."""
    return shortest_paths(legs.__getitem__, len(legs)), shortest_paths(legs.T.__getitem__, len(legs))
