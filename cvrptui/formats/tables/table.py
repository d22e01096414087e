"""A table as rows of text cells, whatever file or frame it came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import NamedTuple

from cvrptui.formats.numbers import Mark, find_decimal_mark
from cvrptui.problem.errors import InputError

_STORED_DECIMAL = re.compile(r"-?\d+\.\d*[1-9]")  # how a number cell appears: never with a final 0
_ERROR_CELL = re.compile(r"#(?:N/?[AVD]|[A-ZÄÖÜ¡¿/0_]{3,14}[!?]|GETTING_DATA)|Err:\d{3}")


class Row(NamedTuple):
    line: int  # its line in a text file, or else its number as the user would count it
    cells: list[str]  # without spaces around them

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class MergedRange(NamedTuple):
    """Cells of a sheet that show one value, which the first of them holds."""

    lines: range
    columns: range


@dataclass(frozen=True)
class CellTable:
    source: str  # what messages call it
    rows: Callable[[], Iterator[Row]]  # starts a new pass over the rows that are not empty
    unit: str = "line"  # what `Row.line` counts
    delimiter: str = ""  # empty unless the table is delimited text
    text: str = ""  # that text
    sheet: str = ""  # its name in a workbook
    starts_with_header: bool = False  # as a frame does; in other tables the header has to be found
    geometry: tuple[tuple[str, int], ...] = ()  # the role and column of each coordinate, if the format says
    merged: tuple[MergedRange, ...] = ()
    warnings: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        return describe_place(self.source, self.unit, line)


def describe_place(source: str, unit: str, number: int) -> str:
    """The start of a message, such as "a.csv:3" or "a.geojson, feature 3". Number 0 is the whole source."""
    if not number:
        return source
    return f"{source}:{number}" if unit == "line" else f"{source}, {unit} {number}"


def is_error_cell(cell: str) -> bool:
    """Whether a spreadsheet's formula failed here, as with #N/A or #REF!, in any language."""
    return _ERROR_CELL.fullmatch(cell) is not None


def holds_a_table(table: CellTable) -> bool:
    """As opposed to a sheet of notes."""
    return sum(len(list(filter(None, row.cells))) > 1 for row in islice(table.rows(), 20)) > 1


def refuse_long_rows(table: CellTable, header: Row, rows: Sequence[Row]) -> None:
    for row in rows if table.delimiter else ():
        if any(row.cells[len(header.cells) :]):
            raise InputError(
                f"{table.place(row.line)}: this row has {len(row.cells)} cells but the header has "
                f"{len(header.cells)}. Put quotes around a name or number with {table.delimiter!r} in it."
            )


def first_stray_row(rows: Sequence[Row], is_stray: Callable[[int], bool]) -> int:
    """Where scratch work starts, which an empty row sets off from the table. Without any, `len(rows)`."""
    usual_step = rows[1].line - rows[0].line if len(rows) > 2 else 1  # some files have every other line empty
    first = len(rows)
    for position in takewhile(is_stray, range(len(rows) - 1, 0, -1)):
        if rows[position].line - rows[position - 1].line > usual_step:
            first = position
    return first


def without_empty_end(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def unify_decimal_marks(cells: list[str], table: CellTable) -> list[str]:
    """In a workbook, number cells always show a point, but text cells beside them may have decimal commas."""
    if table.delimiter or "," not in "".join(cells):
        return cells
    if find_decimal_mark(cell for cell in cells if "," in cell) != ",":
        return cells
    return [cell.replace(".", ",") if _STORED_DECIMAL.fullmatch(cell) else cell for cell in cells]


def choose_decimal_mark(
    own: Mark | None, elsewhere: set[Mark], delimiter: str, has_commas: bool
) -> Mark | None:
    """A column's decimal mark, or None if it is unclear.

    The evidence is, in this order: the mark that its own cells show, the delimiter, and the marks that other
    columns show.
    """
    if own:
        return own
    if not delimiter and not has_commas:
        return "."
    if delimiter == ";" and has_commas:
        return None if "." in elsewhere else ","  # semicolons are used where the comma marks decimals
    if delimiter != ";" and not has_commas and "," not in elsewhere:
        return "."
    return next(iter(elsewhere)) if len(elsewhere) == 1 and delimiter else None
