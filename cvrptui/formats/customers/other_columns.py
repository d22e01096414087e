"""The columns of a customer list that have no role: which are warned about, and which are just kept."""

import re
from collections.abc import Collection

from cvrptui.formats.customers.rules.columns import holds_clock_times, is_filled, rule_role
from cvrptui.formats.customers.rules.pickups import PAIRS
from cvrptui.formats.customers.rules.vocabulary import WINDOW_ROLES, pairs_stops
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import guess_role, header_key
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import is_number, parse_number
from cvrptui.problem.text import quoted, quoted_list

# Headers that may hold a constraint, though they may as well be notes. So they get a warning, not a refusal.
_POSSIBLE_CONSTRAINTS = {
    "time windows": re.compile(
        "availab(?:le|ility)(?:from|to$|until|time|start|end|$)|opening(?!stock|balance)|open(?:from|until)|hours"
        "|windows?(?:from|to$|start|end|$)|slot|deadline|appointment|^(?:ready|due)(?:at|by|from|$)"
        "|^tw(?:[abel]|min|max|begin)?$|deliver(?:y|ed)?(?:time|from|to$|by|before|after)"
        "|offnung|lieferzeit|horari|horaire|ventana|janela|creneau|时间窗|時間帯|окно"
    ),
    "pickups": re.compile("pickup|backhaul|abholung|recogida"),
    "vehicles of different kinds": re.compile("^(?:vehicle|truck)(?:type|capacit)|skill"),
}
_WITH_VEHICLES = "Vehicles of different kinds count with a table of them, which --vehicles gives."
# What would make a column count, by the role that it would have or the constraint that it may hold.
_REMEDIES = {
    **dict.fromkeys(WINDOW_ROLES, "A time window counts with travel times, from --speed or --times."),
    "release": "A release time counts with travel times, from --speed or --times.",
    "needs": _WITH_VEHICLES,
    "vehicle": _WITH_VEHICLES,
    "prize": "A prize counts with --column prize=HEADER, or with --allow-unserved.",
    "time windows": "For time windows, give --column earliest=, latest= or window=, with --speed or --times.",
    "pickups": "For pickups that go back to the depot, name the amounts with --column pickup=HEADER.",
    "pairs": f"{PAIRS.capitalize()}.",
    "vehicles of different kinds": "For vehicles of different kinds, give --vehicles, with --column needs= "
    "or vehicle=.",
    "several depots": "For several depots, give each vehicle its depot with --vehicles, and each stop its "
    "vehicle with --column vehicle=.",
}
_NOT_KEPT = "the routes do not keep to"
_CAPACITY = re.compile("(?:vehicle|truck)?capacity")
_RESULT_HEADERS = ["route", "stop", "customer", "name", "demand", "load", "leg", "distance"]
_FLEET_RESULT_HEADERS = ["route", "vehicle", "trip", "stop", "customer", "name"]
_DEPOT_OF_STOP = re.compile("(?:depot|warehouse)(?:id|name|no|code)?")


def is_own_result(headers: list[str]) -> bool:
    """Whether this is the table of stops that `solve --out` writes."""
    return any(headers[: len(first)] == first for first in (_RESULT_HEADERS, _FLEET_RESULT_HEADERS))


def keep_columns(stops: Stops, consumed: Collection[int]) -> dict[str, list[str]]:
    """The columns that are not `consumed`, by header. A repeated header gets its column's number."""
    kept: dict[str, list[str]] = {}
    for column, title in enumerate(stops.header.row.cells):
        if title and column not in consumed:
            kept[f"{title} ({column + 1})" if title in kept else title] = stops.cells(column)
    return kept


def label_columns(stops: Stops, numbers: Collection[int]) -> dict[str, list[str]]:
    """The columns that a matrix could be labelled by: all but the `numbers`, even one without a header."""
    titles = stops.header.row.cells
    untitled = [column for column, title in enumerate(titles) if not title and column not in numbers]
    return keep_columns(stops, numbers) | {f"({column + 1})": stops.cells(column) for column in untitled}


def stated_capacity(stops: Stops, unused: Collection[int]) -> tuple[int, float] | None:
    """A column that gives every vehicle the same capacity, and that capacity."""
    for column in unused:
        if cell := _shared_capacity(stops.header.row.cells[column], stops.cells(column)):
            capacity = parse_number(cell, f"{stops.header.place}: the capacity")
            return (column, capacity) if capacity > 0 else None
    return None


def note_unused_columns(
    stops: Stops, unused: Collection[int], draft: Draft, roles_read: Collection[str]
) -> None:
    header = stops.header
    by_remedy: dict[str, list[str]] = {}
    for column in unused:
        title = header.row.cells[column]
        constraint = _possible_constraint(title, stops.cells(column))
        if any(header.columns.get(role) == column for role in ("needs", "vehicle")):
            constraint = "needs"  # --column names it, whatever its header
        is_replaced = constraint in roles_read
        remedy = (
            "--column gives its role to another column." if is_replaced else _REMEDIES.get(constraint, "")
        )
        by_remedy.setdefault(remedy, []).append(title)
    draft.unused_columns, draft.header_place = by_remedy.pop("", []), header.place
    for remedy, titles in by_remedy.items():
        draft.warnings.append(f"{header.place}: {_NOT_KEPT} {quoted_list(titles)}. {remedy}")


def forget_notes_on(titles: Collection[str], draft: Draft) -> None:
    """Take these columns, which count after all, out of the warnings of an earlier reading."""
    kept = []
    for warning in draft.warnings:
        start, found, rest = warning.partition(f": {_NOT_KEPT} ")
        names, _, remedy = rest.rpartition("'. ")
        listed = [title for title in draft.extra_columns if quoted(title) in f"{names}'"]
        if not found or not any(title in titles for title in listed):
            kept.append(warning)
        elif left := [title for title in listed if title not in titles]:
            kept.append(f"{start}{found}{quoted_list(left)}. {remedy}")
    draft.warnings = kept


def _possible_constraint(title: str, cells: list[str]) -> str:
    if not is_filled(cells) or (guess_role(title) or ("",))[0] == "service":
        return ""
    key = header_key(title)
    if _shared_capacity(title, cells):
        return ""
    if role := rule_role(title, cells):
        return role
    if pairs_stops(title):
        return "pairs"
    if _DEPOT_OF_STOP.fullmatch(key) and len(set(cells) - {""}) > 1:
        return "several depots"
    for what, pattern in _POSSIBLE_CONSTRAINTS.items():
        if pattern.search(key):
            return what
    return "time windows" if holds_clock_times(cells) else ""


def _shared_capacity(title: str, cells: list[str]) -> str | None:
    """The one number in a column of capacities. None for any other column, or if the vehicles differ."""
    values = list(set(cells) - {"", "0"}) if _CAPACITY.fullmatch(header_key(title)) else []
    return values[0] if len(values) == 1 and is_number(values[0]) else None
