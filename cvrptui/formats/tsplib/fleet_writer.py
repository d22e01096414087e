"""Writing an instance's vehicles in the VRPLIB dialect, and naming the rules that it has no words for."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from cvrptui.problem.instance import Instance


def unstatable_rules(instance: Instance) -> list[str]:
    """The rules of the instance that a .vrp file cannot state."""
    vehicles, has_time_rules = instance.vehicle_of_type, instance.has_time_rules
    lacks_times = instance.times is not None and instance.times.max() == math.inf
    has_own_times = instance.times is not None or not instance.time_is_distance
    limit = instance.vehicles or math.inf
    holds = {
        "travel times apart from the distances": lacks_times or (has_time_rules and has_own_times),
        "costs by time": any(each.cost_per_minute or each.cost_per_driving_minute for each in vehicles),
        "shifts": any(each.shift_start or each.shift_end < math.inf for each in vehicles),
        "speed factors": has_time_rules and any(each.speed_factor != 1 for each in vehicles),
        "a reload time": has_time_rules and instance.reload_time > 0,
        "routes that end away from their depot": any(each.end for each in vehicles)
        and any(each.end != each.depot for each in vehicles),
        "several capacities": bool(instance.further_capacities),
        "a prize of 0": instance.prizes is not None and not instance.prizes[instance.depot_count :].all(),
        "required stops that may be left out": instance.allow_unserved,
        "a limit on a fleet of several kinds": _is_listed(instance)
        and limit < min(sum(_counts(instance)), instance.customers),
    }
    return [rule for rule, is_in_force in holds.items() if is_in_force]


def fleet_keywords(instance: Instance) -> dict[str, float]:
    """The keywords with a value that holds for all vehicles."""
    count = sum(_counts(instance)) if _is_listed(instance) else instance.vehicles
    shared = {key: values[0] for key, values in _amounts(instance).items() if len(set(values)) == 1}
    return shared | ({"VEHICLES": count} if count else {})


def fleet_sections(instance: Instance) -> Iterator[tuple[str, Iterator[Sequence[float]]]]:
    """The name of each section that has a row for each vehicle, and those rows without their numbers."""
    if not _is_listed(instance):
        return
    vehicles = instance.vehicle_of_type
    by_type: dict[str, Sequence[Sequence[float]]] = {
        key: [[value] for value in values]
        for key, values in _amounts(instance).items()
        if len(set(values)) > 1
    }
    if instance.depot_count > 1:
        by_type["VEHICLES_DEPOT"] = [[each.depot.node + 1] for each in vehicles]
    if any(each.trips > 1 for each in vehicles):
        by_type["VEHICLES_RELOAD_DEPOT"] = [[each.depot.node + 1] for each in vehicles]
    if not instance.may_serve.all():
        first = instance.depot_count
        allowed = (np.flatnonzero(row[first:]) + first + 1 for row in instance.may_serve)
        by_type["VEHICLES_ALLOWED_CLIENTS"] = [ids.tolist() for ids in allowed]
    for key, rows in by_type.items():
        yield f"{key}_SECTION", chain.from_iterable(map(repeat, rows, _counts(instance)))


def _is_listed(instance: Instance) -> bool:
    """Whether the file must have a row for each vehicle."""
    return bool(instance.vehicle_types) or instance.trips > 1 or not instance.may_serve.all()


def _counts(instance: Instance) -> list[int]:
    """A type without a limit has a vehicle for each customer, as it has in a .sol file."""
    counts = [each.available for each in instance.vehicle_of_type]
    if len(counts) == 1:
        counts = [min(counts[0], instance.vehicles or math.inf)]
    return [max(instance.customers, 1) if count == math.inf else int(count) for count in counts]


def _amounts(instance: Instance) -> dict[str, list[float]]:
    """For each keyword that some vehicle needs, the value of each type. A limit of 0 is none."""
    vehicles = instance.vehicle_of_type
    limits = {
        "VEHICLES_MAX_DURATION": [each.max_duration for each in vehicles],
        _length_keyword(instance): [each.max_distance for each in vehicles],
        "VEHICLES_MAX_STOPS": [each.max_stops for each in vehicles],
    }
    amounts = {"CAPACITY": [each.capacities[0] for each in vehicles]}
    if any(fixed_costs := [each.fixed_cost for each in vehicles]):
        amounts["VEHICLES_FIXED_COST"] = fixed_costs
    if set(rates := [each.cost_per_distance for each in vehicles]) != {1}:
        amounts["VEHICLES_UNIT_DISTANCE_COST"] = rates
    trips = [each.trips for each in vehicles]
    if set(trips) not in ({1}, {math.inf}):
        amounts["VEHICLES_MAX_RELOADS"] = [instance.customers if n == math.inf else n - 1 for n in trips]
    for key, values in limits.items():
        if min(values) < math.inf:
            amounts[key] = [0 if value == math.inf else value for value in values]
    return amounts


def _length_keyword(instance: Instance) -> str:
    """TSPLIB's own DISTANCE counts the service times, and is the same for all vehicles."""
    is_shared = len({each.max_distance for each in instance.vehicle_of_type}) == 1
    if instance.service.any() and not instance.has_travel_times:
        return "DISTANCE" if is_shared else "VEHICLES_MAX_DURATION"
    return "DISTANCE" if is_shared and not instance.service.any() else "VEHICLES_MAX_DISTANCE"
