"""VROOM's jobs and vehicles as its input states them. Its units are seconds and metres."""

from typing import Any, NamedTuple

from cvrptui.formats.json_models import fields
from cvrptui.problem.errors import InputError

DEFAULT_COSTS = {"fixed": 0.0, "per_hour": 3600.0, "per_km": 0.0, "per_task_hour": 0.0}


class VroomEntry(NamedTuple):
    """A job, a vehicle or a depot, and how a message names it."""

    place: str
    values: dict[str, Any]

    def numbers(self, key: str) -> list[float]:
        value, place = self.values.get(key), f"{self.place}: {key}"
        listed = [] if value is None else value if isinstance(value, list) else [value]
        return [fields.number(each, place) for each in listed]

    def limit(self, key: str) -> float | None:
        return fields.limit(self.values.get(key), f"{self.place}: {key}")

    @property
    def site(self) -> str:
        """The same for all that are at one place."""
        index = self.values.get("location_index")
        return str(self.values.get("location") if index is None else index)

    @property
    def delivery(self) -> list[float]:
        return self.numbers("delivery") or self.numbers("amount")

    @property
    def skills(self) -> tuple[str, ...]:
        return tuple(f"skill {skill:.0f}" for skill in self.numbers("skills"))

    @property
    def costs(self) -> dict[str, float]:
        place = f"{self.place}: costs"
        stated = fields.record(self.values.get("costs") or {}, place)
        return {
            key: fields.number(stated.get(key, rate), f"{place}.{key}") for key, rate in DEFAULT_COSTS.items()
        }

    @property
    def speed_factor(self) -> float:
        """VROOM multiplies travel times by its inverse, which it rounds to two decimals."""
        (stated, *_) = self.numbers("speed_factor") or [1.0]
        if not 0.001 <= stated <= 5:
            raise InputError(f"{self.place}: speed_factor must be above 0 and at most 5, not {stated:g}.")
        return 100 / int(100 / stated + 0.5)

    def terminal(self, key: str) -> "VroomEntry | None":
        """A vehicle's "start" or "end", in the form of a job."""
        values = {"location": self.values.get(key), "location_index": self.values.get(f"{key}_index")}
        return None if all(value is None for value in values.values()) else VroomEntry(self.place, values)


def read_entries(value: Any, source: str, kind: str) -> list[VroomEntry]:
    entries = []
    for position, entry in enumerate(fields.items(value, f"{source}: {kind}s"), start=1):
        place = f"{source}, {kind} {position}"
        entries.append(VroomEntry(place, fields.record(entry, place)))
    return entries
