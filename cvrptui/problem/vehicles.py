"""The vehicles and the depots of an instance. Every time is in minutes, counted from midnight."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple

from cvrptui.problem.arguments.values import (
    as_array,
    as_name,
    as_names,
    as_number,
    as_period,
    as_whole_number,
    optional,
)
from cvrptui.problem.conventions import Objective
from cvrptui.problem.errors import InputError
from cvrptui.problem.signatures import refusing_wrong_arguments

ANYWHERE: Final = "anywhere"
MINUTES_PER_HOUR = 60


class Depot(NamedTuple):
    """A node at which routes begin, reload or end. Vehicles leave and return only while it is open."""

    node: int
    opens: float = 0.0
    closes: float = math.inf


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """Vehicles that are alike. What is left out is taken from the instance.

    There are `count` of them, or any number if that is None. `capacities` has one amount for each of the
    instance's kinds of load. They leave from the node `depot`, and end at the depot `end` or "anywhere".

    A route costs `fixed_cost`, plus `cost_per_distance` for each unit of distance, `cost_per_hour` for its
    duration, and `cost_per_driving_hour` for its driving time.

    `shift` is the earliest departure and the latest end. `trips` may be `math.inf`. A stop is served only by
    a vehicle whose `skills` include all that it needs. Travel times are divided by `speed_factor`.
    """

    name: str = ""
    count: int | None = 1
    capacities: tuple[float, ...] = ()
    depot: int = 0
    end: int | Literal["anywhere"] | None = None
    fixed_cost: float = 0.0
    cost_per_distance: float | None = None
    cost_per_hour: float = 0.0
    cost_per_driving_hour: float = 0.0
    shift: tuple[float, float] | None = None
    max_duration: float | None = None
    max_distance: float | None = None
    max_stops: int | None = None
    trips: float | None = None
    skills: tuple[str, ...] = ()
    speed_factor: float = 1.0

    def __post_init__(self) -> None:
        name, values = as_name(self.name, "a vehicle type's name"), vars(self)
        what = f"the vehicle type {name!r}" if name else "a vehicle type"
        for key in ("count", "max_stops"):
            values[key] = optional(as_whole_number, values[key], f"{what}: {key}")
        for key in ("cost_per_distance", "max_duration", "max_distance", "trips"):
            values[key] = optional(as_number, values[key], f"{what}: {key}")
        for key in ("fixed_cost", "cost_per_hour", "cost_per_driving_hour", "speed_factor"):
            values[key] = as_number(values[key], f"{what}: {key}")
        if self.end != ANYWHERE:
            values["end"] = optional(as_whole_number, self.end, f'{what}: end, unless it is "{ANYWHERE}",')
        values.update(
            name=name,
            depot=as_whole_number(self.depot, f"{what}: depot"),
            capacities=tuple(as_array(self.capacities, f"{what}: capacities").ravel().tolist()),
            shift=optional(as_period, self.shift, f"{what}: the shift"),
            skills=tuple(sorted(set(as_names(self.skills, f"{what}: skills")))),
        )
        if fault := self._fault():
            raise InputError(f"{what}: {fault}")

    def _fault(self) -> str | None:
        values = vars(self)
        for key in _RATES:
            if values[key] is not None and not 0 <= values[key] < math.inf:
                return f"{key} must be a number from 0 up, not {values[key]:g}."
        for key in ("count", "max_stops", "max_duration", "max_distance", "speed_factor"):
            if values[key] is not None and not 0 < values[key] < math.inf:
                return f"{key} must be a number above 0, not {values[key]:g}."
        if min(self.capacities, default=0) < 0:
            return "a capacity must be a number from 0 up."
        return None if self.trips is None else trips_fault(self.trips)


# The dataclass writes its own __init__, so that is wrapped afterwards.
VehicleType.__init__ = refusing_wrong_arguments(VehicleType.__init__)  # type: ignore[method-assign]

_RATES = ("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_driving_hour")


def as_vehicle_types(values: Any, what: str) -> tuple[VehicleType, ...]:
    """Each may be given as a dictionary of its fields."""
    given = list(values) if isinstance(values, Iterable) else [values]
    if not all(isinstance(each, VehicleType | Mapping) for each in given):
        raise InputError(f"{what} must be a list of VehicleType, not {values!r:.80}.")
    return tuple(each if isinstance(each, VehicleType) else VehicleType(**each) for each in given)


def trips_fault(trips: float) -> str | None:
    if trips >= 1 and (trips == math.inf or trips.is_integer()):
        return None
    return f"trips must be a whole number from 1 up, not {trips:g}."


class Vehicle(NamedTuple):
    """One vehicle of a type, with the instance's defaults filled in. A limit that is not set is infinite."""

    name: str
    available: float  # how many there are of its type
    capacities: tuple[float, ...]
    depot: Depot
    end: Depot | None  # None if its routes end at their last customer
    fixed_cost: float
    cost_per_distance: float
    cost_per_minute: float  # of a route's duration
    cost_per_driving_minute: float
    shift_start: float
    shift_end: float
    max_duration: float
    max_distance: float
    max_stops: float
    trips: float
    skills: frozenset[str]
    speed_factor: float

    @property
    def earliest_departure(self) -> float:
        return max(self.shift_start, self.depot.opens)

    @property
    def latest_end(self) -> float:
        return min(self.shift_end, self.end.closes if self.end else math.inf)


class VehicleDefaults(NamedTuple):
    """What an instance states for all of its vehicles. The fields are those of `Instance`."""

    capacities: tuple[float, ...]
    open_routes: bool
    vehicle_cost: float
    minimise: Objective
    shift: tuple[float, float] | None
    max_duration: float | None
    max_distance: float | None
    max_stops: int | None
    trips: float

    def complete(self, given: VehicleType, depots: tuple[Depot, ...]) -> Vehicle:
        end = given.end if given.end is not None else ANYWHERE if self.open_routes else given.depot
        has_rates = given.cost_per_distance is not None or given.cost_per_driving_hour > 0
        by_time = self.minimise == "time" and not has_rates
        per_distance = float(not by_time) if given.cost_per_distance is None else given.cost_per_distance
        shift_start, shift_end = given.shift or self.shift or (0.0, math.inf)
        return Vehicle(
            name=given.name,
            available=given.count or math.inf,
            capacities=given.capacities or self.capacities,
            depot=depots[given.depot],
            end=None if end == ANYWHERE else depots[end],
            fixed_cost=given.fixed_cost + self.vehicle_cost,
            cost_per_distance=per_distance,
            cost_per_minute=given.cost_per_hour / MINUTES_PER_HOUR,
            cost_per_driving_minute=1.0 if by_time else given.cost_per_driving_hour / MINUTES_PER_HOUR,
            shift_start=shift_start,
            shift_end=shift_end,
            max_duration=given.max_duration or self.max_duration or math.inf,
            max_distance=given.max_distance or self.max_distance or math.inf,
            max_stops=given.max_stops or self.max_stops or math.inf,
            trips=given.trips or self.trips,
            skills=frozenset(given.skills),
            speed_factor=given.speed_factor,
        )
