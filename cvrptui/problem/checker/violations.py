"""Every way in which a solution can break a rule, and the rules on a single route."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, pairwise
from typing import Literal, NamedTuple

from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.conventions import LENGTH_TOLERANCE
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import format_amount, format_cost, list_briefly

ViolationKind = Literal[
    "unknown_stop",
    "repeated_stop",
    "missing_stop",
    "no_road",
    "capacity",
    "max_stops",
    "max_distance",
    "trips",
    "skills",
    "pickups_last",
    "time_window",
    "shift",
    "max_duration",
    "fleet",  # too many routes or too few, in all or of one vehicle type
]


class Violation(NamedTuple):
    kind: ViolationKind
    message: str
    route: int | None = None  # counted from 1
    stop: int | None = None  # the node at which it happens

    def __str__(self) -> str:
        return self.message


def exceeds(amount: float, limit: float) -> bool:
    """Whether a length or a time is over its limit by more than rounding noise."""
    return amount > limit * (1 + LENGTH_TOLERANCE)


def route_violations(
    instance: Instance, schedules: list[Schedule], numbers: Sequence[int] = ()
) -> Iterator[Violation]:
    is_in_force = {
        _roads: instance.lacks_some_road,
        _loads: True,
        _sizes: True,
        _skills: bool(instance.needs or instance.required_vehicles),
        _pickup_order: instance.pickups_last,
        _times: instance.has_time_rules,
    }
    rules = [rule for rule, holds in is_in_force.items() if holds]
    for number, schedule in zip(numbers or count(1), schedules, strict=False):
        for rule in rules if schedule.path else ():
            for kind, message, _, stop in rule(instance, schedule):
                yield Violation(kind, f"route {number} {message}", number, stop)


def _roads(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    if schedule.missing_road:
        start, end = map(instance.node_name, schedule.missing_road)
        message = f"drives from {start} to {end}, where there is no road"
        yield Violation("no_road", message, stop=schedule.missing_road[1])


def _loads(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Judged in whole units. The highest load of each trip and each kind is named."""
    cargo, first = instance.cargo, 0  # `first` is the trip's place in the path
    for number, trip in enumerate(schedule.trips, start=1):
        for kind, capacity in enumerate(cargo.capacities[schedule.vehicle_type].tolist()):
            deliveries = list(map(cargo.deliveries[:, kind].item, trip))
            loads = [sum(deliveries)]
            if instance.pickups is not None:
                changes = (
                    cargo.pickups.item(stop, kind) - out for stop, out in zip(trip, deliveries, strict=True)
                )
                loads = list(accumulate(changes, initial=loads[0]))
            if max(loads) > capacity:
                place = loads.index(max(loads))
                visit = schedule.visits[first + place]
                unit = f" {instance.load_names[kind]}" if instance.load_names else ""
                where = f" after {instance.node_name(visit.node)}" if place else ""
                where += f" on trip {number}" if len(schedule.trips) > 1 else ""
                load, room = map(format_amount, (visit.on_board[kind], schedule.vehicle.capacities[kind]))
                message = f"carries {load}{unit}{where} but a vehicle holds {room}"
                yield Violation("capacity", message, stop=visit.node)
        first += len(trip) + 1


def _sizes(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    vehicle, stops, trips = schedule.vehicle, len(schedule.customers), len(schedule.trips)
    if stops > vehicle.max_stops:
        yield Violation("max_stops", f"has {stops} stops but the limit is {vehicle.max_stops:.0f}")
    if trips > vehicle.trips:
        yield Violation("trips", f"makes {trips} trips but the limit is {vehicle.trips:.0f}")
    if vehicle.max_distance == math.inf:
        return
    length, wording = schedule.distance, "is {} long"
    if not instance.has_travel_times:
        length += math.fsum(map(instance.service.item, schedule.customers))
        wording = "takes {} with service times"
    if exceeds(length, vehicle.max_distance):
        limit = format_cost(vehicle.max_distance)
        yield Violation("max_distance", f"{wording.format(format_cost(length))} but the limit is {limit}")


def _skills(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for stop in schedule.customers:
        if not instance.may_serve[schedule.vehicle_type, stop]:
            lacking = sorted(set(instance.needs[stop] if instance.needs else ()) - schedule.vehicle.skills)
            wanted = list_briefly(map(repr, lacking)) or f"the vehicle {instance.required_vehicles[stop]!r}"
            message = f"serves {instance.node_name(stop)}, which needs {wanted}"
            yield Violation("skills", message, stop=stop)


def _pickup_order(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for trip in schedule.trips:
        for before, stop in pairwise([schedule.vehicle.depot.node, *trip]):
            if instance.breaks_pickup_order(before, stop):
                name = instance.node_name(stop)
                is_first = before < instance.depot_count
                message = (
                    f"begins with the pickup at {name}" if is_first else f"delivers to {name} after a pickup"
                )
                yield Violation("pickups_last", message, stop=stop)


def _times(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    vehicle, clock = schedule.vehicle, instance.format_time
    for node, opening, timing in zip(schedule.path, schedule.openings, schedule.timings, strict=True):
        if exceeds(timing.start, opening.latest):
            times = f"at {clock(timing.start)} but the latest is {clock(opening.latest)}"
            yield Violation("time_window", f"is ready at {instance.node_name(node)} {times}", stop=node)
    if exceeds(end := schedule.timings[-1].departure, vehicle.shift_end):
        yield Violation("shift", f"ends at {clock(end)} but the shift ends at {clock(vehicle.shift_end)}")
    if exceeds(end, schedule.timings[0].departure + vehicle.max_duration):
        duration, limit = map(instance.format_span, (schedule.duration, vehicle.max_duration))
        yield Violation("max_duration", f"takes {duration} but the limit is {limit}")
