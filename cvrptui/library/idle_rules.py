"""Warnings about rules that cannot affect the routes, and about times that seem to be in the wrong unit."""

import math
from collections.abc import Iterator
from dataclasses import fields

from cvrptui.formats.units import METRES, TIMES_HAVE_UNIT, Measures
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import OPTIONS
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_amount
from cvrptui.problem.vehicles import VehicleType

_HOURS_OF_A_DAY = 24
_SLOWEST_METRES_PER_HOUR = 1000
# The options that a vehicle type may state for itself.
_SHARED_RULES = [each.name for each in fields(VehicleType) if each.name in OPTIONS and each.default is None]


def idle_rule_warnings(problem: Problem) -> list[str]:
    instance = problem.instance
    doubts = [*_overridden_rules(instance), *_rules_without_object(problem), *_unlikely_units(instance)]
    return [f"{instance.name}: {doubt}" for doubt in doubts]


def explain_unlikely_units(instance: Instance) -> str:
    """Sentences for the end of a refusal, which may come from a time in the wrong unit."""
    return "".join(f" Note that {doubt}" for doubt in _unlikely_units(instance))


def _overridden_rules(instance: Instance) -> Iterator[str]:
    if not (kinds := instance.vehicle_types):
        return
    for rule in _SHARED_RULES:
        unset = 1 if rule == "trips" else None
        if getattr(instance, rule) != unset and all(getattr(kind, rule) is not None for kind in kinds):
            yield f"{OPTIONS[rule].flag} has no effect, since every vehicle states its own."
    if instance.open_routes and all(kind.end not in (None, "anywhere") for kind in kinds):
        yield "--open has no effect, since every vehicle states its own end."
    if instance.minimise == "time" and not any(v.cost_per_driving_minute for v in instance.vehicle_of_type):
        yield "--minimise has no effect, since every vehicle has a cost for its distance."


def _rules_without_object(problem: Problem) -> Iterator[str]:
    instance, vehicles = problem.instance, problem.instance.vehicle_of_type
    makes_trips = any(vehicle.trips > 1 for vehicle in vehicles)
    if instance.reload_time and not makes_trips:
        yield "--reload-time has no effect without --trips."
    elif instance.reload_time and not instance.has_travel_times:
        yield "--reload-time has no effect without travel times. Give --speed or --times."
    is_fleet_free = problem.fleet.limit is None and not problem.fleet.fewest
    if makes_trips and is_fleet_free and all(v.available == math.inf and not v.fixed_cost for v in vehicles):
        yield "--trips has no effect, since another vehicle costs nothing. Give --fleet or --vehicle-cost."
    is_speed_shared = all(vehicle.speed_factor == 1 for vehicle in vehicles)
    if (
        instance.minimise == "time"
        and instance.time_is_distance
        and instance.times is None
        and is_speed_shared
    ):
        yield "--minimise has no effect, since time is distance in this format."
    if instance.pickups_last and not instance.pickup_amounts.any():
        yield "--pickups-last has no effect, since no stop has a pickup."
    if not instance.has_travel_times and not is_speed_shared:
        yield "the vehicles' speed factor has no effect without travel times. Give --speed or --times."


def _unlikely_units(instance: Instance) -> Iterator[str]:
    if not instance.has_clock:
        return
    legs = Measures.from_origins(instance.origins).legs
    if instance.speed and legs == METRES and instance.speed < _SLOWEST_METRES_PER_HOUR:
        yield (
            f"the legs are in metres, so --speed is in metres an hour. For {format_amount(instance.speed)} "
            f"km/h, give {format_amount(1000 * instance.speed)}."
        )
    if TIMES_HAVE_UNIT in instance.origins:
        return
    windows = [] if instance.time_windows is None else instance.time_windows.ravel().tolist()
    vehicles = instance.vehicle_of_type
    # One stop may well close early, but no vehicle works for just a few minutes.
    times = {
        "time windows": max(filter(math.isfinite, windows), default=0),
        "shifts": min(vehicle.shift_end for vehicle in vehicles),
        "longest durations": min(vehicle.max_duration for vehicle in vehicles),
    }
    for what, minutes in times.items():
        if 0 < minutes <= _HOURS_OF_A_DAY:
            yield f"the {what} are plain numbers, so they are minutes. If hours are meant, write 8 as 8:00."
