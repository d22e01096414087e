"""The hash by which an instance's best-known cost and its stored runs are found.

The catalogue and stored batches keep fingerprints, so those must never change. A new rule therefore enters
the hash only when it is set, and under a tag of its own, so that two rules cannot be taken for each other.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arguments.roads import USUAL_NO_ROAD
from cvrptui.problem.arrays import FloatArray, hash_numbers
from cvrptui.problem.instance.data import InstanceData
from cvrptui.problem.vehicles import Vehicle


def fingerprint_of(instance: InstanceData) -> str:
    tagged = [f"{tag}={digest}" for tag, digest in rule_digests(instance).items()]
    untagged = hash_numbers(_untagged_parts(instance))
    return hashlib.sha256(" ".join([untagged, *tagged]).encode()).hexdigest()[:16] if tagged else untagged


def rule_digests(instance: InstanceData) -> dict[str, str]:
    """A hash of each rule of real fleets that is set, by its tag."""
    return {tag: hash_numbers([numbers]) for tag, numbers in _tagged_parts(instance)}


def plain_fingerprint(demands: FloatArray, capacity: float, coordinates: FloatArray) -> str:
    """The fingerprint that an instance of this data would have, without any route rule."""
    return hash_numbers([[capacity, 0, 0], demands, coordinates])


def _untagged_parts(instance: InstanceData) -> list[ArrayLike]:
    """The rules of a plain problem. Add nothing here."""
    geometry: Any = instance.coordinates if instance.matrix is None else instance.matrix
    if instance.has_missing_roads:
        # Stored batches have such legs as the number that their files had.
        geometry = np.where(np.isinf(geometry), USUAL_NO_ROAD, geometry)
    # Each stop's own service time is a rule only where there is a limit for it to count against.
    counts = instance.service_times is not None and instance.max_distance is not None
    own_times = np.unique(instance.service[instance.depot_count :]) if counts else np.empty(0)
    shared_time = instance.service_time if instance.service_times is None else own_times.max(initial=0)
    if instance.has_travel_times:
        own_times, shared_time = np.empty(0), 0.0  # they have a tag then
    parts: list[ArrayLike] = [
        [instance.capacity, instance.max_distance or 0, shared_time],
        instance.demands,
        geometry,
    ]
    further_rules = [instance.open_routes, instance.vehicle_cost, instance.max_stops or 0]
    if any(further_rules):
        parts.append(further_rules)
    if len(own_times) > 1:
        parts.append(instance.service)
    return parts


def _tagged_parts(instance: InstanceData) -> Iterator[tuple[str, ArrayLike]]:
    for tag in _OPTIONAL_FIELDS:
        if (numbers := getattr(instance, tag)) is not None:
            yield tag, numbers
    for tag, default in _FIELD_DEFAULTS.items():
        if (number := getattr(instance, tag)) != default:
            yield tag, number
    if instance.has_travel_times or instance.vehicle_types:
        yield "service", instance.service
    if instance.minimise == "time":
        yield "minimise_time", 1
    if instance.pickups is not None:
        yield "pickups", instance.pickup_amounts
    if instance.vehicle_types:
        yield "vehicle_types", [_numbers_of(vehicle) for vehicle in instance.vehicle_of_type]
    if not instance.may_serve.all():
        yield "may_serve", instance.may_serve


_OPTIONAL_FIELDS = (
    "times",
    "speed",
    "time_windows",
    "release_times",
    "shift",
    "max_duration",
    "further_demands",
    "prizes",
)
_FIELD_DEFAULTS = {
    "depot_count": 1,
    "time_is_distance": False,
    "trips": 1,
    "reload_time": 0,
    "further_capacities": (),
    "pickups_last": False,
    "allow_unserved": False,
}


def _numbers_of(vehicle: Vehicle) -> list[float]:
    return [
        vehicle.available,
        *vehicle.capacities,
        vehicle.depot.node,
        vehicle.end.node if vehicle.end else -1,
        vehicle.fixed_cost,
        vehicle.cost_per_distance,
        vehicle.cost_per_minute,
        vehicle.cost_per_driving_minute,
        vehicle.shift_start,
        vehicle.shift_end,
        vehicle.max_duration,
        vehicle.max_distance,
        vehicle.max_stops,
        vehicle.trips,
        vehicle.speed_factor,
    ]
