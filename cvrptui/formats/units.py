"""What a number measures, and in which unit, as far as its file says."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cvrptui.problem.text import fold_text


class Measure(NamedTuple):
    name: str  # as in "the legs are in minutes"
    kind: Literal["distance", "time", "cost"] | None = None
    size: float | None = None  # of its unit, in metres or seconds; None if only the kind is known

    def factor_to(self, other: "Measure") -> float | None:
        """What turns this unit into the other. None if either is unknown, or if their kinds differ."""
        return self.size / other.size if self.size and other.size and self.kind == other.kind else None

    def clashes_with(self, other: "Measure") -> bool:
        return bool(self.kind and other.kind and self.kind != other.kind)


UNKNOWN = Measure("an unstated unit")
COST = Measure("units of cost", "cost")
SOME_DISTANCE, SOME_TIME = Measure("a unit of distance", "distance"), Measure("a unit of time", "time")
METRES = Measure("metres", "distance", 1)
KILOMETRES = Measure("kilometres", "distance", 1000)
MILES = Measure("miles", "distance", 1609.344)
SECONDS = Measure("seconds", "time", 1)
MINUTES = Measure("minutes", "time", 60)
HOURS = Measure("hours", "time", 3600)

_UNIT_WORDS = {
    METRES: "m|met(?:er|re|ro)s?",
    KILOMETRES: "kms?|kilomet(?:er|re|ro)s?",
    MILES: "mi|miles?",
    SECONDS: "s|se[ck]s?|seconde?s?|sekunden|segundos",
    MINUTES: r"mins?|\w*minut(?:es?|en|os|i)",
    HOURS: "h|hrs?|hours?|std|stunden|heures|horas",
}
_KIND_WORDS = {
    SOME_DISTANCE: r"dist|dist[ae]n[cz]\w*|length|entfernung|strecke",
    SOME_TIME: r"\w*times?|durations?|\w*zeit|\w*dauer|duree|temps|tiempo|tempo",
}
TIMES_HAVE_UNIT = "times in a unit of the format"  # among the origins: no small time was meant as hours
_UNIT_OF = "unit of "
_BY_NAME = {measure.name: measure for measure in (COST, *_KIND_WORDS, *_UNIT_WORDS)}


def measure_named(title: str) -> Measure:
    """What a header or key such as "km", "Time (min)" or "distanceMeters" says. Of two units, neither."""
    words = re.findall(
        r"[a-z]+", fold_text(re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:200]).replace("'s", ""))
    )

    def named(patterns: Mapping[Measure, str]) -> list[Measure]:
        return [each for each, pattern in patterns.items() if any(re.fullmatch(pattern, w) for w in words)]

    kinds = named(_KIND_WORDS)
    units = [unit for unit in named(_UNIT_WORDS) if len(kinds) != 1 or not unit.clashes_with(kinds[0])]
    found = units or kinds
    return found[0] if len(found) == 1 else UNKNOWN


def minutes_per_unit(title: str) -> float:
    """The minutes in a plain number under this header: 1, unless it names another unit of time."""
    return measure_named(title).factor_to(MINUTES) or 1.0


@dataclass
class Measures:
    """The measure of each quantity that is added to the legs or compared with them."""

    legs: Measure = UNKNOWN
    max_distance: Measure = UNKNOWN
    service_times: Measure = UNKNOWN
    vehicle_cost: Measure = UNKNOWN
    objective: Measure = UNKNOWN  # what the file asks to minimise, if it says
    vehicle_types: Measure = UNKNOWN  # of the legs that the rates and limits of a file's own vehicles assume

    def as_origins(self) -> dict[str, str]:
        """An instance keeps its units among its `origins`, since a matrix or a limit may be added later."""
        return {_UNIT_OF + quantity: each.name for quantity, each in vars(self).items() if each != UNKNOWN}

    @classmethod
    def from_origins(cls, origins: Mapping[str, str]) -> "Measures":
        return cls(*(_BY_NAME.get(origins.get(_UNIT_OF + quantity, ""), UNKNOWN) for quantity in vars(cls())))


def without_units(origins: Mapping[str, str]) -> dict[str, str]:
    return {key: place for key, place in origins.items() if not key.startswith(_UNIT_OF)}


def without_origins_of(quantities: Collection[str], origins: Mapping[str, str]) -> dict[str, str]:
    """For quantities that are replaced: neither their place nor their unit holds any longer."""
    return {key: place for key, place in origins.items() if key.removeprefix(_UNIT_OF) not in quantities}
