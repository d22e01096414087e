"""A table that formats only the rows in view, so that it stays quick with any number of rows."""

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

from cvrptui.tui.display.cutting import fit_name, fit_text
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance, tone_style
from cvrptui.tui.widgets.table.columns import R, WidgetColumn, fit_columns, max_width_of


class RowTable(ScrollView, Generic[R], can_focus=True):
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
        table: "RowTable[Any]"

        @property
        def control(self) -> "RowTable[Any]":
            return self.table

    class Moved(Event):
        """Another row is highlighted, or none."""

    class Chosen(Event):
        """Enter or a double click."""

    class Ticked(Event):
        """A click at the very start of a row."""

    def __init__(
        self,
        appearance: Appearance,
        columns: Sequence[WidgetColumn[R]] = (),
        *,
        id: str,
        identity: Callable[[R], Hashable],
        search_text: Callable[[R], str] = lambda row: "",
        error: Callable[[R], str | None] = lambda row: None,
        empty: str = "",
    ) -> None:
        """`identity` recognises a row when the rows are replaced, and the filter looks in `search_text`.

        A row's `error` is shown in place of all but its first two cells, and `empty` in place of no rows.
        """
        super().__init__(id=id)
        self.appearance = appearance
        self.columns = columns
        self.empty = empty
        self.rows: list[R] = []  # those that pass the filter, in order
        self.footer: Sequence[R] = ()  # totals, which stay in view below the rows
        self.cursor = 0
        self.filter_text = ""
        self.all_rows: Sequence[R] = ()
        self._identity, self._search_text, self._error_of = identity, search_text, error
        self._sorted_by: str | None = None
        self._descending = False
        self._outer_place = ("", 0)  # the filter and the cursor from before an entry was opened
        self._column_widths: list[tuple[WidgetColumn[R], int]] = []
        self._spacing = 1  # between columns
        self._header_height = 1
        self._drawn: dict[int, Strip] = {}  # each line as it was last sent to the terminal

    @property
    def current(self) -> R | None:
        return self.rows[self.cursor] if self.rows else None

    def show(self, rows: Sequence[R]) -> None:
        """Replace the rows. The cursor stays on the row that it was on."""
        before = None if self.current is None else self._identity(self.current)
        self.all_rows, self.rows = rows, self._sort_rows(self._filter_rows(rows))
        self.cursor = max(0, min(self.cursor, len(self.rows) - 1))
        if self.current is None or self._identity(self.current) != before:
            self.move_to_row(before)
            self.post_message(self.Moved(self))
        self.redraw()

    def switch_list(self, opening: bool) -> None:
        """Empty the table for the rows of an entry that is opened, or for those from before that.

        The earlier list gets its filter and its cursor back.
        """
        if opening:
            self._outer_place = self.filter_text, self.cursor
        self.filter_text, self.cursor = ("", 0) if opening else self._outer_place
        self.all_rows, self.rows, self.footer = (), [], ()
        self.refresh()

    def move_to_row(self, identity: Hashable) -> None:
        places = (place for place, row in enumerate(self.rows) if self._identity(row) == identity)
        self.action_move(next(places, self.cursor) - self.cursor)
        self.call_after_refresh(self._scroll_to_cursor)

    def filter(self, filter_text: str) -> None:
        """Keep the rows that match, and move to the first that begins with the text, or to the top."""
        if filter_text == self.filter_text:
            return
        self.filter_text, start = filter_text, filter_text.lower()
        if not filter_text:
            self.show(self.all_rows)
            return
        self.rows = self._sort_rows(self._filter_rows(self.all_rows))
        places = (n for n, row in enumerate(self.rows) if self._search_text(row).lower().startswith(start))
        self.cursor = next(places, 0)
        self._lay_out_columns()
        self._show_count()
        self.refresh()  # nearly every line changes, so comparing them first would only take time
        self.call_after_refresh(self._scroll_to_cursor)
        self.post_message(self.Moved(self))

    def redraw(self) -> None:
        """Send the terminal only the lines that have changed."""
        self._lay_out_columns()
        self._show_count()
        width, height = self.size
        for y in range(height):
            if y not in self._drawn or self._drawn[y] != self._build_line(y):
                self.refresh(Region(0, y, width, 1))

    def render_line(self, y: int) -> Strip:
        self._drawn[y] = self._build_line(y)
        return self._drawn[y]

    def on_resize(self) -> None:
        self.redraw()
        self._scroll_to_cursor()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._lay_out_columns()

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) is None:
            return
        column, place = self._column_at(offset.x), self._place_at(offset.y)
        if offset.y < self._header_height and column and column.sort_key:
            self._sort(column.title, column.title == self._sorted_by and not self._descending)
        elif place is not None:
            self.action_move(place - self.cursor)
            if offset.x < 3 or event.chain == 2:
                self.post_message(self.Ticked(self) if offset.x < 3 else self.Chosen(self))

    def action_move(self, step: int) -> None:
        before, self.cursor = self.cursor, max(0, min(self.cursor + step, len(self.rows) - 1))
        if self.cursor != before:
            self._scroll_to_cursor()
            for place in (before, self.cursor):
                self.refresh_line(place + self._header_height)
            self.post_message(self.Moved(self))

    def action_page(self, direction: int) -> None:
        self.action_move(direction * self._page_height)

    def action_choose(self) -> None:
        if self.rows:
            self.post_message(self.Chosen(self))

    def action_sort(self) -> None:
        titles = [None, *(column.title for column, _ in self._column_widths if column.sort_key)]
        place = titles.index(self._sorted_by) if self._sorted_by in titles else 0
        self._sort(titles[(place + 1) % len(titles)], descending=False)

    def action_reverse(self) -> None:
        self._sort(self._sorted_by, not self._descending)

    @property
    def _inner_width(self) -> int:
        return self.scrollable_content_region.width

    @property
    def _page_height(self) -> int:
        return max(self.size.height - self._header_height - len(self.footer), 1)

    @property
    def _top_row(self) -> int:
        """After a filter has removed rows, Textual corrects the scroll offset only at the next layout."""
        return min(self.scroll_offset.y, max(len(self.rows) - self._page_height, 0))

    def _show_count(self) -> None:
        """Put the filter and the number of rows into the bottom border."""
        count, shown_filter = f"{len(self.all_rows):,}", ""
        if self.filter_text:
            count, shown_filter = f"{len(self.rows):,} of {count}", f"/{self.filter_text}  "
        parts = [StyledText(shown_filter, "warning"), StyledText(count, "muted")]
        set_titles(self, None, parts if self.all_rows else [])

    def _rows_in_view(self) -> list[R]:
        return self.rows[self._top_row : self._top_row + self._page_height]

    def _place_at(self, y: int) -> int | None:
        """The index in `rows` of the row on this line, if there is one."""
        line = y - self._header_height
        if not (0 <= line < len(self.rows) and line < self._page_height):
            return None
        return line + self._top_row

    def _lay_out_columns(self) -> None:
        """Widen the columns until every number in view is whole. Others are dropped to make the room."""
        rows, widened = [*self._rows_in_view(), *self.footer], True
        while widened:
            self._column_widths, self._spacing = fit_columns(self._columns_to_fit(), self._inner_width)
            widened = False
            for column, width in self._column_widths:
                if (
                    column.align_right
                    and (needed := max_width_of(_cell(column, row).text for row in rows)) > width
                ):
                    column.min_width, widened = needed, True
        self._header_height = max([1, *(len(column.heading) for column, _ in self._column_widths)])
        self.virtual_size = Size(0, self._header_height + len(self.rows) + len(self.footer))

    def _columns_to_fit(self) -> Sequence[WidgetColumn[R]]:
        """A table that scrolls sideways leaves out the columns that are scrolled away."""
        return self.columns

    def _is_under_cursor(self, column: WidgetColumn[R]) -> bool:
        return True

    def _column_at(self, x: int) -> WidgetColumn[R] | None:
        for column, width in self._column_widths:
            x -= width + len(self._space_before(column))
            if x < 0:
                return column
        return None

    def _sort(self, title: str | None, descending: bool) -> None:
        self._sorted_by, self._descending = title, descending
        self.show(self.all_rows)
        self.action_move(-self.cursor)

    def _filter_rows(self, rows: Sequence[R]) -> list[R]:
        """Every word must occur, and one with * must match a whole word, as in a grid."""
        kept = list(rows)
        for word in self.filter_text.lower().split():
            texts = zip(kept, map(str.lower, map(self._search_text, kept)), strict=True)
            if "*" in word:
                kept = [row for row, text in texts if any(fnmatchcase(part, word) for part in text.split())]
            else:
                kept = [row for row, text in texts if word in text]
        return kept

    def _sort_rows(self, rows: list[R]) -> list[R]:
        order = next((column.sort_key for column in self.columns if column.title == self._sorted_by), None)
        if order is None:
            return rows[::-1] if self._descending else rows
        values = list(map(order, rows))
        known = [place for place, value in enumerate(values) if value is not None]
        known.sort(key=values.__getitem__, reverse=self._descending)
        return [rows[place] for place in known] + [r for r, v in zip(rows, values, strict=True) if v is None]

    def _scroll_to_cursor(self) -> None:
        top = min(max(self.scroll_offset.y, self.cursor - self._page_height + 1), self.cursor)
        if self.size.height and top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, force=True)

    def _build_line(self, y: int) -> Strip:
        place, base = self._place_at(y), self.visual_style.rich_style
        footer_line = y - self._header_height - min(len(self.rows), self._page_height)
        if not self.rows:
            segments = self._build_empty_line(y)
        elif y < self._header_height:
            base = self.get_component_rich_style("table--header")
            segments = [
                Segment(self._space_before(column) + self._format_heading(column, width, y), base)
                for column, width in self._column_widths
            ]
        elif place is not None:
            marked = self.get_component_rich_style("table--cursor") if place == self.cursor else base
            segments = self._build_cells(self.rows[place], base, marked)
            base = marked if all(self._is_under_cursor(column) for column, _ in self._column_widths) else base
        elif 0 <= footer_line < len(self.footer):
            bold = base + Style(bold=True)
            segments = self._build_cells(self.footer[footer_line], bold, bold)
        else:
            segments = []
        return Strip(segments).adjust_cell_length(self.size.width, base)

    def _space_before(self, column: WidgetColumn[R]) -> str:
        return " " if column is self._column_widths[0][0] else " " * self._spacing

    def _format_heading(self, column: WidgetColumn[R], width: int, y: int) -> str:
        """A heading with fewer lines than the others stands on the lowest ones."""
        lines = column.heading or [column.title]
        number = y - self._header_height + len(lines)
        text = lines[number] if number >= 0 else ""
        if column.title == self._sorted_by and number == len(lines) - 1:
            text = text.rstrip()[: width - 1] + ("▾" if self._descending else "▴")
        return fit_text(text, width, column.align_right)

    def _build_cells(self, row: R, base: Style, marked: Style) -> list[Segment]:
        look, error, segments = self.appearance.look, self._error_of(row), []
        for column, width in self._column_widths[:2] if error else self._column_widths:
            text, tone = _cell(column, row)
            text = (
                fit_name(text, width)
                if column.max_width and column.sort_key
                else fit_text(text, width, column.align_right)
            )
            style = marked if self._is_under_cursor(column) else base
            segments.append(Segment(self._space_before(column) + text, style + tone_style(tone, look)))
        if error:
            room = self._inner_width - 1 - self._spacing - sum(segment.cell_length for segment in segments)
            segments.append(
                Segment(" " * self._spacing + fit_text(error, room), marked + tone_style("error", look))
            )
        return segments

    def _build_empty_line(self, y: int) -> list[Segment]:
        lines = ("Nothing matches. Esc clears the filter." if self.all_rows else self.empty).split("\n")
        number = y - (self.size.height - len(lines)) // 2
        if not 0 <= number < len(lines):
            return []
        style = self.visual_style.rich_style + tone_style("muted", self.appearance.look)
        return [Segment(fit_text(lines[number].center(self._inner_width), self._inner_width), style)]


def _cell(column: WidgetColumn[R], row: R) -> StyledText:
    cell = column.cell(row)
    return StyledText(cell) if isinstance(cell, str) else cell
