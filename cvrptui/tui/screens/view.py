"""What all full screens share: the bars, filtering, and going back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.screen import Screen

from cvrptui.problem.errors import InputError
from cvrptui.tui.widgets.bars import KeyBar, TopBar
from cvrptui.tui.widgets.field import Field
from cvrptui.tui.widgets.filter_box import FilterBox
from cvrptui.tui.widgets.map_view import MapView
from cvrptui.tui.widgets.table import Table

WIDE = 140  # columns from which panels go side by side


class View(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "filter", "Filter", tooltip="Filter the table as you type"),
        Binding("escape", "unfilter", "Clear"),
        Binding("escape", "back", "Back"),
    ]
    ABOUT = ""  # for the help

    def __init__(self) -> None:
        # Textual would add the class only after a first layout, and then do it all again.
        super().__init__(classes="-wide" if self.app.size.width >= WIDE else "-narrow")

    def compose(self) -> ComposeResult:
        yield TopBar()
        with Container(id="body"):
            yield from self.compose_body()
        yield FilterBox()
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        yield from ()

    def catch_up(self) -> None:
        self.query_one(TopBar).update()
        self.tick()

    def tick(self) -> None:
        """Called a few times a second while the view is in front, to catch up with the workspace."""

    def refresh_keys(self) -> None:
        """Other keys may apply now."""
        self.query_one(KeyBar).update()

    @contextmanager
    def complaining(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.notify(str(error), severity="error")

    @property
    def table(self) -> Table[Any] | None:
        """The one that has the focus, or else the first in view."""
        if isinstance(self.focused, Table):
            return self.focused
        return next((table for table in self.query(Table) if table.size), None)

    @property
    def can_go_back(self) -> bool:
        return self in self.app.screen_stack[1:]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("unfilter", "back"):
            filtered = bool(self.table and self.table.needle)
            return filtered if action == "unfilter" else self.can_go_back and not filtered
        return action != "filter" or (self.table is not None and not isinstance(self.focused, Field))

    def action_filter(self) -> None:
        if self.table:
            self.query_one(FilterBox).open(self.table)

    def action_unfilter(self) -> None:
        if self.table:
            self.table.filter("")
            self.refresh_keys()

    def action_back(self) -> None:
        self.app.pop_screen()

    async def action_map(self, action: str) -> None:
        await self.query(MapView).first().run_action(action)
