"""Numbers as people and spreadsheets spell them: 1234.5, 1234,5, 1.234,5 or 1 234.5."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np

from cvrptui.formats.row_faults import RowFault, refuse_rows
from cvrptui.problem.arguments.roads import means_no_road
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import LARGEST_VALUE
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

Mark = Literal[".", ","]  # the decimal mark

NO_ROAD_HINT = "Where there is no road, write inf."


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separators}]\d{{2,3}})*[{separators}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS: dict[Mark, re.Pattern[str]] = {
    ".": _number_pattern(".", ", '’"),
    ",": _number_pattern(",", ". '’"),
}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")
_NUMBER_WITH_UNIT = re.compile(r"([\d., ]*\d) ?([^\W\d_]+3?\.?)")
_NO_ROAD_WORDS = {"inf", "+inf", "infinity", "∞", "null", "none"}
# Full-width digits and signs, then the two sets of Arabic digits with their marks, and Devanagari digits.
_TO_ASCII = str.maketrans(
    "０１２３４５６７８９．，－＋" + "٠١٢٣٤٥٦٧٨٩٫" + "۰۱۲۳۴۵۶۷۸۹" + "०१२३४५६७८९",
    "0123456789.,-+" + "0123456789." + "0123456789" + "0123456789",
)


def with_ascii_digits(cells: list[str]) -> list[str]:
    return cells if "".join(cells).isascii() else [cell.translate(_TO_ASCII) for cell in cells]


def without_shared_unit(cells: list[str]) -> list[str]:
    """Cells such as "4 kg" without their unit, provided that all have the same one."""
    if not shared_unit(cells):
        return cells
    return [match[1] if (match := _NUMBER_WITH_UNIT.fullmatch(cell)) else cell for cell in cells]


def shared_unit(cells: list[str]) -> str:
    """The unit that follows every number, such as "kg", or else nothing."""
    if not re.search(r"[^\W\deE]", "".join(cells)):
        return ""
    matches = [_NUMBER_WITH_UNIT.fullmatch(cell) for cell in cells]
    units = {
        match[2].lower() if match else ""
        for match, cell in zip(matches, cells, strict=True)
        if cell not in ("", "-", "0") and not is_no_road(cell)
    }
    return units.pop() if len(units) == 1 else ""


def find_decimal_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark of the first cell that can be read in only one way. 1,5 can; 1,500 cannot."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def is_number(cell: str) -> bool:
    cell = cell.translate(_TO_ASCII)
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def parse_numbers(
    cells: Sequence[str], mark: Mark | None, place: Callable[[int], str], name: str = ""
) -> FloatArray:
    """Without a `mark`, a cell that could be read in two ways, such as 1.500, is refused.

    `place` takes a cell's index and gives the start of an error, such as "a.csv:3: the demand". With
    the `name` of a list's column, the error has the faults of all its rows.
    """
    values = parse_plain_numbers(cells) if mark == "." else None
    if mark == "," and "." not in "".join(cells):
        values = parse_plain_numbers([cell.replace(",", ".") for cell in cells])
    if values is not None:
        return values
    values, faults = np.empty(len(cells)), []
    for index, cell in enumerate(cells):
        try:
            values[index] = _parse_cell(cell, mark)
        except ValueError as fault:
            if not name:
                raise InputError(f"{place(index)} {fault}") from None
            kind = f"the {name} {'cannot be read as a number' if cell else 'is empty'}"
            faults.append(RowFault(index, kind, f"{place(index)} {fault}"))
    refuse_rows(faults)
    return values


def is_no_road(cell: str) -> bool:
    """Whether a distance is a word for infinity, or the largest integer of some program."""
    if cell.lower() in _NO_ROAD_WORDS:
        return True
    is_large = len(cell) >= 10 or "e" in cell.lower()
    try:
        return is_large and bool(means_no_road(np.array(float(cell.replace(",", ".")))))
    except ValueError:
        return False


def parse_distances(cells: list[str], mark: Mark | None, place: Callable[[int], str]) -> FloatArray:
    """As `parse_numbers`, with infinity where there is no road."""
    values = parse_plain_numbers(cells) if mark == "." else None
    if values is None:
        no_road = list(map(is_no_road, cells))
        numbers = ["0" if is_missing else cell for is_missing, cell in zip(no_road, cells, strict=True)]
        try:
            values = np.where(no_road, np.inf, parse_numbers(numbers, mark, place))
        except InputError as error:
            error.add_sentence(NO_ROAD_HINT)
            raise
    values[means_no_road(values)] = np.inf
    return values


def parse_plain_numbers(cells: Sequence[str]) -> FloatArray | None:
    """The fast path for cells such as -12.5 or 1e3. None if any cell is written in another way."""
    if _NOT_PLAIN.search("".join(cells)):
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if (np.abs(values) < LARGEST_VALUE).all() else None


def parse_number(cell: str, place: str) -> float:
    return float(parse_numbers([cell], decimal_mark_or_point([cell]), lambda _: place)[0])


def decimal_mark_or_point(cells: Sequence[str]) -> Mark | None:
    """For files that programs write: a point, unless there are commas, whose meaning the cells must show."""
    return find_decimal_mark(cells) if "," in "".join(cells) else "."


def _parse_cell(cell: str, mark: Mark | None) -> float:
    if not cell:
        raise ValueError("is empty. Fill it in.")
    cell = cell.translate(_TO_ASCII)
    fitting = [each for each in ([mark] if mark else _PATTERNS) if _PATTERNS[each].fullmatch(cell)]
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
