"""What all full screens share: the bars, filtering, and going back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.message import Message

from cvrptui.problem.errors import InputError
from cvrptui.tui.display.formatting import format_live_bound
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.bars import KeyBar, TopBar
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.common.map_view import MapView
from cvrptui.tui.widgets.common.styled_screen import StyledScreen
from cvrptui.tui.widgets.table.filter_box import FilterBox
from cvrptui.tui.widgets.table.table import RowTable

WIDE = 140  # columns from which panels go side by side


class View(StyledScreen[None]):
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (WIDE, "-wide")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "filter", "Filter", tooltip="Filter the table as you type"),
        Binding("escape", "clear_filter", "Clear"),
        Binding("escape", "back", "Back"),
    ]
    ABOUT = ""  # the first paragraph of the view's help
    MARKS: ClassVar[dict[str, str]] = {}  # what the help explains below the keys

    @dataclass
    class StartBatch(Message):
        """Asks the app to call `launch`, which returns the batch's folder, and then to show that batch."""

        launch: Callable[[], Path]

    class BatchDeleted(Message):
        """Tells the app that its list of batches is out of date."""

    def __init__(self, session: Session) -> None:
        # Textual would add this class only after a first layout, and then lay the view out again.
        super().__init__(classes="-wide" if self.app.size.width >= WIDE else "-narrow")
        self.session, self.workspace, self.appearance = session, session.workspace, session.appearance
        self.data_set: str | None = None  # the one whose instances the view lists, once it has been opened

    @property
    def is_loading(self) -> bool:
        """While this is true, the app holds back the keys that act on what the view shows."""
        return False

    def compose(self) -> ComposeResult:
        yield TopBar(self.workspace.name, self._describe_activity)
        with Container(id="body"):
            yield from self.compose_body()
        yield FilterBox()
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        yield from ()

    def _describe_activity(self) -> StyledText:
        """What is going on in the background, for the top bar."""
        if bound := self.session.bounder.progress:
            return StyledText(f"● {format_live_bound(bound)}", "accent")
        if running := self.session.watcher.running:
            return StyledText(f"● {len(running)} running", "success")
        compiling = self.session.precompiler.compiling
        return StyledText("● compiling the default solver" if compiling else "", "accent")

    def update_view(self) -> None:
        self.query_one(TopBar).update()
        self.poll()

    def poll(self) -> None:
        """Called a few times a second while the view is in front, to show what has changed on disk."""

    def update_key_bar(self) -> None:
        """Call this when other keys may apply than before."""
        self.query_one(KeyBar).update()

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Show an InputError as a notification."""
        try:
            yield
        except InputError as error:
            self.notify(str(error), severity="error")

    @property
    def table(self) -> RowTable[Any] | None:
        """The table that has the focus, or else the first in view."""
        if isinstance(self.focused, RowTable):
            return self.focused
        return next((table for table in self.query(RowTable) if table.display), None)

    @property
    def can_go_back(self) -> bool:
        return self in self.app.screen_stack[1:]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("clear_filter", "back"):
            filtered = bool(self.table and self.table.filter_text)
            return (
                filtered
                if action == "clear_filter"
                else (self.can_go_back or bool(self.data_set)) and not filtered
            )
        return action != "filter" or (self.table is not None and not isinstance(self.focused, Field))

    def action_filter(self) -> None:
        if self.table:
            self.query_one(FilterBox).open(self.table)

    def action_clear_filter(self) -> None:
        if self.table:
            self.table.filter("")
            self.update_key_bar()

    def action_back(self) -> None:
        if self.data_set:
            self.show_data_set(None)
        else:
            self.app.pop_screen()

    def show_data_set(self, name: str | None) -> None:
        """List the instances of a data set. None goes back to the list in which it is one entry."""
        raise NotImplementedError

    async def action_map(self, action: str) -> None:
        await self.query(MapView).first().run_action(action)
