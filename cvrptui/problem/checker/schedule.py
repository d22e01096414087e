"""What happens on one route: where its vehicle is when, what it carries, and what that costs."""

import math
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from cvrptui.problem.checker.legs import LegMeasure, time_measure
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Route
from cvrptui.problem.text import format_amount

Amounts = tuple[float, ...]  # one for each kind of load


class StopTimes(NamedTuple):
    """The minutes at which things happen at one stop. At a depot, the service is the reloading."""

    arrival: float
    start: float  # of the service
    departure: float

    @property
    def waiting(self) -> float:
        return self.start - self.arrival


class Visit(NamedTuple):
    """One stop of a route, at a customer or a depot."""

    node: int
    trip: int  # from 1. A reload belongs to the trip that it begins
    leg: float  # the distance from the stop before, which is infinite where there is no road
    distance: float  # so far
    arrival: float
    start: float
    departure: float
    delivered: Amounts  # so far, on all trips
    on_board: Amounts  # on leaving

    @property
    def waiting(self) -> float:
        return self.start - self.arrival


class Opening(NamedTuple):
    """When the service at one stop may begin, and how long it takes."""

    earliest: float
    latest: float
    service: float


class Schedule:
    """The figures of a route. Those that a plain problem's check does not need are worked out on demand.

    Where no travel times are known, its times are the distance plus the service so far.
    """

    def __init__(self, instance: Instance, route: Route, length_of: LegMeasure) -> None:
        self._instance, self._length_of = instance, length_of
        self.vehicle_type = route.vehicle_type
        self.vehicle = vehicle = instance.vehicle_of_type[route.vehicle_type]
        self.trips: list[list[int]] = []
        self.customers: list[int] = []
        self.path: list[int] = []  # every node that it passes, with its depots. An unused vehicle has none
        first, end = instance.depot_count, len(instance.demands)
        for given in route.trips:
            if trip := [stop for stop in given if first <= stop < end]:
                self.trips.append(trip)
                self.customers += trip
                self.path += vehicle.depot.node, *trip
        if self.path and vehicle.end:
            self.path.append(vehicle.end.node)
        self.legs = list(map(length_of, self.path, self.path[1:]))
        self.distance = math.fsum(filter(math.isfinite, self.legs))  # JSON has no infinity

    @property
    def load(self) -> float:
        """All that it delivers, of the first kind of load."""
        return self._instance.load_of(self.customers)

    @property
    def duration(self) -> float:
        """From leaving to the end, with service and waiting."""
        return self.timings[-1].departure - self.timings[0].departure if self.path else 0.0

    @property
    def most_on_board(self) -> Amounts:
        return tuple(map(max, zip(*(visit.on_board for visit in self.visits), strict=True)))

    @property
    def waiting(self) -> float:
        return math.fsum(timing.waiting for timing in self.timings)

    @property
    def length(self) -> float:
        """What balancing evens out: the duration if travel times are known, and else the distance."""
        return self.duration if self._instance.has_travel_times else self.distance

    @property
    def driving_time(self) -> float:
        return math.fsum(self._leg_times)

    @property
    def fixed_cost(self) -> float:
        return self.vehicle.fixed_cost if self.path else 0.0

    @property
    def running_cost(self) -> float:
        vehicle = self.vehicle
        cost = vehicle.cost_per_distance * self.distance
        if vehicle.cost_per_minute or vehicle.cost_per_driving_minute:
            cost += (
                vehicle.cost_per_minute * self.duration + vehicle.cost_per_driving_minute * self.driving_time
            )
        return cost

    @property
    def cost(self) -> float:
        return self.fixed_cost + self.running_cost

    @cached_property
    def openings(self) -> list[Opening]:
        """One for each node of the path."""
        instance, vehicle, openings = self._instance, self.vehicle, list[Opening]()
        for trip in self.trips:
            released = 0.0 if instance.release_times is None else max(map(instance.release_times.item, trip))
            loading = instance.reload_time if openings else 0.0
            earliest = max(vehicle.earliest_departure, released)
            openings.append(Opening(earliest, vehicle.depot.closes - loading, loading))
            openings += [Opening(*instance.window(stop), instance.service.item(stop)) for stop in trip]
        if openings and vehicle.end:
            openings.append(Opening(vehicle.end.opens, vehicle.end.closes, 0.0))
        return openings

    @cached_property
    def timings(self) -> list[StopTimes]:
        """One for each node of the path. The vehicle leaves as late as shortens the route, and no later."""
        if not self.path:
            return []
        first = self.openings[0].earliest
        timings = list(self._drive(first))
        waited = list(accumulate(timing.waiting for timing in timings))
        # Leaving later first uses up the waiting, and only then makes a service begin later.
        slack = min(
            before + max(opening.latest - timing.start, 0.0)
            for before, opening, timing in zip(waited, self.openings, timings, strict=True)
        )
        delay = min(slack, waited[-1])
        return list(self._drive(first + delay)) if delay else timings

    @cached_property
    def visits(self) -> list[Visit]:
        if not self.path:
            return []
        legs = [0.0, *self.legs]
        distances = accumulate(leg if math.isfinite(leg) else 0.0 for leg in legs)
        stops = zip(self.path, legs, distances, self.timings, self._loads(), strict=True)
        return [
            Visit(node, trip, leg, distance, *timing, delivered, on_board)
            for node, leg, distance, timing, (trip, delivered, on_board) in stops
        ]

    @cached_property
    def missing_road(self) -> tuple[int, int] | None:
        """The first leg that has no distance or no travel time."""
        legs = self.legs if self._instance.times is None else map(max, self.legs, self._raw_times)
        for ends, length in zip(pairwise(self.path), legs, strict=True):
            if length == math.inf:
                return ends
        return None

    @cached_property
    def _raw_times(self) -> list[float]:
        time_of = time_measure(self._instance, self._length_of)
        return [time_of(a, b) for a, b in pairwise(self.path)]

    @cached_property
    def _leg_times(self) -> list[float]:
        return [time / self.vehicle.speed_factor if time < math.inf else 0.0 for time in self._raw_times]

    def _drive(self, departure: float) -> Iterator[StopTimes]:
        now = departure
        for leg_time, opening in zip([0.0, *self._leg_times], self.openings, strict=True):
            arrival = now + leg_time
            start = max(arrival, opening.earliest)
            now = start + opening.service
            yield StopTimes(arrival, start, now)

    def _loads(self) -> Iterator[tuple[int, Amounts, Amounts]]:
        """For each node of the path: its trip, what is delivered so far, and what is on board."""
        deliveries, pickups = self._instance.delivery_amounts, self._instance.pickup_amounts
        nothing = delivered = [Decimal(0)] * deliveries.shape[1]
        for number, trip in enumerate(self.trips, start=1):
            on_board = nothing
            for amounts in deliveries[trip].tolist():
                on_board = _plus(on_board, amounts)
            yield number, _shown(delivered), _shown(on_board)
            for unloaded, loaded in zip(deliveries[trip].tolist(), pickups[trip].tolist(), strict=True):
                delivered = _plus(delivered, unloaded)
                on_board = _plus(_plus(on_board, loaded), unloaded, sign=-1)
                yield number, _shown(delivered), _shown(on_board)
        if self.vehicle.end:
            yield len(self.trips), _shown(delivered), _shown(nothing)


def _plus(totals: list[Decimal], amounts: list[float], sign: int = 1) -> list[Decimal]:
    """In decimals, so that a vehicle that has delivered 0.1 and 0.2 of 0.3 is empty."""
    return [total + sign * Decimal(repr(amount)) for total, amount in zip(totals, amounts, strict=True)]


def _shown(totals: list[Decimal]) -> Amounts:
    return tuple(float(format_amount(float(total))) for total in totals)
