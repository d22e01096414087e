"""The values in the columns of a table of vehicles. An empty cell gives None."""

import math
import re

from cvrptui.formats.numbers import find_decimal_mark, parse_numbers, with_ascii_digits, without_shared_unit
from cvrptui.formats.tables.table import choose_decimal_mark, unify_decimal_marks
from cvrptui.formats.units import minutes_per_unit
from cvrptui.formats.vehicles.table import VehicleTable
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text, quoted
from cvrptui.problem.typed_times import SeveralPeriodsError, TimeReader, end_of_period

_UNLIMITED = ("unlimited", "inf", "any", "no limit", "∞")


def read_numbers(vehicles: VehicleTable, column: int | None) -> list[float | None]:
    """A word such as "unlimited" gives infinity."""
    table, written = vehicles.cell_table, with_ascii_digits(vehicles.cells(column))
    rows = [row for row, cell in enumerate(written) if cell and fold_text(cell) not in _UNLIMITED]
    cells = [re.sub("[€$£¥]", "", written[row]).strip() for row in rows]
    cells = unify_decimal_marks(without_shared_unit(cells), table)
    elsewhere = find_decimal_mark(cell for row in vehicles.rows for cell in row.cells)
    mark = choose_decimal_mark(
        find_decimal_mark(cells), {elsewhere} if elsewhere else set(), table.delimiter, "," in "".join(cells)
    )
    title = "" if column is None else quoted(vehicles.header.cells[column])
    numbers = parse_numbers(cells, mark, lambda index: f"{vehicles.row_place(rows[index])}: {title}")
    by_row = dict(zip(rows, numbers.tolist(), strict=True))
    return [by_row.get(row, math.inf) if cell else None for row, cell in enumerate(written)]


def read_durations(vehicles: VehicleTable, role: str) -> list[float | None]:
    return _read_times(vehicles, role, TimeReader(_unit(vehicles, role)))


def read_shifts(
    vehicles: VehicleTable, usual: tuple[float, float] | None
) -> list[tuple[float, float] | None]:
    """From one column of periods, or from a column for each end. An end that is missing is the usual one."""
    written = [cell for role in ("shift", "shift start", "shift end") for cell in vehicles.column(role)]
    whole, first, last = (
        TimeReader.for_times_of_day(written, _unit(vehicles, role))
        for role in ("shift", "shift start", "shift end")
    )
    starts, ends = _read_times(vehicles, "shift start", first), _read_times(vehicles, "shift end", last)
    usual_start, usual_end = usual or (0.0, math.inf)
    shifts = []
    for row, (cell, start, end) in enumerate(zip(vehicles.column("shift"), starts, ends, strict=True)):
        try:
            shift = whole.period(cell)
            if start is not None or end is not None:
                own_start, own_end = shift or (usual_start, usual_end)
                start = own_start if start is None else start
                shift = start, end_of_period(start, own_end if end is None else end)
        except SeveralPeriodsError:
            raise InputError(
                f"{vehicles.row_place(row)}: the shift {quoted(cell)} has a break, and breaks are not "
                "supported. Give each part a row of its own."
            ) from None
        except ValueError as fault:
            shift_named = f"the shift {quoted(cell)}" if cell else "the shift"
            raise InputError(f"{vehicles.row_place(row)}: {shift_named} {fault}.") from None
        shifts.append(shift)
    return shifts


def _unit(vehicles: VehicleTable, role: str) -> float:
    return minutes_per_unit(vehicles.title(role)) if role in vehicles.columns else 1.0


def _read_times(vehicles: VehicleTable, role: str, reader: TimeReader) -> list[float | None]:
    times = []
    for row, cell in enumerate(with_ascii_digits(vehicles.column(role))):
        try:
            times.append(reader.time(cell))
        except ValueError as fault:
            raise InputError(f"{vehicles.row_place(row)}: the {role} {quoted(cell)} {fault}.") from None
    return times
