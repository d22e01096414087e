"""The keywords of a TSPLIB file that describe the vehicles and limit the routes.

Those that start with VEHICLES_ are PyVRP's additions to the format, but for our own VEHICLES_MAX_STOPS.
"""

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import parse_number
from cvrptui.formats.tsplib.outline import Outline
from cvrptui.formats.tsplib.sections import read_node_rows
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted


def read_rules(file: Outline, draft: Draft) -> None:
    draft.vehicles, draft.origins["vehicles"] = read_count(file, "VEHICLES"), file.place("VEHICLES")
    draft.capacity = _fleet_amount(file, "CAPACITY", draft)
    draft.vehicle_cost = _fleet_amount(file, "VEHICLES_FIXED_COST", draft, zero_allowed=True) or 0.0
    draft.max_stops = read_count(file, "VEHICLES_MAX_STOPS")
    _read_service_times(file, draft)
    _read_length_limit(file, draft)


def read_count(file: Outline, key: str) -> int | None:
    value = _amount(file, key)
    if value is not None and not value.is_integer():
        raise InputError(f"{file.place(key)}: {key} must be a whole number, not {value:g}.")
    return None if value is None else int(value)


def _amount(file: Outline, key: str, *, zero_allowed: bool = False) -> float | None:
    if key not in file.parts:
        return None
    value = parse_number(file.parts[key].text, f"{file.place(key)}: {key}")
    if value < 0 or (value == 0 and not zero_allowed):
        raise InputError(f"{file.place(key)}: {key} must be above 0, not {value:g}.")
    return value


def _fleet_amount(file: Outline, key: str, draft: Draft, *, zero_allowed: bool = False) -> float | None:
    """A keyword's value, or that of its section, which has a row for each vehicle. All must be equal."""
    stated, section = _amount(file, key, zero_allowed=zero_allowed), f"{key}_SECTION"
    if section not in file.parts:
        return stated
    rows = read_node_rows(file.source, file.parts[section], ("value",))
    values = {*rows.values[:, 0].tolist(), *([] if stated is None else [stated])}
    if len(values) > 1:
        raise InputError(
            f"{file.place(section)}: vehicles of different kinds are not supported ({section}). "
            "Give every vehicle the same value."
        )
    if stated is None and 0 < len(rows.lines) < (draft.vehicles or 0):
        raise InputError(
            f"{file.place(section)}: {section} lists {len(rows.lines)} of the {draft.vehicles} vehicles. "
            f"List them all, or give one value for all as {key}."
        )
    if draft.vehicles is None and rows.lines:
        draft.vehicles, draft.origins["vehicles"] = len(rows.lines), file.place(section)
    return values.pop() if values else None


def _read_service_times(file: Outline, draft: Draft) -> None:
    stated = _amount(file, "SERVICE_TIME", zero_allowed=True)
    draft.service_time = stated or 0.0
    if "SERVICE_TIME_SECTION" not in file.parts:
        return
    assert draft.ids is not None
    section = read_node_rows(file.source, file.parts["SERVICE_TIME_SECTION"], ("service time",))
    time_of = dict(zip(section.row_of, section.values[:, 0].tolist(), strict=True))
    time_of.pop(draft.ids[draft.depot], None)
    for node in sorted(time_of.keys() - set(draft.ids))[:1]:
        line = section.lines[section.row_of[node]]
        raise InputError(f"{file.source}:{line}: {quoted(node)} has a service time, but no node has that id.")
    times = np.array([time_of.get(node, draft.service_time) for node in draft.ids])
    if len(distinct := np.unique(np.delete(times, draft.depot))) <= 1:
        draft.service_time = float(distinct.max(initial=0))
    else:
        times[draft.depot] = draft.service_time = 0
        draft.service_times = times


def _read_length_limit(file: Outline, draft: Draft) -> None:
    """DISTANCE and VEHICLES_MAX_DURATION count the service times. VEHICLES_MAX_DISTANCE does not."""
    stated = {
        key: _fleet_amount(file, key, draft, zero_allowed=True)
        for key in ("DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
    }
    limits = {key: limit for key, limit in stated.items() if limit}
    if not limits:
        return
    key = min(limits, key=limits.__getitem__)
    draft.max_distance, draft.origins["max_distance"] = limits[key], file.place(key)
    if key == "VEHICLES_MAX_DISTANCE" and (draft.service_time or draft.service_times is not None):
        if len(limits) > 1:
            raise InputError(
                f"{file.place(key)}: separate limits on a route's distance and on its duration are not "
                f"supported. Keep one of {' and '.join(limits)}."
            )
        draft.service_time, draft.service_times = 0.0, None
        draft.warnings.append(
            f"{file.place(key)}: the service times are ignored, since {key} limits only the distance driven. "
            "Call it DISTANCE if they are to count."
        )
