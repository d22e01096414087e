"""One batch, running or past: its runs, pivots and ranking."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from cvrptui.tui import run_actions
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.feed import Feed, RunEntry
from cvrptui.tui.model.pivot import pivot
from cvrptui.tui.screens.managing import ManagingView
from cvrptui.tui.screens.run import RunView
from cvrptui.tui.screens.view import WIDE
from cvrptui.tui.theme import paragraphs
from cvrptui.tui.widgets.analysis import CHARTS, AnalysisPanels
from cvrptui.tui.widgets.bars import TabBar
from cvrptui.tui.widgets.batch_bar import BatchBar
from cvrptui.tui.widgets.pivot_table import PivotTable
from cvrptui.tui.widgets.run_preview import RunPreview
from cvrptui.tui.widgets.run_table import RunTable
from cvrptui.tui.widgets.table import Table

_TABLES = {"runs": "Runs", "by-solver": "By solver", "by-generator": "By generator"}
_NOTHING = (
    "Nothing has run in this workspace yet.\n\n"
    "Press 1, choose an instance and a solver, and press r.\n"
    "Batches started with cvrptui batch appear here too."
)
_NO_GENERATORS = (
    "No solver here has a choice of generator.\nTo compare generators, tick several in a solver's settings."
)


class BatchView(ManagingView):
    ABOUT = (
        "A gap is the percentage above the best-known cost (BKS). One in [brackets] is outside the BKS's "
        "fleet rule and not comparable. In a pivot, * marks a row's best, ● a run in progress, ~ a mean "
        "that lacks some runs, and ! or ✗ a run that ended badly."
    )
    AUTO_FOCUS = "#runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", "Open", key_display="enter", tooltip="Open the run"),
        Binding("v", "turn(1)", "View", tooltip="The next view: by solver, by generator, ranking, charts"),
        Binding("V", "turn(-1)", "View", show=False, tooltip="The previous view"),
        Binding("c", "cancel_run", "Cancel run", tooltip="Cancel the run, keeping its best so far"),
        Binding("m", "mark", "Compare", tooltip="Mark the run, and compare it with the next that you mark"),
    ]

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__()
        self.folder = folder
        self.feed: Feed | None = None
        self.tab = "runs"
        self.runs = RunTable()
        self._pivots = {
            tab: PivotTable(id=tab, empty=_NO_GENERATORS) for tab in ("by-solver", "by-generator")
        }
        self._reading, self._pivoting = Lane(self), Lane(self)
        self._shown_version = 0
        self._seen_stamp: object = None

    def compose_body(self) -> ComposeResult:
        yield Static(id="notice")
        with Container(id="batch"):
            yield BatchBar()
            yield TabBar("screen.show_tab")
            with Container(id="panels"):
                yield self.runs
                yield from self._pivots.values()
                yield RunPreview()
                yield AnalysisPanels()

    def on_mount(self) -> None:
        self.action_show_tab("runs")
        self.open_folder(self.folder)

    def on_resize(self) -> None:
        self.action_show_tab(self.tab if self.tab in self._tabs else "ranking")

    def open_folder(self, folder: Path | None) -> None:
        self.folder, self.feed = folder, None
        self.say(f"Opening {folder.name}…" if folder else _NOTHING)
        if folder:
            self._reading.submit(partial(Feed, folder), self._adopt, self.say)

    def say(self, message: str) -> None:
        """In place of a batch."""
        notice, text = (
            self.query_one("#notice", Static),
            paragraphs(dashboard(self).shorten(message), "muted"),
        )
        if notice.content != text:
            notice.update(text)
        self._show_batch(False)
        self.refresh_keys()

    def tick(self) -> None:
        feed = self.feed
        if feed is None or self._reading.busy:
            return
        if self.tab not in _TABLES:
            self._fill_tab(feed)
        listed = dashboard(self).watcher.entry(feed.batch.folder)
        if feed.state == "running" or listed is not self._seen_stamp or feed.version != self._shown_version:
            self._seen_stamp = listed
            self._reading.submit(feed.refresh, lambda _: self._show_news(), self._lose)

    @property
    def entry(self) -> RunEntry | None:
        """The highlighted run."""
        if self.feed is None or self.tab not in _TABLES:
            return None
        return self.runs.current if self.tab == "runs" else self._pivots[self.tab].entry

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("open", "mark"):
            return self.entry is not None
        if action == "cancel_run":
            return self.state == "running" and self.entry is not None
        if action in ("turn", "filter") and self.feed is None:
            return False
        return super().check_action(action, parameters)

    def action_turn(self, step: int) -> None:
        tabs = list(self._tabs)
        self.action_show_tab(tabs[(tabs.index(self.tab) + step) % len(tabs)])

    def action_show_tab(self, tab: str) -> None:
        self.tab = tab
        self.query_one(TabBar).show(self._tabs, tab)
        for table in self.query(Table):
            table.display = table.id == tab
        self.query_one(RunPreview).display = tab in _TABLES
        self.query_one(AnalysisPanels).choose(None if tab in _TABLES else tab)
        if self.feed:
            self.set_focus(self.query_one(f"#{tab}") if tab not in CHARTS else None)
            self._fill_tab(self.feed)
        self.refresh_bindings()

    @on(Table.Chosen)
    def action_open(self) -> None:
        if self.feed and self.entry:
            self.app.push_screen(RunView(self.feed, self.entry))

    def action_mark(self) -> None:
        if self.feed and self.entry:
            run_actions.mark(self, self.feed, self.entry)

    def action_cancel_run(self) -> None:
        if self.feed and self.entry:
            run_actions.cancel(self, self.feed, self.entry)

    @on(Table.Moved)
    def _preview(self) -> None:
        if self.feed and self.tab in _TABLES:
            self.query_one(RunPreview).show(self.feed, self.entry)
            self.refresh_keys()

    @property
    def state(self) -> str | None:
        return self.feed.state if self.feed else None

    @property
    def _tabs(self) -> dict[str, str]:
        """A wide screen has room for the charts beside the ranking."""
        return {**_TABLES, "ranking": "Ranking", **(CHARTS if self.app.size.width < WIDE else {})}

    def _adopt(self, feed: Feed) -> None:
        if feed.batch.folder == self.folder:
            self.feed, self._shown_version = feed, 0
            self._show_batch(True)
            self.action_show_tab(self.tab)
            self._show_news()

    def _show_batch(self, shown: bool) -> None:
        self.query_one("#batch").display, self.query_one("#notice").display = shown, not shown

    def _lose(self, reason: str) -> None:
        self.feed = None
        self.say(reason)

    def _show_news(self) -> None:
        if self.feed and self.feed.version != self._shown_version:
            self._shown_version = self.feed.version
            self.query_one(BatchBar).show(self.feed)
            self._fill_tab(self.feed)
            self.refresh_keys()

    def _fill_tab(self, feed: Feed) -> None:
        if self.tab == "runs":
            self.runs.show_feed(feed)
            self._preview()
        elif table := self._pivots.get(self.tab):
            work = partial(pivot, feed.entries, self.tab == "by-generator")
            self._pivoting.submit(work, table.show_pivot)
        else:
            self.query_one(AnalysisPanels).show(feed)
