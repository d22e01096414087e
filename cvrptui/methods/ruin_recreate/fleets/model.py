"""Turning a region of a problem into the arrays that the kernels search."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.length_limit import with_margin
from cvrptui.methods.ruin_recreate.fleets.assignment import Assignment
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    NO_HOME,
    RELOAD,
    STOP,
    VEHICLE,
    Floats,
    Indices,
    Records,
    RegionModel,
)
from cvrptui.methods.ruin_recreate.modelling.neighbours import row_blocks, smallest_in_rows
from cvrptui.problem.distances import distances, travel_times
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route

_NEIGHBOURS = 100
_WAITING_WEIGHT = 0.05  # of a minute's waiting against a minute's driving
_LEGS_PER_MEAN_DISTANCE = 5  # so that a leg too far counts about as much as a stop too many
_SORTED_DOWN_TO = 16  # customers
_NO_LIMIT = 2**30


class FleetRegion(NamedTuple):
    """Some of a problem's customers, with all of its depots and some of its vehicles."""

    model: RegionModel
    nodes: Indices  # the problem's node for each of the model's
    local: dict[int, int]  # the model's node for each of the problem's customers

    @property
    def customers(self) -> Indices:
        return np.arange(self.model.first_customer, len(self.nodes), dtype=np.int32)

    def tour_of(self, routes: list[Route]) -> Indices:
        tour = []
        for route in routes:
            stops = [node for trip in route.trips for node in (RELOAD, *map(self.local.__getitem__, trip))]
            tour += [-1 - route.vehicle_type, *stops[1:]]
        return np.array(tour, np.int32)

    def routes_of(self, tour: Indices) -> list[Route]:
        routes, nodes = list[Route](), self.nodes.tolist()
        for node in tour.tolist():
            if node < 0:
                routes.append(Route(-1 - node, [[]]))
            elif node == RELOAD:
                routes[-1].trips.append([])
            else:
                routes[-1].trips[-1].append(nodes[node])
        return routes


def build_region(assignment: Assignment, customers: Indices) -> FleetRegion:
    problem, instance = assignment.problem, assignment.problem.instance
    anywhere, balances_time = instance.depot_count, assignment.balance and instance.has_travel_times
    nodes = np.concatenate([np.arange(anywhere), [0], customers]).astype(np.int32)
    distance, time, no_road = _legs(problem, nodes)
    stops, vehicles = _stops(instance, nodes, assignment.homes), _vehicles(instance)
    deliveries, pickups = instance.cargo.deliveries[nodes], instance.cargo.pickups[nodes]
    loads = np.maximum(deliveries, pickups)
    load_weights = 1 / np.maximum(loads.sum(axis=0) / len(customers), 1.0)
    model = RegionModel(
        first_customer=anywhere + 1,
        distance=distance,
        distance_to=distance if np.array_equal(distance, distance.T) else distance.T.copy(),
        time=time,
        no_road=no_road,
        longest_time=float(time.max()),
        stops=stops,
        deliveries=np.ascontiguousarray(deliveries, np.int64),
        pickups=np.ascontiguousarray(pickups, np.int64),
        load_weights=load_weights,
        vehicles=vehicles,
        capacities=np.array(instance.cargo.capacities, np.int64, order="C"),
        may_serve=np.ascontiguousarray(instance.may_serve[:, nodes] | (np.arange(len(nodes)) <= anywhere)),
        neighbours=_neighbours(instance, distance, time, stops, anywhere + 1),
        insertion_orders=_insertion_orders(instance, distance, stops, loads * load_weights),
        reload_time=instance.reload_time if instance.has_travel_times else 0.0,
        excess_per_distance=_LEGS_PER_MEAN_DISTANCE
        / max(float(distance.mean(where=distance < no_road)), 1e-9),
        change_cost=float(assignment.change_cost),
        min_routes=0,
        longest_elsewhere=math.inf,
        balances_time=balances_time,
        wants_fewest=problem.fleet.fewest,
        is_timed=balances_time or _is_timed(instance),
        has_pickups=instance.pickups is not None,
        has_releases=instance.release_times is not None,
        has_skills=not instance.may_serve.all(),
    )
    return FleetRegion(
        model, nodes, {node: index for index, node in enumerate(nodes.tolist()) if index > anywhere}
    )


def in_spatial_order(instance: Instance, customers: Indices) -> Indices:
    """Near customers get near numbers, so that a move finds most distances in the processor's cache."""
    if len(customers) <= _SORTED_DOWN_TO:
        return customers
    one_end = customers[distances(instance, "exact", customers[0], customers).argmax()]
    halves = np.array_split(
        customers[distances(instance, "exact", one_end, customers).argsort(kind="stable")], 2
    )
    return np.concatenate([in_spatial_order(instance, half) for half in halves])


