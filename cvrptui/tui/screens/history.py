"""Every batch of the workspace."""

from datetime import datetime
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content

from cvrptui.problem.text import counted
from cvrptui.tui import spelling
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.feed import Feed
from cvrptui.tui.model.pivot import Pivot, pivot
from cvrptui.tui.model.watcher import BatchEntry
from cvrptui.tui.screens.batch import BatchView
from cvrptui.tui.screens.managing import ManagingView
from cvrptui.tui.theme import Toned, facts, set_titles
from cvrptui.tui.widgets.columns import Column
from cvrptui.tui.widgets.pivot_table import PivotTable
from cvrptui.tui.widgets.table import Table
from cvrptui.tui.widgets.text_panel import TextPanel

_EMPTY = "No batches yet.\nPress 1, choose an instance and a solver, and press r."
_MOST_RUNS_PREVIEWED = 2000
_MOST_NAMES = 12


class HistoryView(ManagingView):
    ABOUT = "Every batch in runs/, the newest first. The filter also searches their instances and solvers."
    AUTO_FOCUS = "#batches"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", "Open", key_display="enter", tooltip="Open the batch"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.batches = Table(
            _COLUMNS, id="batches", identity=lambda batch: batch.folder, words=_words, fault=_fault
        )
        self.batches.border_title = "Batches"
        self._glance = PivotTable(id="glance", empty="No preview.")
        self._glance.can_focus = False
        self._reading = Lane(self)
        self._listed: list[BatchEntry] | None = None
        self._previewed: BatchEntry | None = None

    def compose_body(self) -> ComposeResult:
        yield self.batches
        yield TextPanel(id="about")
        yield self._glance

    def on_resize(self) -> None:
        self._previewed = None
        self.call_after_refresh(self._preview)

    def tick(self) -> None:
        watcher = dashboard(self).watcher
        if watcher.scanned and watcher.batches is not self._listed:
            self._listed, self.batches.empty = watcher.batches, _EMPTY
            self.batches.show(watcher.batches)
            self._preview()

    @property
    def state(self) -> str | None:
        return self.batches.current.state if self.batches.current else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (
            self.state not in (None, "broken")
            if action == "open"
            else super().check_action(action, parameters)
        )

    @on(Table.Chosen, "#batches")
    def action_open(self) -> None:
        if self.state != "broken":
            self.app.push_screen(BatchView(self.folder))

    @on(Table.Moved, "#batches")
    def _preview(self) -> None:
        batch, about = self.batches.current, self.query_one(TextPanel)
        self.folder = batch.folder if batch else None
        self.set_class(batch is None, "-blank")
        self.refresh_keys()
        if batch and batch != self._previewed:
            self._previewed = batch
            set_titles(about, [f"runs/{batch.folder.name}"])
            about.show(_describe(batch))
            if self.has_class("-wide"):
                self._reading.submit(
                    lambda: _glance(batch),
                    self._glance.show_pivot,
                    lambda _: self._glance.show_pivot(Pivot()),
                )


def _glance(batch: BatchEntry) -> Pivot:
    return pivot(Feed(batch.folder).entries, False) if batch.status.total <= _MOST_RUNS_PREVIEWED else Pivot()


def _started(batch: BatchEntry) -> str:
    return f"{datetime.fromtimestamp(batch.status.created):%Y-%m-%d %H:%M}"


def _words(batch: BatchEntry) -> str:
    status = batch.status
    return " ".join(
        [batch.folder.name, _started(batch), status.title, batch.state, *status.instances, *status.solvers]
    )


def _fault(batch: BatchEntry) -> str | None:
    return f"{batch.folder.name}: {batch.error}" if batch.state == "broken" else None


def _progress(batch: BatchEntry) -> Toned:
    return Toned(spelling.progress(batch.status), "error" if batch.status.bad else "foreground")


def _describe(batch: BatchEntry) -> Content:
    def some(names: list[str]) -> str:
        more = len(names) - _MOST_NAMES
        return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")

    status = batch.status
    bad = f", {status.bad:,} of them badly" if status.bad else ""
    return facts(
        {
            "Error": Toned(batch.error or "", "error"),
            "Runs": f"{status.done:,} of {counted(status.total, 'run')} ended{bad}" if status.total else "",
            "Instances": some(status.instances),
            "Solvers": some(status.solvers),
        }
    )


_COLUMNS: list[Column[BatchEntry]] = [
    Column("Started", 16, lambda batch: Toned(_started(batch), "muted"), lambda batch: batch.status.created),
    Column("State", 12, lambda batch: spelling.state(batch.state), lambda batch: batch.state),
    Column("Batch", 20, lambda batch: batch.status.title, lambda batch: batch.status.title, most=60),
    Column("Runs", 11, _progress, lambda batch: batch.status.total, right=True),
    Column("Mean gap", 8, lambda b: spelling.gap(b.status.mean_gap), lambda b: b.status.mean_gap, right=True),
]
