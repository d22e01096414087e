"""The columns of a customer list that give its stops rules, and when each of them takes effect.

A list must give the same cost with the same options in every release. So a column that might be a mere
note counts only beside the option that it needs, such as --speed for one of deadlines.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from cvrptui.formats.customers.rules.pickups import PAIRS, read_pickups
from cvrptui.formats.customers.rules.times import SEVERAL_WINDOWS, read_times_of_day
from cvrptui.formats.customers.rules.vocabulary import TIME_ROLES, guess_rule, is_break_header, pairs_stops
from cvrptui.formats.customers.stops import NO_AMOUNT, Stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_travel_times
from cvrptui.problem.options.kinds import RULE_ROLES
from cvrptui.problem.text import quoted

COLUMN_READ = "column read: "  # with a header, a key of the origins, so that no column is read twice
# A time of day, unless it follows a date: that is more likely the moment when the order came in.
_CLOCK_TIME = re.compile(r"\D{0,20}\d{1,2}(?:[:h]\d\d| ?[ap]m\b)", re.IGNORECASE)
_AMONG_CLOCK_TIMES = re.compile(
    r"\d\d?(?:\.\d\d)?(?: ?[-–] ?\d\d?(?:\.\d\d)?)?|noon|any ?(?:time)?|n/a|-", re.I
)


def read_rules(stops: Stops, draft: Draft, options: ProblemOptions, marks: set[Mark]) -> list[int]:
    """Give the draft the rules of the columns that take effect, and return those columns."""
    by_role = _columns_in_effect(stops, draft, options)
    stops.refuse_merged_cells([*by_role.get("pickup", ()), *by_role.get("prize", ())])
    stops.fill_merged_cells()
    used = [column for columns in by_role.values() for column in columns]
    if pickups := by_role.pop("pickup", None):
        read_pickups(stops, pickups, draft, marks)
    column_of = {role: _only_column(stops, role, columns) for role, columns in by_role.items()}
    if times := {role: column_of[role] for role in TIME_ROLES if role in column_of}:
        _read_times(stops, times, draft)
    if "prize" in column_of:
        (prizes,) = stops.parse_amounts({"prize": column_of["prize"]}, marks)
        draft.prizes = np.where(np.isin(stops.cells(column_of["prize"]), NO_AMOUNT), math.inf, prizes)
    if "needs" in column_of:
        draft.needs = [(cell,) if cell else () for cell in stops.cells(column_of["needs"])]
    if "vehicle" in column_of:
        cells = stops.cells(column_of["vehicle"])
        draft.required_vehicles = ["" if cell.lower() in (*NO_AMOUNT, "any") else cell for cell in cells]
    draft.origins |= {COLUMN_READ + stops.header.row.cells[column]: stops.header.place for column in used}
    return used


def rule_role(title: str, cells: list[str]) -> str | None:
    """The role that a column would have by its header and its cells."""
    guess = guess_rule(title) if is_filled(cells) else None
    if guess is None or (guess.needs_clock_times and not holds_clock_times(cells)):
        return None
    return guess.role


def holds_clock_times(cells: list[str]) -> bool:
    sample = [cell for cell in cells[:200] if cell]
    clear = [cell for cell in sample if _CLOCK_TIME.match(cell)]
    alike = [cell for cell in sample if _AMONG_CLOCK_TIMES.fullmatch(cell)]
    return bool(clear) and 2 * len(clear + alike) > len(sample)


def is_filled(cells: list[str]) -> bool:
    return any(cell not in ("", "0") for cell in cells)


def _columns_in_effect(stops: Stops, draft: Draft, options: ProblemOptions) -> dict[str, list[int]]:
    header, enabled = stops.header, _enabled_roles(draft, options)
    named = {role: [header.columns[role]] for role in RULE_ROLES if role in header.named}
    taken = {header.columns[role] for role in header.named}
    guessed: dict[str, list[int]] = defaultdict(list)
    for column, title in enumerate(header.row.cells):
        if column in taken or title in draft.load_names or COLUMN_READ + title in draft.origins:
            continue
        guess = guess_rule(title)
        role = rule_role(title, stops.cells(column)) if guess else None
        if role == "":
            remedy = "Give it a role with --column earliest=, latest= or window=, or rename it."
            raise header.refusal(f"the column {quoted(title)} seems to be part of a time window", remedy)
        if guess and role and role not in named and (guess.is_sure or role in enabled):
            guessed[role].append(column)
    has_vehicles = "needs" in enabled
    by_role = {
        role: at for role, at in (guessed | named).items() if has_vehicles or role not in ("needs", "vehicle")
    }
    if gives_travel_times(options) or "vehicles" in options or "pickup" in by_role:
        _refuse_unsupported_columns(stops, taken)
    return by_role


def _enabled_roles(draft: Draft, options: ProblemOptions) -> set[str]:
    return {
        *(TIME_ROLES if gives_travel_times(options) else ()),
        *(("needs", "vehicle") if "vehicles" in options or draft.vehicle_types else ()),
        *(("prize",) if options.get("allow_unserved") else ()),
    }


def _refuse_unsupported_columns(stops: Stops, taken: Collection[int]) -> None:
    for column, title in enumerate(stops.header.row.cells):
        what = PAIRS if pairs_stops(title) else "breaks are not supported" if is_break_header(title) else ""
        if what and column not in taken and is_filled(stops.cells(column)):
            raise InputError(
                f"{stops.header.place}: {what}. Remove or rename the column {quoted(title)} if the routes "
                "need not obey it."
            )


def _only_column(stops: Stops, role: str, columns: list[int]) -> int:
    if len(columns) == 1:
        return columns[0]
    first, second = (quoted(stops.header.row.cells[column]) for column in columns[:2])
    fault = f"both {first} and {second} could be the {role}"
    if role in TIME_ROLES and role != "release":
        both = zip(stops.cells(columns[0]), stops.cells(columns[1]), strict=True)
        node = next((node for node, cells in enumerate(both) if all(cells)), 0)
        fault += f"{stops.of_stop(node)}, and {SEVERAL_WINDOWS}"
    raise stops.header.refusal(fault, f"Choose with --column {role}=HEADER.", role=role)


def _read_times(stops: Stops, columns: dict[str, int], draft: Draft) -> None:
    windows, releases = read_times_of_day(stops, columns)
    if releases is not None:
        draft.release_times = releases
    if windows is not None and draft.time_windows is not None:  # an instance keeps the windows that it has
        windows[:, 0] = np.maximum(windows[:, 0], draft.time_windows[:, 0])
        windows[:, 1] = np.minimum(windows[:, 1], draft.time_windows[:, 1])
    if windows is not None and (windows != (0, math.inf)).any():
        draft.time_windows = windows