def _is_timed(instance: Instance) -> bool:
    """Without travel times, a limit on the length counts the service too, and so is one on the duration."""
    return instance.has_time_rules or any(
        vehicle.cost_per_minute
        or vehicle.cost_per_driving_minute
        or (vehicle.max_distance < math.inf and not instance.has_travel_times)
        for vehicle in instance.vehicle_of_type
    )


def _legs(problem: Problem, nodes: Indices) -> tuple[Floats, Floats, float]:
    """The distances, the times before a vehicle's pace, and what stands for a forbidden leg in both."""
    instance, anywhere = problem.instance, problem.instance.depot_count
    distance = np.empty((len(nodes), len(nodes)))
    time = distance if instance.times is None else np.empty_like(distance)
    for rows in row_blocks(len(nodes), len(nodes)):
        distance[rows] = distances(instance, problem.rounding, nodes[rows, None], nodes)
        if time is not distance:
            time[rows] = travel_times(instance, problem.rounding, nodes[rows, None], nodes)
    if instance.pickups_last:
        distance[instance.breaks_pickup_order(nodes[:, None], nodes)] = np.inf
    for legs in (distance, time):
        legs[:, anywhere] = legs[anywhere] = 0.0
    is_forbidden = np.isinf(distance) | np.isinf(time)
    no_road = 3 * float(distance.max(where=~is_forbidden, initial=0.0)) + 1
    time[is_forbidden] = time.max(where=~is_forbidden, initial=0.0)
    distance[is_forbidden] = no_road
    return distance, time, no_road


def _stops(instance: Instance, nodes: Indices, homes: Indices) -> Records:
    stops = np.zeros(len(nodes), STOP)
    stops["service"], stops["latest"], stops["prize"] = instance.service[nodes], np.inf, np.inf
    if instance.time_windows is not None:
        stops["earliest"], stops["latest"] = (
            instance.time_windows[nodes, 0],
            with_margin(instance.time_windows[nodes, 1]),
        )
    if instance.release_times is not None:
        stops["release"] = instance.release_times[nodes]
    if instance.prizes is not None:
        stops["prize"] = instance.prizes[nodes]
    stops["home"] = homes[nodes]
    stops[instance.depot_count] = (NO_HOME, 0, 0, np.inf, 0, np.inf)
    return stops


def _vehicles(instance: Instance) -> Records:
    is_timed = instance.has_travel_times
    rows = [
        (
            vehicle.depot.node,
            vehicle.end.node if vehicle.end else instance.depot_count,
            min(vehicle.available, _NO_LIMIT),
            min(vehicle.max_stops, _NO_LIMIT),
            min(vehicle.trips, _NO_LIMIT),
            vehicle.fixed_cost,
            vehicle.cost_per_distance,
            vehicle.cost_per_minute,
            vehicle.cost_per_driving_minute,
            instance.minutes_per_distance / vehicle.speed_factor if is_timed else 1.0,
            vehicle.earliest_departure,
            with_margin(vehicle.latest_end),
            with_margin(vehicle.max_duration if is_timed else vehicle.max_distance),
            with_margin(vehicle.max_distance if is_timed else math.inf),
        )
        for vehicle in instance.vehicle_of_type
    ]
    return np.array(rows, VEHICLE)


def _neighbours(instance: Instance, distance: Floats, time: Floats, stops: Records, first: int) -> Indices:
    """Two customers are near if one can follow the other soon, without much waiting or lateness."""
    apart = distance[first:, first:].astype(np.float32)
    if instance.time_windows is not None:
        service, earliest, latest = (
            stops[key][first:].astype(np.float32) for key in ("service", "earliest", "latest")
        )
        travel = (time[first:, first:] * instance.minutes_per_distance).astype(np.float32)
        distance_per_minute = float(apart.mean() / max(travel.mean(), 1e-9))
        travel += service[:, None]
        waiting = np.maximum(earliest - travel - latest[:, None], 0)
        lateness = np.maximum(earliest[:, None] + travel - latest, 0)
        apart += distance_per_minute * (_WAITING_WEIGHT * waiting + lateness)
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, 0)
    count = min(_NEIGHBOURS, len(apart))
    nearest = smallest_in_rows(apart, count, np.arange(len(apart), dtype=np.uint32))
    return np.concatenate([np.zeros((first, count)), nearest + first]).astype(np.int32)


def _insertion_orders(instance: Instance, distance: Floats, stops: Records, loads: Floats) -> Floats:
    """An order that is listed several times is drawn that much more often."""
    from_depot = np.minimum(distance, distance.T)[: instance.depot_count].min(axis=0)
    orders = [np.zeros(len(stops)), -loads.max(axis=1)] * 4 + [-from_depot] * 2 + [from_depot]
    if instance.time_windows is not None:
        orders += [stops["latest"] - stops["earliest"], stops["earliest"], -stops["latest"]] * 2
    if instance.prizes is not None:
        orders += [-stops["prize"]] * 4
    return np.array(orders)
