"""The lines of the old benchmarks' text formats, which are rows of numbers with spaces between them."""

from collections.abc import Sequence
from typing import NamedTuple

from cvrptui.formats.limits import MAX_NODES, has_too_many_rows
from cvrptui.formats.numbers import parse_numbers
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

_SIGNED = ("x", "y")


class WordedRow(NamedTuple):
    line: int
    words: list[str]


def worded_rows(text: str, source: str) -> list[WordedRow]:
    """The lines that are not blank."""
    if has_too_many_rows(text):
        raise InputError(f"{source}: more rows than the limit of {MAX_NODES:,} nodes.")
    lines = enumerate(text.split("\n"), start=1)
    return [WordedRow(number, words) for number, line in lines if (words := line.split())]


def number_table(rows: Sequence[WordedRow], columns: Sequence[str], source: str) -> FloatArray:
    """A row for each of `rows`, which must have just these columns. Only coordinates may be negative."""
    for line, words in rows:
        if len(words) != len(columns):
            raise InputError(
                f"{source}:{line}: this row should hold {len(columns)} numbers ({', '.join(columns)}), but "
                f"it is {quoted(' '.join(words))}."
            )

    def place(cell: int) -> str:
        row, column = divmod(cell, len(columns))
        return f"{source}:{rows[row].line}: the {columns[column]}"

    numbers = parse_numbers([word for _, words in rows for word in words], ".", place)
    for cell in (numbers < 0).nonzero()[0].tolist():
        if columns[cell % len(columns)] not in _SIGNED:
            raise InputError(f"{place(cell)} is negative.")
    return numbers.reshape(-1, len(columns))


def check_windows(rows: Sequence[WordedRow], windows: FloatArray, source: str) -> FloatArray:
    for row in (windows[:, 0] > windows[:, 1]).nonzero()[0].tolist():
        raise InputError(f"{source}:{rows[row].line}: the time window ends before it begins.")
    return windows


def count_in(row: WordedRow, value: float, what: str, source: str) -> int:
    if value < 1 or not value.is_integer():
        raise InputError(f"{source}:{row.line}: the {what} must be a whole number above 0, not {value:g}.")
    return int(value)
