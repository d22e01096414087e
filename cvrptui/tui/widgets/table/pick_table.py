"""A list of the launch view: a table that loads its own rows, which can be ticked."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import on
from textual.binding import Binding, BindingType

from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import format_tick
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.widgets.table.columns import R, WidgetColumn
from cvrptui.tui.widgets.table.table import RowTable


class PickTable(RowTable[R]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "space,enter", "tick", "Select", key_display="space", tooltip="Select the row, or deselect it"
        ),
        Binding("a", "tick_all", "All", show=False, tooltip="Select all rows that pass the filter, or none"),
    ]

    class Listed(RowTable.Event):
        """The rows have been listed, or that has failed."""

    def __init__(
        self,
        appearance: Appearance,
        title: str,
        key: Callable[[R], str],
        search_text: Callable[[R], str],
        error: Callable[[R], str | None],
    ) -> None:
        super().__init__(
            appearance, id=title.lower(), identity=key, search_text=search_text, error=error, empty="Reading…"
        )
        self.ticked: set[str] = set()  # the rows' keys
        self.listed: list[R] = []  # every row that can be ticked, of which the table may show only some
        self._title, self._key_of = title, key
        self.border_title = title
        self.is_loading = True  # until it shows its first rows, or a row that `reload` was asked to go to
        self._listing = BackgroundQueue(self)
        self._go_to: str | None = None
        self._then: Callable[[], object] | None = None

    def reload(self, go_to: str | None = None, then: Callable[[], object] | None = None) -> None:
        """List the rows again in the background, highlight the one with the key `go_to`, and call `then`."""
        if go_to:
            self._go_to, self._then, self.is_loading = go_to, then, True
        self._listing.submit(self.list_rows, self._show_listed, self._show_listing_error)

    def list_rows(self) -> list[R]:
        """Runs in a background thread."""
        raise NotImplementedError

    def show_rows(self, rows: list[R]) -> None:
        """A subclass sets its columns here."""
        self.show(rows)

    def _show_listed(self, rows: list[R]) -> None:
        self.listed = rows
        self.show_rows(rows)
        self.post_message(self.Moved(self))
        if (self._go_to or not self.all_rows) and self._listing.busy:
            return  # these rows were listed too early to have the ones that are waited for
        go_to, then = self._go_to, self._then
        self._go_to, self._then, self.is_loading = None, None, False
        self.post_message(self.Listed(self))
        if go_to and go_to not in map(self._key_of, self.rows):
            self.filter("")
        self.move_to_row(go_to)
        if then:
            then()

    def _show_listing_error(self, reason: str) -> None:
        self._go_to, self._then, self.is_loading = None, None, False
        self.post_message(self.Listed(self))
        self.notify(reason, severity="error")

    @property
    def picked(self) -> list[R]:
        """The ticked rows, whether the filter shows them or not, or else the highlighted one."""
        ticked = [row for row in self.listed if self._key_of(row) in self.ticked] if self.ticked else []
        return ticked or self.rows[self.cursor :][:1]

    def set_columns(self, columns: Sequence[WidgetColumn[R]]) -> None:
        self.columns = [
            WidgetColumn("", 1, lambda row: format_tick(self._key_of(row) in self.ticked)),
            *columns,
        ]

    @on(RowTable.Ticked)
    @on(RowTable.Chosen)
    def action_tick(self) -> None:
        if self.current is not None:
            self.set_ticked(self.ticked ^ {self._key_of(self.current)})

    def action_tick_all(self) -> None:
        keys = {self._key_of(row) for row in self.rows if not self._error_of(row)}
        self.set_ticked(set() if keys <= self.ticked else self.ticked | keys)

    def set_ticked(self, keys: set[str]) -> None:
        self.ticked = keys
        self.show_title()
        self.redraw()
        self.post_message(self.Moved(self))

    def show_title(self, title: str | None = None) -> None:
        """Without a title, it keeps the one that it has."""
        self._title, count = title or self._title, len(self.ticked)
        set_titles(self, [self._title, StyledText(f"  {count:,} selected" if count else "", "success")])
