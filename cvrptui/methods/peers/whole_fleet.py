"""A problem of a real fleet in whole numbers, from which each peer's model is built.

Whatever limits a route is rounded against the solver, so a solution that fits its numbers fits the true ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.methods.peers.fleet_scales import FleetScales, has_length_limit, service_adds_to_length
from cvrptui.methods.peers.scaling import LARGEST_WHOLE, WholeArray, round_up, typical_leg
from cvrptui.methods.rules import RuleName
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.distances import distances, travel_times
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

NO_LIMIT = 2**63 - 1
# What every peer that is built on this honours.
COMMON_FLEET_RULES: frozenset[RuleName] = frozenset(
    {
        "time_windows",
        "shifts",
        "travel_times",
        "hourly_costs",
        "vehicle_types",
        "depots",
        "skills",
        "capacities",
        "pickups",
        "unserved",
    }
)

_OUTWEIGHED_ROUTES = 20  # what comes before the cost is worth so many of the dearest routes to one customer


class Profile(NamedTuple):
    """All that decides how long a vehicle takes for each leg, what that costs, and where it may drive."""

    speed_factor: float
    cost_per_length: int
    cost_per_driving_time: int
    barred: tuple[int, ...]  # the customers that it may not serve


class WholeVehicle(NamedTuple):
    """The vehicles of one type. A limit that is not set is `NO_LIMIT`."""

    vehicle_type: int
    available: int
    profile: Profile
    depot: int
    end: int  # a depot, or the node `anywhere`
    earliest_departure: int
    latest_departure: int
    earliest_end: int
    latest_end: int
    max_duration: int
    max_length: int
    max_stops: int
    trips: int
    fixed_cost: int
    cost_per_time: int  # of a route's duration


class WholeFleet:
    """The matrices have one node more than the instance, `anywhere`, at which open routes end for free."""

    def __init__(self, problem: Problem, resolution: int = 100_000) -> None:
        self.problem = problem
        self.instance = instance = problem.instance
        self.anywhere = len(instance.demands)
        self._clock_holds_length = service_adds_to_length(instance)
        self._lengths, self._times, self._closed = _legs(problem)
        self.scales = FleetScales(instance, self._lengths, self._times, resolution)
        self.limits_length = has_length_limit(instance) and not self._clock_holds_length
        scaled = self._lengths * self.scales.length
        self.lengths = _up(scaled) if self.limits_length else _up(np.rint(scaled))
        self.typical_length, self.typical_time = (
            typical_leg(scaled),
            typical_leg(self._times) * self.scales.time,
        )

        opens, closes = np.transpose([instance.window(node) for node in range(self.anywhere)])
        self.latest = [_down(time * self.scales.time) for time in closes.tolist()]
        earliest = self._whole_times(opens)
        # Rounding may turn a narrow window inside out. Its service then begins early and lasts longer.
        self.earliest: list[int] = np.minimum(earliest, self.latest).tolist()
        self.service: list[int] = (self._whole_times(instance.service) + earliest - self.earliest).tolist()
        released = np.zeros(self.anywhere) if instance.release_times is None else instance.release_times
        self.release: list[int] = self._whole_times(released).tolist()
        self.reload_time = int(self._whole_times(0 if self._clock_holds_length else instance.reload_time))

        vehicles = map(self._whole_vehicle, range(len(instance.vehicle_of_type)))
        self.vehicles = [
            v
            for v in vehicles
            if v.earliest_departure <= v.latest_departure and v.earliest_end <= v.latest_end
        ]
        if not self.vehicles:
            raise InputError("no vehicle has a shift during which its depot is open")
        self.has_time_limits = instance.has_time_rules or any(v.latest_end < NO_LIMIT for v in self.vehicles)

    def durations(self, profile: Profile) -> WholeArray:
        return self._whole_times(self._times / profile.speed_factor)

    def leg_costs(self, profile: Profile) -> FloatArray:
        costs = self.lengths * float(profile.cost_per_length)
        if profile.cost_per_driving_time:
            costs += self.durations(profile) * float(profile.cost_per_driving_time)
        return costs.clip(max=LARGEST_WHOLE)

    def closed_legs(self, barred: tuple[int, ...] = ()) -> BoolArray:
        """Those without a road, those that break the order of pickups, and those of the barred customers."""
        closed = self._closed.copy()
        closed[list(barred)] = closed[:, list(barred)] = True
        np.fill_diagonal(closed, False)
        return closed

    def typical_cost(self, vehicle: WholeVehicle) -> float:
        """Of one leg."""
        per_time = vehicle.cost_per_time + vehicle.profile.cost_per_driving_time
        return vehicle.profile.cost_per_length * self.typical_length + per_time * self.typical_time

    def prizes_and_route_cost(self, fewest: bool) -> tuple[list[int], int]:
        """What leaving out each node costs, and what each route costs on top if the `fewest` come first.

        They stand in for the ranking of solutions: by required stops left out, then by routes, then by cost.
        """
        prizes = np.array([self.instance.prize(node) for node in range(self.anywhere)]) * self.scales.cost
        # The longest leg does not count in full, since it may be a huge number by which a user forbids it.
        legs = 2 * min(max(self.lengths.max() / self.typical_length, 1), 100)
        standing = max(self.earliest) + max(self.service)
        dearest = max(
            v.fixed_cost + legs * self.typical_cost(v) + standing * v.cost_per_time for v in self.vehicles
        )
        routes = min(self.instance.customers, _OUTWEIGHED_ROUTES)
        decisive = min(routes * dearest + prizes[np.isfinite(prizes)].sum() + 1, LARGEST_WHOLE / 4)
        prizes[np.isinf(prizes)] = decisive * (3 if fewest else 1)
        return _up(np.rint(prizes)).tolist(), round(decisive) if fewest else 0

    def is_required(self, node: int) -> bool:
        return self.instance.prize(node) == math.inf and not self.instance.allow_unserved

    def vehicles_to_offer(self) -> list[WholeVehicle]:
        """One item for each vehicle, without those that are surely spare, since each slows a solver down."""
        cargo, offered = self.instance.cargo, []
        total = np.maximum(cargo.deliveries, cargo.pickups).sum(axis=0)
        for vehicle in self.vehicles:
            count = vehicle.available
            is_limited = self.has_time_limits or min(vehicle.max_length, vehicle.max_stops) < NO_LIMIT
            if not (is_limited or self.instance.lacks_some_road or vehicle.end != vehicle.depot):
                full_loads = (total / cargo.capacities[vehicle.vehicle_type].clip(min=1)).max()
                count = min(count, 2 * math.ceil(full_loads) + 3)
            offered += [vehicle] * count
        return offered

    def _whole_times(self, minutes: ArrayLike) -> WholeArray:
        return _up(np.multiply(minutes, self.scales.time))

    def _whole_vehicle(self, vehicle_type: int) -> WholeVehicle:
        instance, vehicle = self.instance, self.instance.vehicle_of_type[vehicle_type]
        per_length, per_driving_time, per_time = (
            round(r * self.scales.cost) for r in self.scales.rates(vehicle)
        )
        is_barred = ~instance.may_serve[vehicle_type] | np.greater(self.release, self.latest)
        barred = tuple(node for node in instance.customer_nodes if is_barred[node])
        end_by = vehicle.max_distance if self._clock_holds_length else vehicle.latest_end
        speed_factor = 1.0 if self._clock_holds_length else vehicle.speed_factor
        latest_end = _down(end_by * self.scales.time)
        return WholeVehicle(
            vehicle_type=vehicle_type,
            available=int(min(vehicle.available, self.problem.fleet.limit or math.inf, instance.customers)),
            profile=Profile(speed_factor, per_length, per_driving_time, barred),
            depot=vehicle.depot.node,
            end=vehicle.end.node if vehicle.end else self.anywhere,
            earliest_departure=int(self._whole_times(vehicle.earliest_departure)),
            latest_departure=min(self.latest[vehicle.depot.node], latest_end),
            earliest_end=self.earliest[vehicle.end.node] if vehicle.end else 0,
            latest_end=latest_end,
            max_duration=_down(vehicle.max_duration * self.scales.time),
            max_length=_down(vehicle.max_distance * self.scales.length) if self.limits_length else NO_LIMIT,
            max_stops=_down(vehicle.max_stops),
            trips=int(min(vehicle.trips, instance.customers)),
            fixed_cost=min(round(vehicle.fixed_cost * self.scales.cost), LARGEST_WHOLE),
            cost_per_time=per_time,
        )


def _legs(problem: Problem) -> tuple[FloatArray, FloatArray, BoolArray]:
    """The length and the time of each leg, and whether it is closed. A missing road has 0 for both."""
    instance, nodes = problem.instance, np.arange(len(problem.instance.demands))
    lengths = distances(instance, problem.rounding, nodes[:, None], nodes)
    times = travel_times(instance, problem.rounding, nodes[:, None], nodes)
    closed = np.isinf(lengths) | np.isinf(times)
    lengths[closed] = times[closed] = 0
    if instance.pickups_last:
        closed |= instance.breaks_pickup_order(nodes[:, None], nodes)
    return np.pad(lengths, (0, 1)), np.pad(times, (0, 1)), np.pad(closed, (0, 1))


def _up(values: FloatArray) -> WholeArray:
    return round_up(np.minimum(values, LARGEST_WHOLE))


def _down(limit: float) -> int:
    return NO_LIMIT if limit == math.inf else min(math.floor(round(limit, 6)), LARGEST_WHOLE - 1)
