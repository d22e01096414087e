"""A table whose rows can be ticked."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import on
from textual.binding import Binding, BindingType

from cvrptui.tui.display.styled_text import StyledText, styled_line
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.widgets.table.columns import Column, R
from cvrptui.tui.widgets.table.table import Table


class PickTable(Table[R]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "space,enter", "tick", "Select", key_display="space", tooltip="Select the row, or deselect it"
        ),
        Binding("a", "tick_all", "All", show=False, tooltip="Select all rows that pass the filter, or none"),
    ]

    def __init__(
        self,
        appearance: Appearance,
        title: str,
        name: Callable[[R], str],
        search_text: Callable[[R], str],
        error: Callable[[R], str | None],
    ) -> None:
        super().__init__(
            appearance,
            id=title.lower(),
            identity=name,
            search_text=search_text,
            error=error,
            empty="Reading…",
        )
        self.ticked: set[str] = set()
        self._title, self._name_of = title, name
        self.border_title = title

    @property
    def picked(self) -> list[R]:
        """The ticked rows, whether the filter shows them or not, or else the highlighted one."""
        ticked = [row for row in self.all_rows if self._name_of(row) in self.ticked]
        return ticked or self.rows[self.cursor :][:1]

    def set_columns(self, columns: Sequence[Column[R]]) -> None:
        def checkbox(row: R) -> StyledText:
            return (
                StyledText("✓", "success") if self._name_of(row) in self.ticked else StyledText("·", "muted")
            )

        self.columns = [Column("", 1, checkbox), *columns]

    @on(Table.Ticked)
    @on(Table.Chosen)
    def action_tick(self) -> None:
        if self.current is not None:
            self._set_ticked(self.ticked ^ {self._name_of(self.current)})

    def action_tick_all(self) -> None:
        names = {self._name_of(row) for row in self.rows if not self._error_of(row)}
        self._set_ticked(set() if names <= self.ticked else self.ticked | names)

    def _set_ticked(self, names: set[str]) -> None:
        self.ticked = names
        self.border_title = styled_line(
            self._title, StyledText(f"  {len(names)} selected" if names else "", "success")
        )
        self.redraw()
        self.post_message(self.Moved(self))
