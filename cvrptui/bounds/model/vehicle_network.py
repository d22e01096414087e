"""The network of one vehicle type of a real fleet.

Every trip that such a vehicle can make is a route of its network, and costs no more there. The network keeps
the first capacity, the skills, the order of pickups, the windows and the shift. Without a rule on time or
distance, it also keeps the load of pickups that come last. Other rules are relaxed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.network import Network, Timing, find_neighbours, weigh_demands
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray
from cvrptui.problem.conventions import LENGTH_TOLERANCE
from cvrptui.problem.distances import distances
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.reach import shortest_paths
from cvrptui.problem.vehicles import Vehicle


class VehicleLegs(NamedTuple):
    """Each is infinite where there is no road."""

    lengths: FloatArray
    minutes: FloatArray
    costs: FloatArray  # with the wages for the service at its end, but none for waiting


def measure_legs(problem: Problem, vehicle: Vehicle, origins: IntArray, targets: IntArray) -> VehicleLegs:
    """The legs between two arrays of the instance's nodes, which broadcast against each other."""
    instance = problem.instance
    lengths = distances(instance, problem.rounding, origins, targets)
    minutes = problem.travel_times(origins, targets) / vehicle.speed_factor
    has_road = np.isfinite(lengths) & np.isfinite(minutes)
    lengths, minutes = np.where(has_road, lengths, 0.0), np.where(has_road, minutes, 0.0)
    costs = vehicle.cost_per_distance * lengths + vehicle.cost_per_driving_minute * minutes
    costs += vehicle.cost_per_minute * (minutes + instance.service[targets])
    return VehicleLegs(*(np.where(has_road, figure, np.inf) for figure in (lengths, minutes, costs)))


def build_vehicle_network(
    problem: Problem, vehicle_type: int, most_levels: int, check_time: Callable[[], None]
) -> Network:
    instance = problem.instance
    vehicle = instance.vehicle_of_type[vehicle_type]
    nodes = np.array([vehicle.depot.node, *instance.customer_nodes])
    legs = _legs_of_trips(problem, vehicle, nodes)
    demands, capacity = instance.cargo.deliveries[nodes, 0], int(instance.cargo.capacities[vehicle_type, 0])
    usable = np.isfinite(legs.costs) & _allowed_legs(instance, vehicle_type, nodes)
    timing = _timing(instance, vehicle, nodes, legs)
    most_that_fit = int(np.searchsorted(np.sort(demands[1:]).cumsum(), capacity, side="right"))
    max_stops = int(max(min(vehicle.max_stops, most_that_fit), 1))
    if not timing and instance.pickups_last and instance.only_picks_up.any():
        timing = _loads_as_time(instance, nodes, capacity, max_stops, most_levels)
    matrices = [legs.costs, usable]
    if timing:
        matrices.append(timing.legs)
        if timing.windows is not None:
            usable &= timing.windows[:, :1] + timing.between_stops() <= timing.windows[:, 1]
    weights, max_weight = weigh_demands(np.minimum(demands, capacity), capacity, max_stops, most_levels)
    has_windows = timing is not None and timing.windows is not None
    symmetric = not has_windows and all(np.array_equal(matrix, matrix.T) for matrix in matrices)
    nearest, near_leg = find_neighbours(legs.costs, symmetric, check_time)
    return Network(
        lengths=legs.costs,
        usable=usable,
        symmetric=symmetric,
        nearest=nearest,
        near_leg=near_leg,
        demands=demands,
        capacity=capacity,
        weights=weights,
        max_weight=max_weight,
        timing=timing,
        # Counting stops makes many more labels, so it is left to the weights unless it is a rule.
        max_stops=max_stops if max_stops < most_that_fit else instance.customers,
        fixed_cost=vehicle.fixed_cost / most_trips(instance, vehicle),
        needs_checking=vehicle.trips == 1 and _relaxes_a_rule(instance, vehicle),
    )


def most_trips(instance: Instance, vehicle: Vehicle) -> int:
    return int(min(vehicle.trips, vehicle.max_stops, instance.customers))


def _relaxes_a_rule(instance: Instance, vehicle: Vehicle) -> bool:
    has_own_hours = vehicle.end is not None and vehicle.end != vehicle.depot
    return bool(
        instance.further_capacities
        or instance.pickups is not None
        or instance.release_times is not None
        or vehicle.max_duration < math.inf
        or (
            instance.has_time_rules
            and (vehicle.cost_per_minute or vehicle.max_distance < math.inf or has_own_hours)
        )
    )


