"""OR-Tools' model of a real fleet, with a dimension for each thing that adds up along a route."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from cvrptui.methods.peers.scaling import WholeArray
from cvrptui.methods.peers.whole_fleet import NO_LIMIT, Profile, WholeFleet
from cvrptui.problem.arrays import IntArray
from cvrptui.problem.problem import Problem

_LATEST = 2**60  # stands for no limit, and can still be added to


class FleetRouting:
    """`nodes` has our nodes in the order in which OR-Tools gets them, with the depots in their own places.

    Where every stop must be served, it often finds no first solution. So it may leave out any, at a cost.
    """

    def __init__(self, problem: Problem, nodes: IntArray) -> None:
        from ortools.constraint_solver import pywrapcp

        self._whole = whole = WholeFleet(problem)
        self._vehicles = vehicles = whole.vehicles_to_offer()
        self.vehicle_types = [vehicle.vehicle_type for vehicle in vehicles]
        # It would take a depot at which no vehicle starts or ends for a customer.
        starts, ends = [vehicle.depot for vehicle in vehicles], [vehicle.end for vehicle in vehicles]
        terminals, customers = sorted({*starts, *ends}), nodes[problem.instance.depot_count :].tolist()
        self.nodes = np.array(terminals + customers)
        self.manager = pywrapcp.RoutingIndexManager(
            len(self.nodes),
            len(vehicles),
            list(map(terminals.index, starts)),
            list(map(terminals.index, ends)),
        )
        self.model = pywrapcp.RoutingModel(self.manager)
        self._terminals = len(terminals)
        self._index_of = {
            customer: self.manager.NodeToIndex(place)
            for place, customer in enumerate(customers, len(terminals))
        }
        self._required = [
            self.model.ActiveVar(self._index_of[node]) for node in customers if whole.is_required(node)
        ]
        self._add_costs()
        self._add_loads()
        self._add_sizes()
        self._close_legs()
        if whole.has_time_limits or any(vehicle.cost_per_time for vehicle in vehicles):
            self._add_times()

    def serves_required_stops(self) -> bool:
        """Whether the solution that it has just found does."""
        return all(is_served.Value() for is_served in self._required)

    def _add_costs(self) -> None:
        whole, model = self._whole, self.model
        prizes, route_cost = whole.prizes_and_route_cost(whole.problem.fleet.fewest)
        costs = self._register_by_profile(lambda profile: whole.leg_costs(profile).astype(np.int64))
        for number, vehicle in enumerate(self._vehicles):
            model.SetArcCostEvaluatorOfVehicle(costs[number], number)
            model.SetFixedCostOfVehicle(vehicle.fixed_cost + route_cost, number)
        for customer, index in self._index_of.items():
            model.AddDisjunction([index], prizes[customer])

    def _add_loads(self) -> None:
        """With pickups, a vehicle leaves with all that it delivers, which a second dimension counts down."""
        cargo, model = self._whole.instance.cargo, self.model
        for kind, (deliveries, pickups, capacities) in enumerate(
            zip(*(part.T for part in cargo), strict=True)
        ):
            limits = capacities[self.vehicle_types].tolist()
            if not pickups.any():
                self._add_sum(f"load {kind}", deliveries, limits)
                continue
            to_deliver = self._add_sum(f"to deliver {kind}", -deliveries, limits, from_zero=False)
            on_board = self._add_sum(f"load {kind}", pickups - deliveries, limits, from_zero=False)
            for start in map(model.Start, range(len(limits))):
                model.solver().Add(on_board.CumulVar(start) == to_deliver.CumulVar(start))

    def _add_sizes(self) -> None:
        whole, vehicles = self._whole, self._vehicles
        if any(vehicle.max_stops < NO_LIMIT for vehicle in vehicles):
            is_customer = np.arange(whole.anywhere) >= whole.instance.depot_count
            self._add_sum("stops", is_customer.astype(np.int64), [vehicle.max_stops for vehicle in vehicles])
        if whole.limits_length:
            limits = [vehicle.max_length for vehicle in vehicles]
            self.model.AddDimensionWithVehicleCapacity(
                self._register(whole.lengths), 0, limits, True, "length"
            )

    def _close_legs(self) -> None:
        model, index_of, closed = self.model, self._index_of, self._whole.closed_legs()
        customers, indices = np.array(list(index_of)), np.array(list(index_of.values()))
        for customer, index in index_of.items():
            ends = [model.End(k) for k, vehicle in enumerate(self._vehicles) if closed[customer, vehicle.end]]
            model.NextVar(index).RemoveValues(indices[closed[customer, customers]].tolist() + ends)
        for number, vehicle in enumerate(self._vehicles):
            model.NextVar(model.Start(number)).RemoveValues(
                indices[closed[vehicle.depot, customers]].tolist()
            )
            for customer in vehicle.profile.barred:
                model.VehicleVar(index_of[customer]).RemoveValue(number)

    def _add_times(self) -> None:
        whole, model = self._whole, self.model
        service = np.array([*whole.service, 0])[:, None]
        transits = self._register_by_profile(lambda profile: whole.durations(profile) + service)
        model.AddDimensionWithVehicleTransits(transits, _LATEST, _LATEST, False, "time")
        time = model.GetDimensionOrDie("time")
        for customer, index in self._index_of.items():
            time.CumulVar(index).SetRange(whole.earliest[customer], whole.latest[customer])
        for number, vehicle in enumerate(self._vehicles):
            time.CumulVar(model.Start(number)).SetRange(vehicle.earliest_departure, vehicle.latest_departure)
            time.CumulVar(model.End(number)).SetRange(vehicle.earliest_end, vehicle.latest_end)
            time.SetSpanCostCoefficientForVehicle(vehicle.cost_per_time, number)
            if vehicle.max_duration < NO_LIMIT:
                time.SetSpanUpperBoundForVehicle(vehicle.max_duration, number)
        if any(whole.release):
            self._add_release_times(time)

    def _add_release_times(self, time: Any) -> None:
        """A dimension that never changes carries the time of leaving to each stop."""
        model, count = self.model, len(self._vehicles)
        left_at = self._add_sum("left at", np.zeros(self._whole.anywhere, np.int64), [_LATEST] * count, False)
        for customer, index in self._index_of.items():
            left_at.CumulVar(index).SetMin(self._whole.release[customer])
        for start in map(model.Start, range(count)):
            model.solver().Add(left_at.CumulVar(start) <= time.CumulVar(start))

    def _add_sum(self, name: str, amounts: WholeArray, limits: list[int], from_zero: bool = True) -> Any:
        transit = self.model.RegisterUnaryTransitVector(np.append(amounts, 0)[self.nodes].tolist())
        self.model.AddDimensionWithVehicleCapacity(transit, 0, limits, from_zero, name)
        return self.model.GetDimensionOrDie(name)

    def _register_by_profile(self, matrix_of: Callable[[Profile], WholeArray]) -> list[int]:
        """For each vehicle, the number of its matrix."""
        register = cache(lambda profile: self._register(matrix_of(profile)))
        return [register(vehicle.profile._replace(barred=())) for vehicle in self._vehicles]

    def _register(self, matrix: WholeArray) -> int:
        legs = matrix[np.ix_(self.nodes, self.nodes)]
        legs[: self._terminals, : self._terminals] = 0  # an unused vehicle does not drive to its end
        return int(self.model.RegisterTransitMatrix(legs.tolist()))
