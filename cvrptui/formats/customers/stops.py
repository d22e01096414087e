"""The rows of a customer list that are stops, and the numbers in their columns."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, product

import numpy as np

from cvrptui.formats.customers.header import GLOBE, PLANE, Header
from cvrptui.formats.customers.vocabulary import guess_role, is_depot_word
from cvrptui.formats.limits import MAX_NODES, has_too_many_rows
from cvrptui.formats.numbers import (
    Mark,
    find_decimal_mark,
    is_number,
    parse_numbers,
    with_ascii_digits,
    without_shared_unit,
)
from cvrptui.formats.row_faults import RowFault, refuse_rows
from cvrptui.formats.tables.table import (
    MergedRange,
    Row,
    choose_decimal_mark,
    first_stray_row,
    is_error_cell,
    refuse_long_rows,
    unify_decimal_marks,
)
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text, list_briefly, quoted

NO_AMOUNT = ("", "-", "–", "—")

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
    units: Row = field(default_factory=lambda: Row(0, []))  # the row of units below the header, if any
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

    def of_stop(self, node: int) -> str:
        """Such as " of 'Kiosk'", for a message. Nothing for a row without a name."""
        return self.label(node) and f" of {quoted(self.label(node))}"

    def label(self, node: int) -> str:
        return next(filter(None, _cells_of(self.rows[node], self.header, "name", "id")), "")

    def refuse(self, nodes: Iterable[int], kind: str, fault: Callable[[int], str]) -> None:
        """Raise for these rows, if there are any. `fault` gives the text of one's error."""
        refuse_rows(RowFault(node, kind, f"{self.place(node)}: {fault(node)}") for node in nodes)

    def amounts(self, role: str) -> list[str]:
        """The cells of a column of demands or times, with 0 for an empty one."""
        return _as_amounts(self.column(role) or [])

    def parse_amounts(self, columns: Mapping[str, int], known_marks: set[Mark]) -> list[FloatArray]:
        """Columns of numbers from 0 up, by what a message calls each."""
        cells = {what: _as_amounts(self.cells(column)) for what, column in columns.items()}
        numbers = self.parse_columns(cells, known_marks)
        for what, amounts in numbers.items():
            kind, negative = f"the {what} is negative", np.flatnonzero(amounts < 0).tolist()
            refuse_rows(RowFault(node, kind, f"{self.place(node)}: {kind}.") for node in negative)
        return list(numbers.values())

    def refuse_merged_cells(self, columns: Collection[int]) -> None:
        """A merged cell could hold the value of each of its rows, or that of all together."""
        table = self.header.table
        for merged, value, rows in self._merged_cells():
            for row, column in product(rows, columns):
                if column in merged.columns and (row.line, column) != (merged.lines[0], merged.columns[0]):
                    raise InputError(
                        f"{table.place(row.line)}: the cell under {quoted(self.header.row.cell(column))} is "
                        f"merged with others, so {quoted(value)} could hold for each or for all together. "
                        "Unmerge the cells, and give each its own value."
                    )

    def fill_merged_cells(self) -> None:
        """A text that is merged down a column, such as the name above several orders, holds for each row."""
        for merged, value, rows in self._merged_cells():
            for row in rows:
                row.cells[merged.columns[0]] = value

    def _merged_cells(self) -> Iterator[tuple[MergedRange, str, list[Row]]]:
        """Each range that starts in a stop's row and has a value, with that value and the stops' rows."""
        lines = [row.line for row in self.rows] if self.header.table.merged else []
        for merged in self.header.table.merged:
            rows = self.rows[bisect_left(lines, merged.lines.start) : bisect_left(lines, merged.lines.stop)]
            if rows and merged.columns and (value := rows[0].cell(merged.columns[0])):
                yield merged, value, rows

    def parse_columns(self, cells: Mapping[str, list[str]], known_marks: set[Mark]) -> dict[str, FloatArray]:
        """Columns of numbers, by role. They are read together, since one may show another's decimal mark."""
        table = self.header.table
        cells = {role: unify_decimal_marks(column, table) for role, column in cells.items()}
        marks = {role: find_decimal_mark(column) for role, column in cells.items()}
        shown = known_marks | {mark for mark in marks.values() if mark}

        def parse(role: str) -> FloatArray:
            mark = choose_decimal_mark(marks[role], shown, table.delimiter, "," in "".join(cells[role]))
            return parse_numbers(cells[role], mark, lambda node: f"{self.place(node)}: the {role}", role)

        return {role: parse(role) for role in cells}


def _as_amounts(cells: list[str]) -> list[str]:
    cells = with_ascii_digits(cells)
    empty = {cell for cell in set(cells) if cell in NO_AMOUNT or is_depot_word(cell)}
    return without_shared_unit(["0" if cell in empty else cell for cell in cells])


def read_stops(header: Header) -> Stops:
    stops = Stops(header, _rows_below(header))
    if len(stops.rows) > 1 and _is_row_of_units(stops.rows[0], header):
        stops.warnings.append(f"{stops.place(0)}: the row of units is ignored.")
        stops.units = stops.rows.pop(0)
    _drop_stray_cells(stops)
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
    refuse_long_rows(table, header.row, rows)
    return rows


def _cells_of(row: Row, header: Header, *roles: str) -> list[str]:
    return [row.cell(header.columns[role]) for role in roles if role in header.columns]


def _is_row_of_units(row: Row, header: Header) -> bool:
    """It has words where numbers belong. So that a stop is never dropped, they must also look like units."""
    words = [fold_text(cell) for cell in _cells_of(row, header, *PLANE, *GLOBE, "place", "demand")]
    if any(is_error_cell(cell) or is_depot_word(cell) for cell in row.cells):
        return False
    if any(re.search(r"\d", word) and not _UNIT.fullmatch(word) for word in words):
        return False
    labels = _cells_of(row, header, "name", "id")
    is_unnamed = bool(labels) and not any(label.strip("-") for label in labels)
    return (is_unnamed and any(words)) or any(_UNIT.fullmatch(word) or guess_role(word) for word in words)


def _drop_stray_cells(stops: Stops) -> None:
    rows, header = stops.rows, stops.header
    first_stray = first_stray_row(rows, lambda position: _is_too_little_for_a_stop(rows[position], header))
    while first_stray > 1 and header.has_places() and _is_beside_the_list(rows[first_stray - 1], header):
        first_stray -= 1
    if strays := [cell for row in rows[first_stray:] for cell in row.cells if cell]:
        cells = list_briefly(map(quoted, strays))
        stops.warnings.append(f"{stops.place(first_stray)}: what stands below the list is ignored: {cells}.")
        del rows[first_stray:]


def _is_beside_the_list(row: Row, header: Header) -> bool:
    return not any(_cells_of(row, header, *header.columns)) and len(list(filter(None, row.cells))) == 1


def _is_too_little_for_a_stop(row: Row, header: Header) -> bool:
    """A row with a place, or with a name and a demand, is a stop even if something is missing."""
    filled = list(filter(None, row.cells))
    if any(map(is_error_cell, filled)) or any(_cells_of(row, header, "place")):
        return False
    with_role = list(filter(None, _cells_of(row, header, *header.columns)))
    if header.has_places():
        is_unnamed = not any(_cells_of(row, header, "name", "id"))
        lacks_place = not any(re.search(r"\d", cell) for cell in _cells_of(row, header, *PLANE, *GLOBE))
        return len(with_role) <= 1 or (is_unnamed and lacks_place)
    if "demand" in header.columns:
        return len(filled) == 1 or not with_role
    return bool(header.columns) and not with_role and len(filled) == 1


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
