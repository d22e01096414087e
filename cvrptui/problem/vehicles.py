"""The vehicles and the depots of an instance. Every time is in minutes, counted from midnight."""

import math
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple

from cvrptui.problem.arguments.values import as_number, as_period, as_texts, as_whole_number, optional
from cvrptui.problem.errors import InputError

ANYWHERE: Final = "anywhere"
MINUTES_PER_HOUR = 60

Objective = Literal["distance", "time"]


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
        what = f"the vehicle type {self.name!r}" if self.name else "a vehicle type"
        values = vars(self)
        for key in ("count", "depot", "max_stops", *(["end"] if self.end != ANYWHERE else [])):
            values[key] = optional(as_whole_number, values[key], f"{what}: {key}")
        for key in (*_RATES, "max_duration", "max_distance", "trips", "speed_factor"):
            values[key] = optional(as_number, values[key], f"{what}: {key}")
        amounts = self.capacities if hasattr(self.capacities, "__len__") else [self.capacities]
        skills = [self.skills] if isinstance(self.skills, str) else self.skills
        values.update(
            name=str(self.name),
            capacities=tuple(as_number(amount, f"{what}: a capacity") for amount in amounts),
            shift=optional(as_period, self.shift, f"{what}: the shift"),
            skills=tuple(sorted(set(as_texts(skills, f"{what}: skills")))),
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
        if not all(0 <= amount < math.inf for amount in self.capacities):
            return "a capacity must be a number from 0 up."
        return None if self.trips is None else trips_fault(self.trips)


_RATES = ("fixed_cost", "cost_per_distance", "cost_per_hour", "cost_per_driving_hour")


def as_vehicle_types(values: Any, what: str) -> tuple[VehicleType, ...]:
    """Each may be given as a dictionary of its fields."""
    try:
        return tuple(each if isinstance(each, VehicleType) else VehicleType(**each) for each in values)
    except TypeError:
        raise InputError(f"{what} must be a list of VehicleType, not {values!r:.80}.") from None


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
