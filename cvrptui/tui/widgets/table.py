"""A table that formats only the rows in view, so that its size costs nothing."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, ClassVar, Generic

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from cvrptui.tui.context import look_of
from cvrptui.tui.theme import Toned, set_titles, tone_style
from cvrptui.tui.widgets.columns import Column, R, fit_columns, fit_name, fit_text


class Table(ScrollView, Generic[R], can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"table--header", "table--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", "Up", show=False),
        Binding("down,j", "move(1)", "Down", show=False),
        Binding("pageup", "page(-1)", "Page up", show=False),
        Binding("pagedown", "page(1)", "Page down", show=False),
        Binding("home,g", "move(-1000000000)", "First", show=False),
        Binding("end,G", "move(1000000000)", "Last", show=False),
        Binding("enter", "choose", "Open", show=False),
        Binding("s", "sort", "Sort", show=False, tooltip="Sort by the next column"),
        Binding("S", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
    ]

    @dataclass
    class Event(Message):
        table: "Table[Any]"

        @property
        def control(self) -> "Table[Any]":
            return self.table

    class Moved(Event):
        """Another row is highlighted, or none."""

    class Chosen(Event):
        """Enter or a double click."""

    class Ticked(Event):
        """A click at the very start of a row."""

    def __init__(
        self,
        columns: Sequence[Column[R]] = (),
        *,
        id: str,
        identity: Callable[[R], Hashable],
        words: Callable[[R], str] = lambda row: "",
        fault: Callable[[R], str | None] = lambda row: None,
        empty: str = "",
    ) -> None:
        """The filter searches `words`. A row's `fault` stands in for all after its first two columns."""
        super().__init__(id=id)
        self.columns = columns
        self.empty = empty
        self.rows: list[R] = []  # those that pass the filter, in order
        self.cursor = 0
        self.needle = ""
        self._all: Sequence[R] = ()
        self._identity, self._words, self._fault = identity, words, fault
        self._sorted_by: str | None = None
        self._descending = False
        self._fitted: list[tuple[Column[R], int]] = []
        self._gap = 1
        self._drawn: dict[int, Strip] = {}

    @property
    def current(self) -> R | None:
        return self.rows[self.cursor] if self.rows else None

    def show(self, rows: Sequence[R]) -> None:
        """The cursor stays on its row."""
        before = None if self.current is None else self._identity(self.current)
        self._all, self.rows = rows, self._in_order(self._matching(rows))
        self.virtual_size = Size(0, len(self.rows) + 1)
        self.cursor = max(0, min(self.cursor, len(self.rows) - 1))
        if self.current is None or self._identity(self.current) != before:
            self.point_at(before)
            self.post_message(self.Moved(self))
        self.redraw()

    def point_at(self, identity: Hashable) -> None:
        places = (place for place, row in enumerate(self.rows) if self._identity(row) == identity)
        self.action_move(next(places, self.cursor) - self.cursor)
        self.call_after_refresh(self._scroll_to_cursor)

    def filter(self, needle: str) -> None:
        """The cursor goes to the first row that begins with it, or else to the top."""
        if needle == self.needle:
            return
        self.needle, start = needle, needle.lower()
        self.show(self._all)
        if needle:
            places = (n for n, row in enumerate(self.rows) if self._words(row).lower().startswith(start))
            self.action_move(next(places, 0) - self.cursor)

    def redraw(self) -> None:
        """Send the terminal only the lines that have changed."""
        self._fitted, self._gap = fit_columns(self._candidates(), self._room)
        count = f"{len(self.rows):,} of {len(self._all):,}" if self.needle else f"{len(self._all):,}"
        needle = Toned(f"/{self.needle}  " if self.needle else "", "warning")
        set_titles(self, None, [needle, Toned(count, "muted")] if self._all else [])
        for y in range(self.size.height):
            if self._drawn.get(y) != self._line(y):
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        self._drawn[y] = self._line(y)
        return self._drawn[y]

    def on_resize(self) -> None:
        self.redraw()
        self._scroll_to_cursor()

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) is None:
            return
        column, place = self._column_at(offset.x), offset.y - 1 + self.scroll_offset.y
        if offset.y == 0 and column and column.order:
            self._sort(column.title, column.title == self._sorted_by and not self._descending)
        elif offset.y and place < len(self.rows):
            self.action_move(place - self.cursor)
            if offset.x < 3 or event.chain == 2:
                self.post_message(self.Ticked(self) if offset.x < 3 else self.Chosen(self))

    def action_move(self, step: int) -> None:
        before, self.cursor = self.cursor, max(0, min(self.cursor + step, len(self.rows) - 1))
        if self.cursor != before:
            self._scroll_to_cursor()
            for place in (before, self.cursor):
                self.refresh_line(place + 1)
            self.post_message(self.Moved(self))

    def action_page(self, direction: int) -> None:
        self.action_move(direction * (self.size.height - 1))

    def action_choose(self) -> None:
        if self.rows:
            self.post_message(self.Chosen(self))

    def action_sort(self) -> None:
        titles = [None, *(column.title for column, _ in self._fitted if column.order)]
        place = titles.index(self._sorted_by) if self._sorted_by in titles else 0
        self._sort(titles[(place + 1) % len(titles)], descending=False)

    def action_reverse(self) -> None:
        self._sort(self._sorted_by, not self._descending)

    @property
    def _room(self) -> int:
        return self.scrollable_content_region.width

    def _candidates(self) -> Sequence[Column[R]]:
        return self.columns

    def _is_under_cursor(self, column: Column[R]) -> bool:
        return True

    def _column_at(self, x: int) -> Column[R] | None:
        for column, width in self._fitted:
            x -= width + len(self._lead(column))
            if x < 0:
                return column
        return None

    def _sort(self, title: str | None, descending: bool) -> None:
        self._sorted_by, self._descending = title, descending
        self.show(self._all)
        self.action_move(-self.cursor)

    def _matching(self, rows: Sequence[R]) -> list[R]:
        """Every word must occur, and one with * must match a whole word, as in a grid."""
        kept = list(rows)
        for word in self.needle.lower().split():
            texts = ((row, self._words(row).lower()) for row in kept)
            if "*" in word:
                kept = [row for row, text in texts if any(fnmatchcase(part, word) for part in text.split())]
            else:
                kept = [row for row, text in texts if word in text]
        return kept

    def _in_order(self, rows: list[R]) -> list[R]:
        order = next((column.order for column in self.columns if column.title == self._sorted_by), None)
        if order is None:
            return rows[::-1] if self._descending else rows
        values = list(map(order, rows))
        known = [place for place, value in enumerate(values) if value is not None]
        known.sort(key=values.__getitem__, reverse=self._descending)
        return [rows[place] for place in known] + [r for r, v in zip(rows, values, strict=True) if v is None]

    def _scroll_to_cursor(self) -> None:
        top = min(max(self.scroll_offset.y, self.cursor - self.size.height + 2), self.cursor)
        if self.size.height and top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, force=True)

    def _line(self, y: int) -> Strip:
        place, base = y - 1 + self.scroll_offset.y, self.visual_style.rich_style
        if not self.rows:
            segments = self._empty_line(y)
        elif y == 0:
            base = self.get_component_rich_style("table--header")
            segments = [
                Segment(self._lead(column) + self._heading(column, width), base)
                for column, width in self._fitted
            ]
        elif place < len(self.rows):
            marked = self.get_component_rich_style("table--cursor") if place == self.cursor else base
            segments = self._cells(self.rows[place], base, marked)
            base = marked if all(self._is_under_cursor(column) for column, _ in self._fitted) else base
        else:
            segments = []
        return Strip(segments).adjust_cell_length(self.size.width, base)

    def _lead(self, column: Column[R]) -> str:
        return " " if column is self._fitted[0][0] else " " * self._gap

    def _heading(self, column: Column[R], width: int) -> str:
        if column.title != self._sorted_by:
            return fit_text(column.title, width, column.right)
        return fit_text(column.title[: width - 1] + ("▾" if self._descending else "▴"), width, column.right)

    def _cells(self, row: R, base: Style, marked: Style) -> list[Segment]:
        look, fault, segments = look_of(self), self._fault(row), []
        for column, width in self._fitted[:2] if fault else self._fitted:
            cell = column.cell(row)
            text, tone = (cell, "foreground") if isinstance(cell, str) else cell
            text = (
                fit_name(text, width) if column.most and column.order else fit_text(text, width, column.right)
            )
            style = marked if self._is_under_cursor(column) else base
            segments.append(Segment(self._lead(column) + text, style + tone_style(tone, look)))
        if fault:
            room = self._room - 1 - self._gap - sum(segment.cell_length for segment in segments)
            segments.append(
                Segment(" " * self._gap + fit_text(fault, room), marked + tone_style("error", look))
            )
        return segments

    def _empty_line(self, y: int) -> list[Segment]:
        lines = ("Nothing matches. Esc clears the filter." if self._all else self.empty).split("\n")
        number = y - (self.size.height - len(lines)) // 2
        if not 0 <= number < len(lines):
            return []
        style = self.visual_style.rich_style + tone_style("muted", look_of(self))
        return [Segment(fit_text(lines[number].center(self._room), self._room), style)]
