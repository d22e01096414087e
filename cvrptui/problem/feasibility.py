"""Refusing, with the reason, a problem that provably has no solution."""

import math

import numpy as np

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.reach import Reason, obstacles, shortest_paths
from cvrptui.problem.text import counted, format_amount, list_briefly

_FEWER_STOPS = "or plan as many stops as fit with --allow-unserved"
MORE_ROOM = f"let vehicles reload with --trips, {_FEWER_STOPS}"
_MORE_STOPS = f"raise --max-stops, {_FEWER_STOPS}"  # the limit holds for all trips together
_REMEDIES: dict[Reason, str] = {
    "no vehicle with the skill": "Change the vehicles",
    "too heavy": "Raise the capacity, split the order (--split-orders)",
    "no road": "Add a road to the matrix",
    "too far": "Raise the limit (DISTANCE, --max-distance or --max-duration)",
    "too late": "Widen its window or the shift",
}


def refuse_impossible(problem: Problem) -> None:
    instance, fleet = problem.instance, problem.fleet
    _refuse_times_without_travel_times(instance)
    if not instance.allow_unserved:
        _refuse_stops_out_of_reach(problem)
        _refuse_pickups_without_deliveries(instance)
    if fleet.limit is not None or instance.vehicle_types:
        refuse_small_fleet(instance, fleet.limit)
    if fleet.exact and fleet.limit and fleet.limit > instance.customers:
        raise InputError(
            f"{instance.name}: {counted(instance.customers, 'customer')} cannot fill exactly "
            f"{counted(fleet.limit, 'route')}, since none may be empty. Ask for fewer with --fleet."
        )


def refuse_small_fleet(instance: Instance, vehicles: int | None) -> None:
    """`vehicles` limits the routes of all types together."""
    if instance.allow_unserved:
        return
    if vehicles is not None and _has_one_size(instance):
        cause = _lack_of_vehicles(instance, vehicles)
    else:
        cause = _lack_of_room(instance, vehicles)
    if cause:
        is_stated = vehicles == instance.vehicles
        place = instance.origins.get("vehicles", instance.name) if is_stated else instance.name
        raise InputError(f"{place}: {cause}.")


def _has_one_size(instance: Instance) -> bool:
    """Whether every route can carry the capacity once, and every customer must be served."""
    is_mixed = instance.vehicle_types or instance.further_capacities or instance.pickups is not None
    return not is_mixed and instance.trips == 1 and instance.prizes is None and not instance.allow_unserved


def _lack_of_vehicles(instance: Instance, vehicles: int) -> str | None:
    of_capacity, remedy = (
        f"of capacity {format_amount(instance.capacity)}",
        f"raise the capacity, {MORE_ROOM}",
    )
    if instance.fewest_vehicles > vehicles:
        total = format_amount(instance.demands.sum())
        cause = f"total demand {total} needs at least {instance.fewest_vehicles} vehicles {of_capacity}"
    elif (needed := _packing_bound(instance)) > vehicles:
        cause = (
            f"the large orders cannot share vehicles, so they need at least {needed} vehicles {of_capacity}"
        )
    elif (needed := _stops_bound(instance)) > vehicles:
        cause = f"with at most {instance.max_stops} on a route, the customers need at least {needed} vehicles"
        remedy = _MORE_STOPS
    else:
        return None
    fleet = counted(vehicles, "vehicle")
    return f"{cause}, but the fleet has {fleet}. Allow more with VEHICLES or --fleet, {remedy}"


def _lack_of_room(instance: Instance, vehicles: int | None) -> str | None:
    available = sum(vehicle.available for vehicle in instance.vehicle_of_type)
    limit = min(available, vehicles or math.inf)
    for what, needed in _vehicles_needed(instance).items():
        if needed > limit:
            fleet, remedy = (
                counted(int(limit), "vehicle"),
                _MORE_STOPS if what.endswith("stops") else MORE_ROOM,
            )
            return f"the {what} do not fit in the fleet's {fleet}. Add a vehicle, {remedy}"
    return None


