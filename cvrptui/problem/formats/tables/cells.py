"""Rows and cells of a table as spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.limits import MAX_ROW_CHARACTERS
from cvrptui.problem.formats.numbers import Mark

DELIMITERS = ("\t", ";", ",", "|", " ")
_REMARKS = ("#", "```")
_LINE = re.compile(r".*\n|.+")


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that hold anything, without comments."""
    reader = csv.reader(_lines(text, delimiter, source), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(
                    f"{source}:{line}: a quotation mark opens here and is not closed on this row."
                )
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed) and not (trimmed[0].startswith(_REMARKS) and not any(trimmed[1:])):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}:{line}: this row cannot be read ({error}). Is a quote left open?"
        ) from None


def decimal_mark(own: Mark | None, elsewhere: set[Mark], delimiter: str, has_commas: bool) -> Mark | None:
    """A column's mark, from its own cells, the other columns or the delimiter. None if unclear."""
    if own:
        return own
    if delimiter == ";" and has_commas:
        return None if "." in elsewhere else ","  # semicolons are there to leave the comma for decimals
    if delimiter != ";" and not has_commas and "," not in elsewhere:
        return "."
    return next(iter(elsewhere)) if len(elsewhere) == 1 else None


def _lines(text: str, delimiter: str, source: str) -> Iterator[str]:
    for number, found in enumerate(_LINE.finditer(text), start=1):
        if found.end() - found.start() > MAX_ROW_CHARACTERS:
            raise InputError(
                f"{source}:{number}: longer than the limit of {MAX_ROW_CHARACTERS:,} characters a row."
            )
        yield found[0].replace("\t", " ").strip() + "\n" if delimiter == " " else found[0]


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may have several lines, as an address does, but none with two cells of numbers in it."""
    between = re.escape(delimiter)
    number = r'"?[-.\d]++(?:,\d++)?"?' if delimiter != "," else r'"?[-.\d]++"?'
    numbers = re.compile(rf"(?:^|{between}) ?{number}{between} ?{number}(?:{between}|$)", re.MULTILINE)
    return any("\n" in cell and numbers.search(cell) for cell in cells)
