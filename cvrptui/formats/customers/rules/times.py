"""The columns of a customer list that hold times, in minutes."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import chain
from typing import TypeVar

import numpy as np

from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import is_depot_word
from cvrptui.formats.numbers import with_ascii_digits
from cvrptui.formats.row_faults import RowFault, refuse_rows
from cvrptui.formats.units import minutes_per_unit
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.text import format_clock, quoted
from cvrptui.problem.typed_times import SeveralPeriodsError, TimeReader, end_of_period

SEVERAL_WINDOWS = "several windows at one stop are not supported"

_LOCAL_DATE = re.compile(r"\b\d\d?[./]\d\d?[./]\d{4},? (?=\d)")
_Value = TypeVar("_Value")


def read_durations(stops: Stops, column: int) -> FloatArray:
    reader = TimeReader(_unit(stops, column))
    return np.array([minutes or 0.0 for minutes in _read(stops, column, stops.cells(column), reader.time)])


def read_times_of_day(
    stops: Stops, columns: Mapping[str, int]
) -> tuple[FloatArray | None, FloatArray | None]:
    """The time windows and the release times, from the columns with those roles."""
    cells = _without_shared_date({role: stops.cells(column) for role, column in columns.items()})
    # The two ends of a window are written alike, so a time of day in one column speaks for the other.
    of_windows = [cell for role in cells if role != "release" for cell in cells[role]]
    first_day = TimeReader.for_times_of_day([*of_windows, *cells.get("release", ())]).first_day

    def reader(role: str) -> TimeReader:
        alike = cells[role] if role == "release" else of_windows
        return TimeReader.for_times_of_day(alike, _unit(stops, columns[role]), first_day)

    def times(role: str, default: float) -> list[float]:
        found = (
            _read(stops, columns[role], cells[role], reader(role).time)
            if role in columns
            else [None] * len(stops.rows)
        )
        return [default if minutes is None else minutes for minutes in found]

    releases = np.array(times("release", 0.0)) if "release" in columns else None
    if columns.keys() <= {"release"}:
        return None, releases
    periods = (
        _read(stops, columns["window"], cells["window"], reader("window").period)
        if "window" in columns
        else None
    )
    windows = np.column_stack([times("earliest", 0.0), times("latest", math.inf)])
    faults = []
    for node, (start, end) in enumerate(windows.tolist()):
        opens, closes = (periods and periods[node]) or (0.0, math.inf)
        start, end = max(start, opens), min(end, closes)
        try:
            windows[node] = start, end_of_period(start, end)
        except ValueError as fault:
            window = f"{format_clock(start)}-{format_clock(end)}"
            message = f"{stops.place(node)}: the window {window}{stops.of_stop(node)} {fault}."
            faults.append(RowFault(node, "the window ends before it begins", message))
    refuse_rows(faults)
    return windows, releases


def _without_shared_date(cells: dict[str, list[str]]) -> dict[str, list[str]]:
    """3/2/2026 is in March or in February, which does not matter if there is no other date."""
    if len(set(_LOCAL_DATE.findall("|".join(chain(*cells.values()))))) != 1:
        return cells
    return {role: [_LOCAL_DATE.sub("", cell) for cell in column] for role, column in cells.items()}


def _unit(stops: Stops, column: int) -> float:
    return minutes_per_unit(f"{stops.header.row.cells[column]} {stops.units.cell(column)}")


def _read(
    stops: Stops, column: int, cells: list[str], parse: Callable[[str], _Value | None]
) -> list[_Value | None]:
    cells, values = with_ascii_digits(cells), dict[str, _Value | None]()
    title, faults = quoted(stops.header.row.cells[column]), dict[str, str]()
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = None if is_depot_word(cell) else parse(cell)
        except ValueError as fault:
            more = f", but {SEVERAL_WINDOWS}" if isinstance(fault, SeveralPeriodsError) else ""
            faults[cell] = f"{fault}{more}. Change it, or rename the column if the routes need not obey it."
    stops.refuse(
        (node for node, cell in enumerate(cells) if cell in faults),
        f"{title} cannot be read",
        lambda node: f"{quoted(cells[node])}, the {title}{stops.of_stop(node)}, {faults[cells[node]]}",
    )
    return [values[cell] for cell in cells]
