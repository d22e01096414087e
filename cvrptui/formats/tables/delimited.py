"""Delimited text, such as CSV, as a table."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from cvrptui.formats.limits import MAX_ROW_CHARACTERS
from cvrptui.formats.tables.table import CellTable, Row, is_error_cell
from cvrptui.problem.errors import InputError

_DELIMITERS = ("\t", ";", ",", "|", "，", " ")  # "，" is the full-width comma
_COMMENT_STARTS = ("#", "```")
_LONE_TAB = re.compile(r"[^\s,;] *+\t[ \t]*+[^\s,;]")
_LINE = re.compile(r".*\n|.+")


def delimited_tables(text: str, source: str) -> list[CellTable]:
    """The text read with each possible delimiter, the likeliest first. The caller sees which makes sense."""
    if re.search(r"[,;] *+\t|\t[,;]", top := text[:65_536]) and not _LONE_TAB.search(top):
        text = text.replace("\t", " ")  # these tabs only align what commas or semicolons separate
    return [
        CellTable(source, partial(_rows, text, delimiter, source), delimiter=delimiter, text=text)
        for delimiter in _DELIMITERS
    ]


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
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
            if any(trimmed) and not _is_comment(trimmed):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}:{line}: this row cannot be split into cells. Is a quote left open?"
        ) from None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(_COMMENT_STARTS) and not any(cells[1:]) and not is_error_cell(cells[0])


def _lines(text: str, delimiter: str, source: str) -> Iterator[str]:
    for number, found in enumerate(_LINE.finditer(text), start=1):
        if found.end() - found.start() > MAX_ROW_CHARACTERS:
            raise InputError(
                f"{source}:{number}: longer than the limit of {MAX_ROW_CHARACTERS:,} characters a row."
            )
        yield found[0].replace("\t", " ").strip() + "\n" if delimiter == " " else found[0]


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether an open quotation mark has drawn later rows into a cell.

    A cell may well have several lines, as an address does, but not with two delimited numbers in them.
    """
    between = re.escape(delimiter)
    number = r'"?[-.\d]++(?:,\d++)?"?' if delimiter != "," else r'"?[-.\d]++"?'
    numbers = re.compile(rf"(?:^|{between}) ?{number}{between} ?{number}(?:{between}|$)", re.MULTILINE)
    return any("\n" in cell and numbers.search(cell) for cell in cells)
