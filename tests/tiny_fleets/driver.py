"""What one vehicle may do and what that costs, step by step."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import NamedTuple

from cvrptui.problem.vehicles import VehicleType

SLACK = 1e-7  # for the last bits of float sums
_ROUNDINGS = {
    "round": ("1", ROUND_HALF_UP),
    "ceil": ("1", ROUND_CEILING),
    "trunc": ("1", ROUND_FLOOR),
    "dimacs": ("0.1", ROUND_FLOOR),
}


class Clock(NamedTuple):
    """A vehicle that set out at time t is now at max(t + busy, earliest)."""

    busy: float
    earliest: float
    last_departure: float  # the latest t that has kept every deadline so far

    def after(self, minutes, not_before=0.0, deadline=math.inf):
        """None if it misses the deadline, however early it set out."""
        busy, earliest = self.busy + minutes, max(self.earliest + minutes, not_before)
        if earliest > deadline + SLACK:
            return None
        return Clock(busy, earliest, min(self.last_departure, deadline - busy))

    @property
    def shortest_duration(self):
        return max(self.busy, self.earliest - self.last_departure)


class Day(NamedTuple):
    """A route so far. `clock` is for leaving `node`."""

    node: int
    clock: Clock
    distance: float = 0.0
    driving: float = 0.0


class Driver:
    """Drives a vehicle of one type. Each step gives None if it breaks a rule."""

    def __init__(self, problem, row, given, lengths):
        self.instance = instance = problem.instance
        nodes = len(instance.demands)
        self.count = given.count or math.inf
        self.home = given.depot
        self.end = given.end if given.end is not None else "anywhere" if instance.open_routes else given.depot
        self.shift = given.shift or instance.shift or (0.0, math.inf)
        self.most_trips = given.trips or instance.trips
        self.max_stops = given.max_stops or instance.max_stops or math.inf
        self.max_distance = given.max_distance or instance.max_distance or math.inf
        self.max_duration = given.max_duration or instance.max_duration or math.inf
        self.capacities = _thousandths(given.capacities or (instance.capacity, *instance.further_capacities))

        self.fixed_cost = given.fixed_cost + instance.vehicle_cost
        self.duration_rate = given.cost_per_hour / 60
        self.distance_rate, self.driving_rate = given.cost_per_distance, given.cost_per_driving_hour / 60
        if self.distance_rate is None:
            by_time = instance.minimise == "time" and not self.driving_rate
            self.distance_rate, self.driving_rate = (0.0, 1.0) if by_time else (1.0, self.driving_rate)

        self.is_timed = instance.times is not None or bool(instance.speed) or instance.time_is_distance
        self.lengths = lengths
        pace = 60 / instance.speed if instance.speed else 1.0
        times, pace = (lengths, pace) if instance.times is None else (instance.times.tolist(), 1.0)
        self.minutes = [[time * pace / given.speed_factor for time in times_from] for times_from in times]
        self.windows = _listed(instance.time_windows, [(0.0, math.inf)] * nodes)
        self.service = _listed(instance.service_times, [instance.service_time] * nodes)
        self.releases = _listed(instance.release_times, [0.0] * nodes)

        further = _listed(instance.further_demands, [[]] * nodes)
        self.deliveries = [_thousandths([instance.demands[n], *further[n]]) for n in range(nodes)]
        pickups = [
            each if isinstance(each, list) else [each] for each in _listed(instance.pickups, [0] * nodes)
        ]
        self.pickups = [_thousandths(each + [0] * (len(self.capacities) - len(each))) for each in pickups]
        self.stops = [
            node
            for node in range(instance.depot_count, nodes)
            if (not instance.needs or set(instance.needs[node]) <= set(given.skills))
            and (
                not instance.required_vehicles or instance.required_vehicles[node] in ("", given.name or row)
            )
        ]

    def cost_of(self, trips):
        stops = [stop for trip in trips for stop in trip]
        if len(trips) > self.most_trips or len(stops) > self.max_stops or not set(stops) <= set(self.stops):
            return None
        day = None
        for trip in trips:
            if not self.can_carry(trip) or not (day := self.drive_trip(day, trip)):
                return None
        return self.finish(day)

    def can_carry(self, trip):
        for kind, capacity in enumerate(self.capacities):
            load = sum(self.deliveries[stop][kind] for stop in trip)
            for stop in trip:
                before, load = load, load - self.deliveries[stop][kind] + self.pickups[stop][kind]
                if max(before, load) > capacity:
                    return False
        return not self.instance.pickups_last or self._delivers_first(trip)

    def _delivers_first(self, trip):
        """A stop with no amounts at all counts as a delivery."""
        picks_up = [any(self.pickups[stop]) for stop in trip]
        delivers = [any(self.deliveries[stop]) or not any(self.pickups[stop]) for stop in trip]
        return delivers[0] and not (any(picks_up) and any(delivers[picks_up.index(True) + 1 :]))

    def drive_trip(self, day, trip):
        """Up to the end of the trip's last service. `day` is None for the first trip."""
        day = self._load(day, release=max(self.releases[stop] for stop in trip))
        for stop in trip:
            day = day and self._drive(day, stop, self.service[stop])
        return day

    def _load(self, day, release):
        opens, closes = self.windows[self.home]
        if day is None:
            clock = Clock(0.0, self.shift[0], math.inf).after(0.0, max(opens, release), closes)
            return clock and Day(self.home, clock)
        if not (day := self._drive(day, self.home)):
            return None
        clock = day.clock.after(0.0, release).after(self.instance.reload_time, deadline=closes)
        return clock and day._replace(clock=clock)

    def _drive(self, day, node, service=0.0):
        length, minutes = self.lengths[day.node][node], self.minutes[day.node][node]
        if length + minutes == math.inf or not (clock := day.clock.after(minutes, *self.windows[node])):
            return None
        clock = clock.after(service, deadline=self.shift[1])
        return clock and Day(node, clock, day.distance + length, day.driving + minutes)

    def is_within_limits(self, day):
        """Neither figure shrinks as the route goes on."""
        # Without travel times, the service times count towards the length.
        length = day.distance if self.is_timed else day.distance + day.clock.busy - day.driving
        return (
            length <= self.max_distance + SLACK and day.clock.shortest_duration <= self.max_duration + SLACK
        )

    def finish(self, day):
        """The route's cost."""
        if self.end != "anywhere":
            day = self._drive(day, self.end)
        if not (day and self.is_within_limits(day)):
            return None
        return (
            self.fixed_cost
            + self.distance_rate * day.distance
            + self.driving_rate * day.driving
            + self.duration_rate * day.clock.shortest_duration
        )


def drivers_of(problem):
    """One for each vehicle type."""
    instance = problem.instance
    types = instance.vehicle_types or [VehicleType(count=None, depot=d) for d in range(instance.depot_count)]
    if instance.matrix is None:
        points = instance.coordinates.tolist()
        exact = [[math.dist(origin, target) for target in points] for origin in points]
    else:
        exact = instance.matrix.tolist()
    lengths = [[_rounded(length, problem.rounding) for length in row] for row in exact]
    return [Driver(problem, str(row), given, lengths) for row, given in enumerate(types, start=1)]


def _rounded(length, rounding):
    if rounding == "exact" or length == math.inf:
        return length
    step, direction = _ROUNDINGS[rounding]
    return float(Decimal(repr(length)).quantize(Decimal(step), direction))


def _thousandths(amounts):
    return [round(1000 * amount) for amount in amounts]


def _listed(array, default):
    return default if array is None else array.tolist()
