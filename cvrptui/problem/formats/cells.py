"""Rows and cells of a table as spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.numbers import Mark

DELIMITERS = ("\t", ";", ",", "|", " ")
_LINE = re.compile(r".*\n|.+")


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed


def rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that hold anything."""
    lines = (found[0] for found in _LINE.finditer(text))
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(
                    f"{source}:{line}: a quotation mark opens here and is not closed on this row."
                )
            if any(trimmed):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}:{line}: this row cannot be read ({error}). Is a quote left open?"
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may have several lines, as an address does, but not ones that look like rows of numbers."""
    numbers = re.compile(rf'{re.escape(delimiter)} *+[-\d.]++"? *+(?:{re.escape(delimiter)}|$)')
    return any(
        "\n" in cell and all(map(numbers.search, cell.strip().split("\n")[:2])) and delimiter != " "
        for cell in cells
    )


def decimal_mark(own: Mark | None, elsewhere: set[Mark], delimiter: str, has_commas: bool) -> Mark | None:
    """A column's mark, from its own cells, the other columns or the delimiter. None if unclear."""
    if own:
        return own
    if not has_commas and delimiter != ";" and "," not in elsewhere:
        return "."
    # Semicolons suggest decimal commas, even beside coordinates that were pasted with points.
    if len(elsewhere) != 1 or (has_commas and delimiter == ";" and "." in elsewhere):
        return None
    return next(iter(elsewhere))
