"""PyVRP's data for a real fleet. On a benchmark file, it is in the proportions of PyVRP's own reader."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from cvrptui.methods.peers.pyvrp.plain_model import USUAL_MAX_PENALTY
from cvrptui.methods.peers.scaling import LARGEST_WHOLE, WholeArray
from cvrptui.methods.peers.whole_fleet import NO_LIMIT, Profile, WholeFleet, WholeVehicle
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

if TYPE_CHECKING:
    import pyvrp

_LARGEST_CAPACITY = 10**7
_LARGEST_COST = 2**61


class FleetModel:
    """Its depots are ours, then one at which open routes end, and then ours again for reloading.

    A leg that a vehicle may not drive is very long, but not so long that a cost overflows, which would keep
    PyVRP's local search from ever ending.
    """

    def __init__(self, problem: Problem) -> None:
        import pyvrp

        self._whole = whole = WholeFleet(problem)
        instance, vehicles = problem.instance, whole.vehicles
        is_simple = len(vehicles) == 1 and all(map(whole.is_required, instance.customer_nodes))
        self.minimises_fleet = problem.fleet.fewest and is_simple  # PyVRP's own way takes no other problem
        prizes, self._route_cost = whole.prizes_and_route_cost(problem.fleet.fewest and not is_simple)
        self._prizes = [0 if whole.is_required(node) else prize for node, prize in enumerate(prizes)]
        # What breaking a limit can gain.
        self._gain = self._route_cost + max(v.fixed_cost + whole.typical_cost(v) for v in vehicles)
        self._gain += max(self._prizes[instance.depot_count :])
        self.max_penalty = self._choose_max_penalty()
        dearest_unit = max(1, *(v.profile.cost_per_length for v in vehicles))
        dearest_unit += round(self.max_penalty) * whole.limits_length
        self._closed_length = min(LARGEST_WHOLE, _LARGEST_COST // (2 * whole.anywhere * dearest_unit))

        self._profiles = list(dict.fromkeys(map(self._profile, vehicles)))
        deliveries, pickups, capacities = self._loads()
        points = (
            np.zeros((whole.anywhere, 2)) if instance.coordinates is None else instance.coordinates[:, :2]
        )
        # PyVRP's stubs give arrays a type that NumPy's do not have.
        matrices: Any = [
            list(map(self._distances, self._profiles)),
            list(map(whole.durations, self._profiles)),
        ]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(x, y) for x, y in [*points.tolist(), points[0].tolist()]],
            [self._client(node, deliveries[node], pickups[node]) for node in instance.customer_nodes],
            self._depots(),
            [self._vehicle_type(vehicle, capacities[vehicle.vehicle_type]) for vehicle in vehicles],
            *matrices,
        )

    def keeps_to_open_legs(self, solution: "pyvrp.Solution") -> bool:
        return solution.distance() < self._closed_length or all(
            route.distance() < self._closed_length for route in solution.routes()
        )

    def read(self, solution: "pyvrp.Solution") -> Solution:
        routes = []
        for route in solution.routes():
            trips: dict[int, list[int]] = {}
            for stop in route:
                if stop.is_client():
                    trips.setdefault(stop.trip, []).append(stop.idx + self._whole.instance.depot_count)
            routes.append(
                Route(self._whole.vehicles[route.vehicle_type()].vehicle_type, list(trips.values()))
            )
        return Solution(routes)

    def _choose_max_penalty(self) -> float:
        """Its default, unless it would then pay to break a limit by a thousandth of a typical leg."""
        whole = self._whole
        legs = [whole.typical_time] * whole.has_time_limits + [whole.typical_length] * whole.limits_length
        if not legs:
            return USUAL_MAX_PENALTY
        largest_violation = whole.anywhere * (max(whole.earliest) + max(whole.service) + 100 * max(legs))
        needed = 2 * self._gain / max(min(legs) / 1000, 1)
        return max(USUAL_MAX_PENALTY, min(needed, _LARGEST_COST / largest_violation))

    def _loads(self) -> tuple[list[list[int]], list[list[int]], list[list[int]]]:
        """Deliveries and pickups by node, and capacities by vehicle type."""
        instance = self._whole.instance
        least_unit = math.ceil(2 * self._gain / self.max_penalty)
        true_capacities = np.max([vehicle.capacities for vehicle in instance.vehicle_of_type], axis=0)
        kinds = []
        for kind, true_capacity in enumerate(true_capacities):
            delivered, picked_up, room = (amounts[:, kind].astype(np.int64) for amounts in instance.cargo)
            units_in_one = room.max() / true_capacity if true_capacity else 1.0
            # Its own reader scales loads along with costs, which keeps its penalties in their range.
            unit = max(self._whole.scales.cost / units_in_one, least_unit)
            kinds.append(_scaled_loads(delivered, picked_up, room, unit))
        if any(vehicle.max_stops < math.inf for vehicle in instance.vehicle_of_type):
            limits = np.array(
                [min(v.max_stops, instance.customers) for v in instance.vehicle_of_type], np.int64
            )
            each = np.ones(len(instance.demands), np.int64)
            kinds.append(_scaled_loads(each, 0 * each, limits, max(self._whole.scales.cost, least_unit)))
        deliveries, pickups, capacities = (np.transpose(part).tolist() for part in zip(*kinds, strict=True))
        return deliveries, pickups, capacities

    @staticmethod
    def _profile(vehicle: WholeVehicle) -> Profile:
        """Vehicles that pay by length share their matrices. For the others, a leg's cost is its length."""
        profile = vehicle.profile
        by_length = not profile.cost_per_driving_time and (
            profile.cost_per_length or vehicle.max_length < NO_LIMIT
        )
        return profile._replace(cost_per_length=1) if by_length else profile

    def _distances(self, profile: Profile) -> WholeArray:
        lengths = self._whole.leg_costs(profile).clip(max=self._closed_length).astype(np.int64)
        lengths[self._whole.closed_legs(profile.barred)] = self._closed_length
        return lengths

    def _client(self, node: int, delivery: list[int], pickup: list[int]) -> "pyvrp.Client":
        from pyvrp import Client

        whole = self._whole
        return Client(
            node,
            delivery,
            pickup,
            service_duration=whole.service[node],
            tw_early=whole.earliest[node],
            tw_late=whole.latest[node],
            release_time=min(whole.release[node], whole.latest[node]),  # a later one bars the customer
            prize=self._prizes[node],
            required=whole.is_required(node),
        )

    def _depots(self) -> list["pyvrp.Depot"]:
        from pyvrp import Depot

        whole, nodes = self._whole, range(self._whole.instance.depot_count)
        depots = [
            *(Depot(node, whole.earliest[node], whole.latest[node]) for node in nodes),
            Depot(whole.anywhere),
        ]
        for node in nodes:  # apart from the others, since a first trip takes no time to load
            latest = max(whole.earliest[node], whole.latest[node] - whole.reload_time)
            depots.append(Depot(node, whole.earliest[node], latest, whole.reload_time))
        return depots

    def _vehicle_type(self, vehicle: WholeVehicle, capacity: list[int]) -> "pyvrp.VehicleType":
        from pyvrp import VehicleType

        depot_count, profile = self._whole.instance.depot_count, self._profile(vehicle)
        return VehicleType(
            vehicle.available,
            capacity,
            start_depot=vehicle.depot,
            end_depot=min(vehicle.end, depot_count),
            fixed_cost=vehicle.fixed_cost + self._route_cost,
            tw_early=vehicle.earliest_departure,
            start_late=vehicle.latest_departure,
            tw_late=vehicle.latest_end,
            shift_duration=vehicle.max_duration,
            max_distance=vehicle.max_length,
            unit_distance_cost=1 if profile == vehicle.profile else vehicle.profile.cost_per_length,
            unit_duration_cost=vehicle.cost_per_time,
            profile=self._profiles.index(profile),
            reload_depots=[depot_count + 1 + vehicle.depot] if vehicle.trips > 1 else [],
            max_reloads=vehicle.trips - 1,
        )


def _scaled_loads(
    deliveries: WholeArray, pickups: WholeArray, capacities: WholeArray, unit: float
) -> tuple[WholeArray, WholeArray, WholeArray]:
    """One kind of load, times about `unit`. Loads with many digits are rounded up to fewer."""
    total = int(deliveries.sum() + pickups.sum())
    capacities = capacities.clip(max=total)
    if (largest := int(capacities.max())) > _LARGEST_CAPACITY:
        deliveries, pickups = (
            -(-each.astype(object) * _LARGEST_CAPACITY // largest) for each in (deliveries, pickups)
        )
        capacities = capacities.astype(object) * _LARGEST_CAPACITY // largest
        total = int(deliveries.sum() + pickups.sum())
    factor = max(1, min(round(unit), LARGEST_WHOLE // max(total, 1)))
    return deliveries * factor, pickups * factor, capacities * factor
