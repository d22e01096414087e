"""How a table's columns are described and share its width."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rich.cells import cell_len

from cvrptui.problem.text import printable
from cvrptui.tui.display.styled_text import StyledText

R = TypeVar("R")


@dataclass(eq=False)
class WidgetColumn(Generic[R]):
    title: str
    min_width: int  # a table raises it when a number needs more
    cell: Callable[[R], str | StyledText]
    sort_key: Callable[[R], Any] | None = None  # rows that give None go last
    align_right: bool = False  # for numbers, which are never cut
    max_width: int = 0  # the width that it grows to where there is room
    drop_order: int = 0  # where the columns do not all fit, the one with the highest number goes first
    heading: Sequence[str] = ()  # lines to show in place of the title


def max_width_of(texts: Iterable[str], title: str = "") -> int:
    texts = [title, *texts]
    joined = "".join(texts)
    is_plain = joined.isascii() and joined.isprintable()  # then measuring is far quicker
    return max(map(len, texts)) if is_plain else max(cell_len(printable(text)) for text in texts)


def fit_columns(
    columns: Sequence[WidgetColumn[R]], room: int
) -> tuple[list[tuple[WidgetColumn[R], int]], int]:
    """The columns that fit into `room` cells, each with its width, and the number of spaces between them."""
    kept = list(columns)
    while width_needed(kept) > room and len(kept) > 1:
        kept.remove(max(reversed(kept), key=lambda column: column.drop_order))
    widths = [column.min_width for column in kept]
    unused, gaps, spacing = room - width_needed(kept), max(len(kept) - 1, 1), 1
    if unused >= 3 * gaps:
        unused, spacing = unused - gaps, 2
    while unused > 0 and (growing := [n for n, column in enumerate(kept) if widths[n] < column.max_width]):
        for number in growing[:unused]:
            widths[number] += 1
            unused -= 1
    return list(zip(kept, widths, strict=True)), spacing + 1 if unused >= gaps else spacing


def width_needed(columns: Iterable[WidgetColumn[R]]) -> int:
    """With one space between columns, and one at each edge."""
    return 1 + sum(column.min_width + 1 for column in columns)


def scroll_to_column(columns: Sequence[WidgetColumn[R]], first: int, wanted: int, room: int) -> int:
    """The first column to show so that `wanted` is in view too. It is as near to `first` as can be."""
    first = min(first, wanted) if width_needed(columns) > room else 0
    while first < wanted and width_needed(columns[first : wanted + 1]) > room:
        first += 1
    return first
