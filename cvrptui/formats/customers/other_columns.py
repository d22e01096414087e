"""The columns of a customer list that have no role: which are refused, warned about, or just kept."""

import re
from collections.abc import Collection

from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import guess_role, header_key, unsupported_constraint
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import is_number, parse_number
from cvrptui.problem.errors import InputError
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
# A time of day, unless it follows a date: that is more likely the moment when the order came in.
_CLOCK_TIME = re.compile(r"\D{0,20}\d{1,2}(?:[:h]\d\d| ?[ap]m\b)", re.IGNORECASE)
_CAPACITY = re.compile("(?:vehicle|truck)?capacity")
_RESULT_HEADERS = ["route", "stop", "customer", "name", "demand", "load", "leg", "distance"]
_PICKUP_TYPE = re.compile(r"pick[ _-]?up|backhaul|collection|abholung|recogida")
_DEPOT_OF_STOP = re.compile("(?:depot|warehouse)(?:id|name|no|code)?")


def is_own_result(headers: list[str]) -> bool:
    """Whether this is the table of stops that `solve --out` writes."""
    return headers[: len(_RESULT_HEADERS)] == _RESULT_HEADERS


def refuse_unsupported_columns(stops: Stops) -> None:
    header = stops.header
    kinds = list(map(str.lower, stops.column("type") or []))
    pickups = [node for node, kind in enumerate(kinds) if _PICKUP_TYPE.fullmatch(kind)]
    # Routes that only collect are the same problem as routes that only deliver.
    if pickups and len(pickups) < len(kinds) - 1:
        raise InputError(
            f"{stops.place(pickups[0])}: pickups among deliveries are not supported. Remove or rename the "
            f"column {quoted(header.title('type'))} if all are to count as deliveries."
        )
    chosen = {header.columns[role] for role in header.named}
    for column, title in enumerate(header.row.cells):
        what = None if column in chosen else unsupported_constraint(title)
        if what and _is_filled(stops.cells(column)):
            raise InputError(
                f"{header.place}: {what} are not supported. "
                f"Remove or rename the column {quoted(title)} if the routes need not obey it."
            )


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


def note_unused_columns(stops: Stops, unused: Collection[int], draft: Draft) -> None:
    header = stops.header
    by_constraint: dict[str, list[str]] = {}
    for column in unused:
        title = header.row.cells[column]
        by_constraint.setdefault(_possible_constraint(title, stops.cells(column)), []).append(title)
    draft.unused_columns, draft.header_place = by_constraint.pop("", []), header.place
    for what, titles in by_constraint.items():
        draft.warnings.append(
            f"{header.place}: the routes do not keep to {quoted_list(titles)}, since {what} are not "
            "supported."
        )


def _possible_constraint(title: str, cells: list[str]) -> str:
    if not _is_filled(cells) or (guess_role(title) or ("",))[0] == "service":
        return ""
    key = header_key(title)
    if _shared_capacity(title, cells):
        return ""
    if _DEPOT_OF_STOP.fullmatch(key) and len(set(cells) - {""}) > 1:
        return "several depots"
    for what, pattern in _POSSIBLE_CONSTRAINTS.items():
        if pattern.search(key):
            return what
    sample = [cell for cell in cells[:200] if cell]
    return "time windows" if 2 * sum(bool(_CLOCK_TIME.match(cell)) for cell in sample) > len(sample) else ""


def _shared_capacity(title: str, cells: list[str]) -> str | None:
    """The one number in a column of capacities. None for any other column, or if the vehicles differ."""
    values = list(set(cells) - {"", "0"}) if _CAPACITY.fullmatch(header_key(title)) else []
    return values[0] if len(values) == 1 and is_number(values[0]) else None


def _is_filled(cells: list[str]) -> bool:
    return any(cell not in ("", "0") for cell in cells)
