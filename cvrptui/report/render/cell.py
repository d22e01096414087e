"""What a table's cell holds: plain text, never markup, which may carry a hint for some formats."""

from collections.abc import Sequence
from typing import Self


class Numeral(str):
    """A cell that may know the exact `value` of its first number, so that it can be given other decimals."""

    value: float | None = None

    @classmethod
    def of(cls, text: str, value: float | None) -> Self:
        cell = cls(text)
        cell.value = value
        return cell


class Strong(Numeral):
    """A cell to set in bold, where the format has it."""

    is_strong = True  # for the HTML template, which cannot ask for a class


class Remark(str):
    """A cell that, as text, runs on over the empty cells to its right and does not widen its column."""


class Valued(str):
    """A cell that does not begin with the number by which it sorts, such as "2.5 h"."""

    sort_value: float

    @classmethod
    def of(cls, text: str, sort_value: float) -> Self:
        cell = cls(text)
        cell.sort_value = sort_value
        return cell


Cell = str | None  # None where there is no value
Row = Sequence[Cell]


def value_of(cell: Cell) -> float | None:
    return cell.value if isinstance(cell, Numeral) else None


def reword(cell: str, text: str) -> str:
    """The cell with another text, but the same value and weight."""
    return type(cell).of(text, cell.value) if isinstance(cell, Numeral) else text


def bracketed(text: str) -> str:
    """Marks a value that is not comparable. The brackets are square, since spreadsheets read (5) as -5."""
    return f"[{text}]"