def _vehicles_needed(instance: Instance) -> dict[str, float]:
    """For each total that the required stops come to, how many of the largest vehicles hold it."""
    cargo, vehicles = instance.cargo, instance.vehicle_of_type
    counts = [each.available for each in vehicles]
    required = [node for node in instance.customer_nodes if instance.prize(node) == math.inf]

    def fill(total: float, rooms: list[float]) -> float:
        used = 0.0
        for room, count in sorted(zip(rooms, counts, strict=True), reverse=True):
            if total > 0 and room > 0:
                taken = 1 if room == math.inf else min(count, -(-total // room))
                used, total = used + taken, total - taken * room
        return math.inf if total > 0 else used

    needed = {counted(len(required), "stop"): fill(len(required), [each.max_stops for each in vehicles])}
    for kind, capacities in enumerate(cargo.capacities.T.tolist()):
        rooms = [
            size and size * (each.trips if each.trips == math.inf else int(each.trips))
            for size, each in zip(capacities, vehicles, strict=True)
        ]
        unit = f" {instance.load_names[kind]}" if instance.load_names else ""
        for name, whole, amounts in (
            ("deliveries", cargo.deliveries, instance.delivery_amounts),
            ("pickups", cargo.pickups, instance.pickup_amounts),
        ):
            total = format_amount(math.fsum(amounts[required, kind]))
            needed[f"{name} of {total}{unit}"] = fill(int(whole[required, kind].sum()), rooms)
    return needed


def fewest_routes_bound(instance: Instance) -> int:
    """No solution has fewer routes than this."""
    if not _has_one_size(instance):
        needed = 0 if instance.allow_unserved else max(_vehicles_needed(instance).values())
        return int(min(needed, instance.customers))
    return max(instance.fewest_vehicles, _packing_bound(instance), _stops_bound(instance))


def routes_needed(instance: Instance, loads: IntArray, stops: IntArray) -> IntArray:
    """The fewest routes that can serve each set of customers, given its load and its number of stops."""
    by_stops = -(-stops // (instance.max_stops or instance.customers))
    return np.maximum(-(-loads // instance.loads.capacity), by_stops)


def _packing_bound(instance: Instance) -> int:
    """If a vehicle holds at most k of the m largest orders, they need m / k vehicles."""
    ascending = np.sort(instance.loads.demands[instance.depot_count :])
    before = np.concatenate([[0], np.cumsum(ascending)])
    start = np.arange(len(ascending))
    fitting = np.searchsorted(before, before[:-1] + instance.loads.capacity, side="right") - 1 - start
    return int(np.max(-((start - len(ascending)) // fitting), initial=0))


def _stops_bound(instance: Instance) -> int:
    return -(-instance.customers // instance.max_stops) if instance.max_stops else 0


def _refuse_times_without_travel_times(instance: Instance) -> None:
    is_paid_by_time = any(v.cost_per_minute or v.cost_per_driving_minute for v in instance.vehicle_of_type)
    if not instance.has_travel_times and (instance.has_time_rules or is_paid_by_time):
        raise OptionNeededError(
            f"{instance.name}: time windows, shifts, durations and costs by the hour need travel times. Give "
            "the distance that a vehicle covers in an hour with --speed, or a table of minutes with --times.",
            "speed",
        )


def _refuse_stops_out_of_reach(problem: Problem) -> None:
    instance = problem.instance
    stuck = {node: why for node, why in obstacles(problem).items() if instance.prize(node) == math.inf}
    if not stuck:
        return
    first, *others = stuck
    reason, detail = stuck[first]
    place = instance.origins.get("max_distance", instance.name) if reason == "too far" else instance.name
    also = f" Nor can any serve {list_briefly(map(instance.node_name, others))}." if others else ""
    raise InputError(
        f"{place}: no vehicle can serve {instance.node_name(first)}: {detail}.{also} "
        f"{_REMEDIES[reason]}, or plan the other stops with --allow-unserved."
    )


def _refuse_pickups_without_deliveries(instance: Instance) -> None:
    customers = np.array(instance.customer_nodes, np.intp)
    if (
        instance.pickups_last
        and instance.breaks_pickup_order(0, customers).all()
        and any(instance.prize(node) == math.inf for node in instance.customer_nodes)
    ):
        raise InputError(
            f"{instance.name}: every stop is a pickup, but with --pickups-last a route must begin with a "
            "delivery. Leave that option out."
        )


def road_lengths(problem: Problem) -> FloatArray:
    """All distances, infinite where there is no road."""
    legs = problem.matrix()
    legs[legs >= problem.no_road_length] = np.inf
    return legs


def paths_there_and_back(legs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The lengths of the shortest paths from the depot to each node, and from each node to the depot."""
    return shortest_paths(legs.__getitem__, len(legs)), shortest_paths(legs.T.__getitem__, len(legs))
