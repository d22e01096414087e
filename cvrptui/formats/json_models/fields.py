"""Taking checked values out of parsed JSON. In each function, `place` says where the value stands."""

import json
import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from cvrptui.formats.draft import Draft
from cvrptui.formats.limits import MAX_NODES
from cvrptui.formats.numbers import parse_plain_numbers
from cvrptui.problem.conventions import LARGEST_VALUE
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions, gives_travel_times
from cvrptui.problem.text import quoted, quoted_list

_LARGEST_INTEGER = 2**31 - 1

# What a key asks of the routes, by a part of its name in small letters without punctuation.
_UNSUPPORTED = {
    "timewindow|^tw|readytime|duedate|duetime|deadline|earliest|latest": "time windows",
    "shipment|pickup.*deliver": "paired pickups and deliveries",
    "pickup|backhaul": "pickups",
    "break": "drivers' breaks",
    "skill|allowedvehicle|compatib": "rules on which vehicle may serve a stop",
    "penalt|prize|disjunction": "optional customers",
    "reload|refill": "reloads",
    "^depots$": "problems with more than one depot",
}
_SOUNDS_LIKE_A_CONSTRAINT = re.compile(
    "^max|^min(?!utes)|maximum|limit|capacit|demand|weights|volumes|preceden"
)


def number(value: Any, place: str, *, signed: bool = False) -> float:
    if isinstance(value, str) and (parsed := parse_plain_numbers([value.strip()])) is not None:
        value = parsed.item()  # some programs write every number as text
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < LARGEST_VALUE:
        raise InputError(f"{place} must be a number below 2^53, not {_as_written(value)}.")
    if value < 0 and not signed:
        raise InputError(f"{place} must not be negative, but it is {value}.")
    return float(value)


def whole_number(value: Any, place: str) -> int:
    amount = number(value, place)
    if not amount.is_integer():
        raise InputError(f"{place} must be a whole number, not {value}.")
    return int(amount)


def limit(value: Any, place: str) -> float | None:
    """None for a limit that is left out, or that is so large as to mean none."""
    if value is None or (isinstance(value, int | float) and value >= _LARGEST_INTEGER):
        return None
    if not number(value, place):
        raise InputError(f"{place} must be above 0.")
    return float(value)


def items(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list, not {_as_written(value)}.")
    if len(value) > MAX_NODES:
        raise InputError(f"{place} has more entries than the limit of {MAX_NODES:,} nodes.")
    return value


def record(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object with keys, not {_as_written(value)}.")
    return value


def degrees(latitude: Any, longitude: Any, place: str) -> list[float]:
    point = [
        number(latitude, f"{place}: the latitude", signed=True),
        number(longitude, f"{place}: the longitude", signed=True),
    ]
    if abs(point[0]) > 90 or abs(point[1]) > 180:
        raise InputError(
            f"{place}: latitude {latitude} and longitude {longitude} are no place. Are they swapped?"
        )
    return point


def period(value: Any, place: str) -> tuple[float, float]:
    """A time window, or None for any time."""
    if value is None:
        return 0.0, math.inf
    if len(items(value, place)) != 2:
        raise InputError(f"{place} must be a start and an end, not {_as_written(value)}.")
    if isinstance(value[0], list):
        raise InputError(f"{place}: several time windows at one stop are not supported. Keep one.")
    is_endless = isinstance(value[1], int | float) and value[1] >= _LARGEST_INTEGER
    start, end = number(value[0], place), math.inf if is_endless else number(value[1], place)
    if end < start:
        raise InputError(f"{place}: the time window {_as_written(value)} ends before it begins.")
    return start, end


def asks_about_time(options: ProblemOptions) -> bool:
    """Whether the options need a file's times even if its own rules do not."""
    is_asked = any(key in options for key in ("shift", "max_duration", "reload_time"))
    return is_asked or options.get("minimise") == "time" or gives_travel_times(options)


def do_without_demands(draft: Draft, options: ProblemOptions, lack: str) -> None:
    """With neither demands nor capacities, loads are no rule."""
    if "demand" in options:
        return
    if draft.capacity is not None or "capacity" in options:
        raise OptionNeededError(
            f"{draft.source}: {lack}. Give every stop the same with --demand 1.", "demand"
        )
    draft.capacity = 1.0


def unsupported(place: str, what: str, key: str) -> InputError:
    return InputError(
        f"{place}: {what} are not supported here. Remove {quoted(key)} if the routes need not obey it."
    )


def check_other_keys(fields: Mapping[str, Any], known: Collection[str], place: str) -> list[str]:
    """Refuse a key that holds a constraint. Returns the other keys that are not `known`, for a warning."""
    others = [key for key, value in fields.items() if key not in known and value not in (None, [], {}, "")]
    for key in others:
        for pattern, what in _UNSUPPORTED.items():
            if re.search(pattern, plain_key(key)):
                raise unsupported(place, what, key)
        if _SOUNDS_LIKE_A_CONSTRAINT.search(plain_key(key)):
            raise InputError(
                f"{place}: {quoted(key)} is not supported. Remove it if the routes need not obey it."
            )
    return others


def unused_key_warnings(keys: Collection[str], source: str) -> list[str]:
    return [f"{source}: keys not used: {quoted_list(dict.fromkeys(keys))}."] if keys else []


def great_circle_warnings(source: str, tool: str, options: ProblemOptions) -> list[str]:
    warning = (
        f"{source}: there is no matrix, so distances are great-circle kilometres, whereas {tool} uses roads. "
        "Give those with --matrix."
    )
    return [] if "matrix" in options else [warning]


def plain_key(key: str) -> str:
    """One spelling for "num_vehicles" and "NumVehicles"."""
    return re.sub("[^a-z]", "", key.lower())


def _as_written(value: Any) -> str:
    """A value as JSON spells it, cut short if it is long."""
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."
