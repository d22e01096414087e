"""Numbers as people and spreadsheets spell them: 1234.5, 1234,5, 1.234,5 or 1 234.5."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import LARGEST_VALUE

Mark = Literal[".", ","]  # what stands before the decimals


def _spelling(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separators}]\d{{2,3}})*[{separators}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS: dict[Mark, re.Pattern[str]] = {".": _spelling(".", ", '’"), ",": _spelling(",", ". '’")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")


def shown_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark of the first cell that can be read in only one way. 1,5 can; 1,500 cannot."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def is_number(cell: str) -> bool:
    return any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values())


def parse_numbers(cells: Sequence[str], mark: Mark | None, place: Callable[[int], str]) -> FloatArray:
    """`place` words where a cell is, as in "a.csv:3: the demand". Without a `mark`, 1.500 is refused."""
    values = plain_numbers(cells) if mark == "." else None
    if mark == "," and "." not in "".join(cells):
        values = plain_numbers([cell.replace(",", ".") for cell in cells])
    if values is not None:
        return values
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = _number(cell, mark)
        except ValueError as fault:
            raise InputError(f"{place(index)} {fault}") from None
    return values


def plain_numbers(cells: Sequence[str]) -> FloatArray | None:
    """The quick way, for cells that are all spelled as programs spell them."""
    if _NOT_PLAIN.search("".join(cells)):
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if (np.abs(values) < LARGEST_VALUE).all() else None


def parse_number(cell: str, place: str) -> float:
    return float(parse_numbers([cell], mark_or_point([cell]), lambda _: place)[0])


def mark_or_point(cells: Sequence[str]) -> Mark | None:
    """The mark for files in which a point needs no proof, though a comma does."""
    return shown_mark(cells) if "," in "".join(cells) else "."


def quoted(text: str) -> str:
    """A user's text in a message, cut short if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _number(cell: str, mark: Mark | None) -> float:
    if not cell:
        raise ValueError("is empty. Fill it in.")
    fitting = [each for each in ([mark] if mark else _SPELLINGS) if _SPELLINGS[each].fullmatch(cell)]
    if not fitting:
        if is_number(cell):
            raise ValueError(f"is {quoted(cell)}, but other numbers have {mark!r} before their decimals.")
        raise ValueError(f"is {quoted(cell)}, which is not a number.")
    value, *others = (float(cell.translate(_TO_PLAIN[each])) for each in fitting)
    if others and others[0] != value:
        small, large = sorted([value, others[0]], key=abs)
        raise ValueError(
            f"is {quoted(cell)}, which may mean {small:g} or {large:.0f}. "
            "Leave out the thousands separator, or write a fourth decimal."
        )
    if abs(value) >= LARGEST_VALUE:
        raise ValueError(f"is {quoted(cell)}, beyond the limit of 2^53 (9e15). Use a smaller number or unit.")
    return value
