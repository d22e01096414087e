"""The vehicles and trips that the `plan` in our JSON states, and which of an instance's they mean."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance


class WrittenVehicle(NamedTuple):
    name: str
    vehicle_type: int | None  # its row in the table of vehicles, if there was one
    depot: str  # the name of the depot that it left from
    reloads: list[int]  # the places in its route at which a further trip begins


def vehicles_in_plan(plan: Any, routes: Routes) -> list[WrittenVehicle] | None:
    """One for each route. None if this is no plan of ours for these routes, as in another tool's JSON."""
    try:
        by_number = {planned["route"]: planned for planned in plan}
        nobody = WrittenVehicle("", None, "", [])
        return [
            _written_vehicle(by_number[number], route) if number in by_number else nobody
            for number, route in zip(numbers_in_plan(plan, routes), routes, strict=True)
        ]
    except (TypeError, LookupError):
        return None


def numbers_in_plan(plan: Any, routes: Routes) -> list[int]:
    """One for each route. A plan lacks the empty routes, and any that were added by hand."""
    numbers = [planned["route"] for planned in plan if type(planned["route"]) is int]
    return numbers if len(numbers) == len(routes) else list(range(1, len(routes) + 1))


def type_meant(instance: Instance, written: WrittenVehicle) -> int | None:
    """By its name if both have a table of vehicles, and else by its depot. None if the name is unknown."""
    vehicles = instance.vehicle_of_type
    if instance.vehicle_types and written.vehicle_type is not None:
        namesakes = [row for row, vehicle in enumerate(vehicles) if vehicle.name == written.name]
        return written.vehicle_type if written.vehicle_type in namesakes else next(iter(namesakes), None)
    depots = [instance.stop_name(vehicle.depot.node) for vehicle in vehicles]
    return depots.index(written.depot) if written.depot in depots else 0


def split_into_trips(stops: list[Any], written: WrittenVehicle) -> list[list[Any]]:
    return [stops[first:end] for first, end in pairwise([0, *written.reloads, len(stops)])]


def _written_vehicle(planned: Any, route: list[int]) -> WrittenVehicle:
    stops, row = planned["stops"], planned.get("vehicle_type", -1)
    reloads = _reloads(route, {stop["customer"]: stop["trip"] for stop in stops})
    return WrittenVehicle(
        str(planned["vehicle"]), row if type(row) is int else None, str(stops[0]["name"]), list(reloads)
    )


def _reloads(route: list[int], trip_of: dict[int, int]) -> Iterator[int]:
    """A stop that somebody has added to `routes` alone is on the trip of the stop before it."""
    known = [(place, trip_of[stop]) for place, stop in enumerate(route) if stop in trip_of]
    return (place for (_, before), (place, trip) in pairwise(known) if trip != before)
