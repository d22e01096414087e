"""The rows of a customer list that are stops, and the numbers in their columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from cvrptui.formats.customers.header import GLOBE, PLANE, Header
from cvrptui.formats.customers.vocabulary import guess_role
from cvrptui.formats.limits import MAX_NODES, has_too_many_rows
from cvrptui.formats.numbers import (
    Mark,
    find_decimal_mark,
    is_number,
    parse_numbers,
    with_ascii_digits,
    without_shared_unit,
)
from cvrptui.formats.tables.table import Row, choose_decimal_mark, unify_decimal_marks
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text

NO_AMOUNT = ("", "-")

_MOST_ROWS_OF_TOTALS = 3  # a subtotal may stand above the total
_TOTAL = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|totale|totaal|toplam"
    r"|suma|razem|итого|всего|合计|合計|总计)\b"
)
_FOOTER = re.compile(
    r"^(?:exported|printed|generated|created|erstellt|page \d|seite \d"
    r"|\d+ (?:rows|records)|(?:source|notes?|stand):|\*)"
    r"|\d\d?[./]\d\d?[./]\d{4}|\d{4}-\d\d-\d\d"
)
_UNIT = re.compile(r"[(\[].*[)\]]|°|deg|degrees?|grad|dd|kgs?|t|tons?|lbs?|l|m|km|m3|pcs|units?|min|minutes")


@dataclass
class Stops:
    header: Header
    rows: list[Row]
    warnings: list[str] = field(default_factory=list)

    def cells(self, column: int) -> list[str]:
        try:
            return [cells[column] for _, cells in self.rows]
        except IndexError:  # some row is short, which is rare enough to take the slower way
            return [row.cell(column) for row in self.rows]

    def column(self, role: str) -> list[str] | None:
        return self.cells(self.header.columns[role]) if role in self.header.columns else None

    def place(self, node: int) -> str:
        return self.header.table.place(self.rows[node].line)

    def amounts(self, role: str) -> list[str]:
        """The cells of a column of demands or times, with 0 for an empty one."""
        cells = without_shared_unit(with_ascii_digits(self.column(role) or []))
        return ["0" if cell in NO_AMOUNT else cell for cell in cells]

    def parse_columns(self, cells: Mapping[str, list[str]], known_marks: set[Mark]) -> dict[str, FloatArray]:
        """Columns of numbers, by role. They are read together, since one may show another's decimal mark."""
        table = self.header.table
        cells = {role: unify_decimal_marks(column, table) for role, column in cells.items()}
        marks = {role: find_decimal_mark(column) for role, column in cells.items()}
        shown = known_marks | {mark for mark in marks.values() if mark}

        def parse(role: str) -> FloatArray:
            mark = choose_decimal_mark(marks[role], shown, table.delimiter, "," in "".join(cells[role]))
            return parse_numbers(cells[role], mark, lambda node: f"{self.place(node)}: the {role}")

        return {role: parse(role) for role in cells}


def read_stops(header: Header) -> Stops:
    stops = Stops(header, _rows_below(header))
    if len(stops.rows) > 1 and _is_row_of_units(stops.rows[0], header):
        stops.warnings.append(f"{stops.place(0)}: the row of units is ignored.")
        del stops.rows[0]
    while len(stops.rows) > 1 and _is_footer(stops.rows[-1]):
        stops.warnings.append(f"{stops.place(-1)}: the note below the list is ignored.")
        del stops.rows[-1]
    for _ in range(_MOST_ROWS_OF_TOTALS):
        if len(stops.rows) < 2 or not _ends_with_totals(stops):
            break
        stops.warnings.append(f"{stops.place(-1)}: the row of totals is ignored.")
        del stops.rows[-1]
    return stops


def _rows_below(header: Header) -> list[Row]:
    table, titles = header.table, header.row.cells
    too_many = InputError(f"{table.source}: more rows than the limit of {MAX_NODES:,} nodes.")
    if has_too_many_rows(table.text):
        raise too_many
    # Lists that were pasted together repeat the header.
    below = (row for row in table.rows() if row.line > header.row.line and row.cells != titles)
    rows = list(islice(below, MAX_NODES + 1))
    if len(rows) > MAX_NODES:
        raise too_many
    if not rows:
        raise InputError(f"{header.place}: there are no rows below the header.")
    for row in rows if table.delimiter else ():
        if any(row.cells[len(titles) :]):
            raise InputError(
                f"{table.place(row.line)}: this row has {len(row.cells)} cells but the header has "
                f"{len(titles)}. Put quotes around a name or number with {table.delimiter!r} in it."
            )
    return rows


def _cells_of(row: Row, header: Header, *roles: str) -> list[str]:
    return [row.cell(header.columns[role]) for role in roles if role in header.columns]


def _is_row_of_units(row: Row, header: Header) -> bool:
    """It has words where numbers belong. So that a stop is never dropped, they must also look like units."""
    words = [fold_text(cell) for cell in _cells_of(row, header, *PLANE, *GLOBE, "place", "demand")]
    if any(re.search(r"\d", word) and not _UNIT.fullmatch(word) for word in words):
        return False
    labels = _cells_of(row, header, "name", "id")
    is_unnamed = bool(labels) and not any(label.strip("-") for label in labels)
    return (is_unnamed and any(words)) or any(_UNIT.fullmatch(word) or guess_role(word) for word in words)


def _is_footer(row: Row) -> bool:
    """A single cell may also be a stop whose data is missing, so it must read like a note."""
    first, *others = filter(None, row.cells)
    return not others and _FOOTER.search(fold_text(first[:200])) is not None


def _ends_with_totals(stops: Stops) -> bool:
    """A customer may be called Total, so the last row must also lack a place or hold the sum."""
    header, last = stops.header, stops.rows[-1]
    first_cell = next(filter(None, last.cells))
    labels = [first_cell, *_cells_of(last, header, "name", "id")]
    is_called_total = any(_TOTAL.match(fold_text(label)) for label in labels)
    is_bare_sum = list(filter(None, last.cells)) == _cells_of(last, header, "demand") and is_number(
        first_cell
    )
    places = _cells_of(last, header, *PLANE, *GLOBE) or _cells_of(last, header, "place")
    if is_called_total and not all(places):
        return True
    if "demand" not in header.columns or not (is_called_total or (is_bare_sum and len(header.columns) > 1)):
        return False
    try:
        demands = stops.parse_columns({"demand": stops.amounts("demand")}, _marks_of(places))["demand"]
    except InputError:
        return False  # the fault is reported when the demands are read
    return bool(np.count_nonzero(demands) >= 3 and np.isclose(demands[:-1].sum(), demands[-1]))


def _marks_of(cells: list[str]) -> set[Mark]:
    return {mark} if (mark := find_decimal_mark(cells)) else set()