def _legs_of_trips(problem: Problem, vehicle: Vehicle, nodes: IntArray) -> VehicleLegs:
    """A trip ends where the vehicle's day does or, if another may follow, at its own depot."""
    legs = measure_legs(problem, vehicle, nodes[:, None], nodes)
    last_legs = VehicleLegs(*np.zeros((3, len(nodes))))
    if vehicle.end:
        last_legs = measure_legs(problem, vehicle, nodes, np.array(vehicle.end.node))
    for figure, last in zip(legs, last_legs, strict=True):
        figure[:, 0] = np.minimum(figure[:, 0], last) if vehicle.trips > 1 else last
        figure[0, 0] = 0.0
    return legs


def _allowed_legs(instance: Instance, vehicle_type: int, nodes: IntArray) -> BoolArray:
    cargo, may_serve = (
        instance.cargo,
        instance.may_serve[vehicle_type, nodes] | (nodes < instance.depot_count),
    )
    allowed: BoolArray = may_serve[:, None] & may_serve
    for kind, capacity in enumerate(cargo.capacities[vehicle_type]):
        for amounts in (cargo.deliveries[nodes, kind], cargo.pickups[nodes, kind]):
            allowed &= amounts[:, None] <= capacity - amounts
    if instance.pickups_last:
        allowed &= ~instance.breaks_pickup_order(nodes[:, None], nodes)
    np.fill_diagonal(allowed, False)
    return allowed


def _timing(instance: Instance, vehicle: Vehicle, nodes: IntArray, legs: VehicleLegs) -> Timing | None:
    """Labels have room for one such figure: the time of day if that matters, and else the route's length."""
    service = instance.service[nodes]
    if instance.has_time_rules:
        return _times_of_day(instance, vehicle, nodes, legs.minutes)
    counted_service = np.zeros_like(service) if instance.has_travel_times else service
    return Timing.of_length(legs.lengths, counted_service, vehicle.max_distance)


def _loads_as_time(
    instance: Instance, nodes: IntArray, capacity: int, max_stops: int, most_levels: int
) -> Timing:
    """Where pickups come last, a vehicle is emptied and then filled, as if in two windows of time.

    Serving a stop takes as long as its load weighs. The depot takes 1, so that every leg takes at least 1.
    """
    cargo, service, windows = instance.cargo, np.ones(len(nodes)), np.zeros((len(nodes), 2))
    fills, opens = instance.only_picks_up[nodes], 0.5
    levels = most_levels // 3  # for each window. The last third is room for the stops that weigh nothing
    for in_phase, amounts in ((~fills, cargo.deliveries), (fills, cargo.pickups)):
        stops = 1 + np.flatnonzero(in_phase[1:])
        loads = np.minimum(amounts[nodes[np.append(0, stops)], 0], capacity)
        weights, max_weight = weigh_demands(loads, capacity, max_stops, levels)
        service[stops] = weights[1:]
        windows[stops] = np.column_stack([opens + weights[1:] / 2, opens + max_weight - weights[1:] / 2])
        opens += max_weight
    windows[0] = 0.0, opens + 0.5
    return Timing(np.zeros((len(nodes), len(nodes))), service, opens + 0.5, windows)


def _times_of_day(instance: Instance, vehicle: Vehicle, nodes: IntArray, minutes: FloatArray) -> Timing:
    service, departure = instance.service[nodes], vehicle.earliest_departure
    earliest, latest = np.array([instance.window(node) for node in nodes]).T
    if instance.release_times is not None:
        way_there = np.nan_to_num(shortest_paths(minutes.__getitem__, len(nodes)), posinf=0.0)
        earliest[1:] = np.maximum(earliest, instance.release_times[nodes] + way_there)[1:]
    # Once everything is open nobody waits, and no vehicle gains by leaving later.
    all_open = max(departure, earliest.max(), vehicle.end.opens if vehicle.end else 0.0)
    longest_legs = minutes.max(axis=1, where=np.isfinite(minutes), initial=0.0)
    longest_trip = min(vehicle.max_duration, longest_legs.sum() + service.sum())
    # A trip that another follows is over before the vehicle's day is, so the same end holds for it.
    end = max(min(vehicle.latest_end, all_open + longest_trip), departure)
    slack = 4 * LENGTH_TOLERANCE * end  # more than the checker's tolerance and the rounding errors here
    windows = np.column_stack([np.maximum(earliest, departure), np.minimum(latest, end) + slack])
    windows += service[:, None] / 2 - departure
    windows[0] = 0.0, end + slack - departure
    return Timing(minutes, service, windows[0, 1] + slack, windows)
