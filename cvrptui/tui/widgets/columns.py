"""How a table's columns are described and share its width."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rich.cells import cell_len, set_cell_size

from cvrptui.problem.text import printable
from cvrptui.tui.theme import Toned

R = TypeVar("R")


@dataclass(frozen=True)
class Column(Generic[R]):
    title: str
    width: int  # the least that it needs
    cell: Callable[[R], str | Toned]
    order: Callable[[R], Any] | None = None  # what it sorts by; rows that give None go last
    right: bool = False
    most: int = 0  # the width that it grows to where there is room
    spare: int = 0  # columns with a higher number are left out first where there is none


def widest(texts: Iterable[str], title: str = "") -> int:
    return max(cell_len(printable(text)) for text in (title, *texts))


def fit_columns(columns: Sequence[Column[R]], room: int) -> tuple[list[tuple[Column[R], int]], int]:
    """The columns that fit, each with its width, and the space between them. One more goes at each edge."""
    kept = list(columns)

    def slack() -> int:
        return room - 1 - sum(column.width + 1 for column in kept)

    while slack() < 0 and len(kept) > 1:
        kept.remove(max(reversed(kept), key=lambda column: column.spare))
    widths, left, gaps = [column.width for column in kept], slack(), max(len(kept) - 1, 1)
    air = int(left >= 3 * gaps)
    left -= air * gaps
    while left > 0 and (growing := [n for n, column in enumerate(kept) if widths[n] < column.most][:left]):
        for number in growing:
            widths[number] += 1
        left -= len(growing)
    return list(zip(kept, widths, strict=True)), 1 + air + (left >= gaps)


def fit_text(text: str, width: int, right: bool = False) -> str:
    text = printable(text)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, max(width - 1, 0)) + "…"
    return " " * spare + text if right else text + " " * spare


def fit_name(text: str, width: int) -> str:
    """Cut in the middle, because solvers' labels differ at their ends."""
    text = printable(text)
    if cell_len(text) <= width or not text.isascii():
        return fit_text(text, width)
    head = (width - 1) // 2
    return f"{text[:head]}…{text[len(text) - (width - 1 - head) :]}"
