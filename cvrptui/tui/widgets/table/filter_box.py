"""The line in which a table's filter is typed."""

from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input

from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.table.table import RowTable


class FilterBox(Field):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "close(True)", "Keep", key_display="enter"),
        Binding("escape", "close(False)", "Clear"),
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
    ]

    _table: RowTable[Any]

    def __init__(self) -> None:
        super().__init__(placeholder="Filter: type words, or a pattern such as A-*", id="filter")
        self.display = False

    def open(self, table: RowTable[Any]) -> None:
        self._table, self.value, self.display = table, table.filter_text, True
        self.screen.set_focus(self)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if self.display:
            self._table.filter(self.value)

    def on_blur(self) -> None:
        self.display = self.screen.focused is self

    def action_move(self, step: int) -> None:
        self._table.action_move(step)

    def action_close(self, keep: bool) -> None:
        self._table.filter(self.value if keep else "")
        self.screen.set_focus(self._table)
        self.display = False
