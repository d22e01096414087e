"""The problem that is bounded in place of the real one. It has every real solution, at no greater cost.

A solution is a set of routes, each on the network of a vehicle type. A trip counts as a route, and a stop
that is left out as a route of its own kind.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cvrptui.bounds.model.network import Network, build_network, most_levels
from cvrptui.bounds.model.routes import LEFT_OUT, OMITTED, RouteList
from cvrptui.bounds.model.scope import Scope
from cvrptui.bounds.model.vehicle_network import build_vehicle_network, most_trips
from cvrptui.methods.rules import is_plain
from cvrptui.problem.arrays import FloatArray, IntArray, as_floats
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

# Pricing keeps the load beside the windows only if this share of the routes is full, and routes are short.
_FULL_ROUTES, _SHORT_ROUTE = 0.2, 20


@dataclass(frozen=True)
class Relaxation:
    problem: Problem
    networks: list[Network]  # one for each vehicle type
    min_routes: int
    max_routes: int
    max_routes_by_type: dict[int, int]  # it has LEFT_OUT if required stops may be left out
    prizes: FloatArray  # for each node of the networks. Infinite for a required stop
    load_matters: bool = True  # if not, pricing may leave the capacity to the cuts

    @property
    def customers(self) -> int:
        return self.problem.instance.customers

    @property
    def capacity(self) -> int:
        return max(1, *(network.capacity for network in self.networks))

    @property
    def demands(self) -> IntArray:
        """A stop that is left out takes no more than one route, however heavy it is."""
        return np.minimum(self.networks[0].demands, self.capacity)

    @property
    def max_stops(self) -> int:
        return max(network.max_stops for network in self.networks)

    @property
    def has_windows(self) -> bool:
        return any(network.has_windows for network in self.networks)

    @property
    def omissions(self) -> RouteList:
        """A route for each stop that may be left out."""
        may_be_omitted = np.isfinite(self.prizes) | (LEFT_OUT in self.max_routes_by_type)
        return self._omitting(1 + np.flatnonzero(may_be_omitted[1:]))

    @property
    def most_columns(self) -> int:
        """In one solution."""
        return (
            self.max_routes + int(np.isfinite(self.prizes).sum()) + self.max_routes_by_type.get(LEFT_OUT, 0)
        )

    def costs(self, routes: RouteList) -> FloatArray:
        costs = np.where(routes.vehicle_types == OMITTED, self.prizes[routes.stops[routes.starts[:-1]]], 0.0)
        for vehicle_type, network in enumerate(self.networks):
            if (driven := routes.vehicle_types == vehicle_type).any():
                legs = as_floats(network.lengths[routes.legs()])
                costs[driven] = routes.totals(legs)[driven] + network.fixed_cost
        return costs

    def as_solution(self, routes: RouteList) -> Solution:
        """Each route gets a vehicle of its own."""
        shift = self.problem.instance.depot_count - 1
        return Solution(
            [
                Route(vehicle_type, [[stop + shift for stop in stops]])
                for vehicle_type, stops in zip(routes.vehicle_types.tolist(), routes.as_lists(), strict=True)
                if vehicle_type >= 0
            ]
        )

    def as_routes(self, solution: Solution) -> RouteList:
        shift = self.problem.instance.depot_count - 1
        trips = [[stop - shift for stop in trip] for route in solution.routes for trip in route.trips]
        types = [route.vehicle_type for route in solution.routes for _ in route.trips]
        omitted = np.setdiff1d(np.arange(1, self.customers + 1), [stop for trip in trips for stop in trip])
        return RouteList.of(trips).driven_by(types) + self._omitting(omitted)

    def _omitting(self, stops: IntArray) -> RouteList:
        types = np.where(np.isfinite(self.prizes[stops]), OMITTED, LEFT_OUT)
        return RouteList.of(stops[:, None].tolist()).driven_by(types)


def relax(
    problem: Problem, scope: Scope, best: Solution | None, seconds: float, check_time: Callable[[], None]
) -> Relaxation:
    """The best solution known only guides what is relaxed."""
    vehicles = scope.vehicles
    instance, levels = problem.instance, most_levels(problem, seconds)
    prizes = np.array([math.inf, *map(instance.prize, instance.customer_nodes)])
    if is_plain(problem):
        network = build_network(problem, levels, check_time)
        return Relaxation(problem, [network], vehicles.start, vehicles.stop - 1, {}, prizes)
    types = instance.vehicle_of_type
    networks = [build_vehicle_network(problem, row, levels, check_time) for row in range(len(types))]
    by_type = [
        int(min(min(each.available, vehicles.stop - 1) * most_trips(instance, each), instance.customers))
        for each in types
    ]
    trips = (vehicles.stop - 1) * max(most_trips(instance, each) for each in types)
    most = min(trips, sum(by_type), instance.customers)
    limits = dict(enumerate(by_type)) if len(types) > 1 else {}
    if scope.most_left_out:
        limits[LEFT_OUT] = scope.most_left_out
    if instance.has_time_rules:
        load_matters = not best or _load_matters(problem, best)
    else:  # any windows stand for the loads themselves
        load_matters = not all(network.has_windows for network in networks)
    return Relaxation(problem, networks, vehicles.start, most, limits, prizes, load_matters)


def _load_matters(problem: Problem, solution: Solution) -> bool:
    instance = problem.instance
    spare = [
        instance.vehicle_of_type[route.vehicle_type].capacities[0] - instance.load_of(trip)
        for route in solution.routes
        for trip in route.trips
    ]
    usual_order = instance.load_of(instance.customer_nodes) / instance.customers
    full = sum(room < usual_order for room in spare)
    served = sum(len(route.customers) for route in solution.routes)
    return full >= _FULL_ROUTES * len(spare) and served < _SHORT_ROUTE * len(spare)
