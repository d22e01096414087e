"""Every batch of the workspace."""

from datetime import datetime
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content

from cvrptui.problem.text import counted, list_briefly
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import (
    format_batch_gap,
    format_progress,
    format_state,
    format_tick,
)
from cvrptui.tui.display.styled_text import StyledText, labelled_values, set_titles
from cvrptui.tui.model.pivot import Pivot, build_pivot
from cvrptui.tui.model.tracked_batch import TrackedBatch
from cvrptui.tui.model.watcher import BatchEntry
from cvrptui.tui.screens.batch import BatchView
from cvrptui.tui.screens.batch_actions import BatchActionsView
from cvrptui.tui.screens.report import ReportForm, ReportView, Writer
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.batch.pivot_table import PivotTable
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.table.columns import WidgetColumn
from cvrptui.tui.widgets.table.table import RowTable

_EMPTY = "No batches yet.\nPress 1, choose an instance and a solver, and press r."
_MAX_RUNS_PREVIEWED = 2000
_MAX_NAMES_LISTED = 12


class HistoryView(BatchActionsView):
    ABOUT = "Every batch in runs/, the newest first. The filter also searches their instances and solvers."
    AUTO_FOCUS = "#batches"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", "Open", key_display="enter", tooltip="Open the batch"),
        Binding("space", "tick", "Select", tooltip="Select the batch for r, m and x, or deselect it"),
        Binding("r", "report", "Report", tooltip="Show one report on the selected batches"),
        Binding(
            "m", "compare", "Compare", tooltip="Judge the newer of two selected batches against the older"
        ),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._ticked: set[Path] = set()
        self.batches = RowTable(
            self.appearance,
            [WidgetColumn("  Started", 18, self._start_cell, lambda batch: batch.status.created), *_COLUMNS],
            id="batches",
            identity=lambda batch: batch.folder,
            search_text=_search_text,
            error=_describe_damage,
        )
        self.batches.border_title = "Batches"
        self._gaps = PivotTable(self.appearance, id="gaps-preview", empty="No preview.")
        self._gaps.can_focus = False
        self._reading = BackgroundQueue(self)
        self._listed: list[BatchEntry] | None = None
        self._previewed: BatchEntry | None = None

    @property
    def is_loading(self) -> bool:
        return self._listed is None

    def compose_body(self) -> ComposeResult:
        yield self.batches
        yield TextPanel(id="about")
        yield self._gaps

    def on_resize(self) -> None:
        self._previewed = None
        self.call_after_refresh(self._update_preview)

    def poll(self) -> None:
        watcher = self.session.watcher
        if watcher.scanned and watcher.batches is not self._listed:
            self._listed, self.batches.empty = watcher.batches, _EMPTY
            self.batches.show(watcher.batches)
            self._update_preview()

    @property
    def state(self) -> str | None:
        return self.batches.current.state if self.batches.current else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("open", "tick", "report"):
            return self.state not in (None, "broken")
        return (
            len(self.reported_folders) == 2
            if action == "compare"
            else super().check_action(action, parameters)
        )

    @property
    def reported_folders(self) -> list[Path]:
        """The selected batches, the oldest first, or else the highlighted one."""
        ticked = [batch.folder for batch in reversed(self._listed or []) if batch.folder in self._ticked]
        return ticked or super().reported_folders

    @on(RowTable.Ticked, "#batches")
    def action_tick(self) -> None:
        if self.folder and self.state != "broken":
            self._ticked ^= {self.folder}
            self.batches.redraw()
            self.update_key_bar()

    def _start_cell(self, batch: BatchEntry) -> StyledText:
        tick = format_tick(batch.folder in self._ticked)
        return StyledText(f"{tick.text} {_format_start(batch)}", tick.tone)

    def action_report(self) -> None:
        def show(write: Writer | None) -> None:
            if write:
                self.app.push_screen(ReportView(self.session, "Report", write))

        self.app.push_screen(ReportForm(self.reported_folders, self.workspace), show)

    def action_compare(self) -> None:
        from cvrptui.api.reports import compare_batches  # imported late, for a quick start

        self.app.push_screen(
            ReportView(self.session, "Comparison", partial(compare_batches, *self.reported_folders))
        )

    @on(RowTable.Chosen, "#batches")
    def action_open(self) -> None:
        if self.state != "broken":
            self.app.push_screen(BatchView(self.session, self.folder))

    @on(RowTable.Moved, "#batches")
    def _update_preview(self) -> None:
        batch, about = self.batches.current, self.query_one(TextPanel)
        self.folder = batch.folder if batch else None
        self.set_class(batch is None, "-blank")
        self.update_key_bar()
        if batch and batch != self._previewed:
            self._previewed = batch
            set_titles(about, [f"runs/{batch.folder.name}"])
            about.show(_describe_batch(batch))
            if self.has_class("-wide"):
                self._reading.submit(
                    lambda: _load_pivot(batch),
                    self._gaps.show_pivot,
                    lambda _: self._gaps.show_pivot(Pivot()),
                )


def _load_pivot(batch: BatchEntry) -> Pivot:
    return build_pivot(TrackedBatch(batch.folder)) if batch.status.total <= _MAX_RUNS_PREVIEWED else Pivot()


def _format_start(batch: BatchEntry) -> str:
    return f"{datetime.fromtimestamp(batch.status.created):%Y-%m-%d %H:%M}"


def _search_text(batch: BatchEntry) -> str:
    status = batch.status
    return " ".join(
        [
            batch.folder.name,
            _format_start(batch),
            status.title,
            status.note or "",
            batch.state,
            *status.instances,
            *status.solvers,
        ]
    )


def _describe_damage(batch: BatchEntry) -> str | None:
    return f"{batch.folder.name}: {batch.error}" if batch.state == "broken" else None


def _title_cell(batch: BatchEntry) -> str:
    return " · ".join(filter(None, [batch.status.title, batch.status.note]))


def _progress_cell(batch: BatchEntry) -> StyledText:
    return StyledText(format_progress(batch.status), "error" if batch.status.bad else "foreground")


def _describe_batch(batch: BatchEntry) -> Content:
    status = batch.status
    bad = f", {status.bad:,} of them badly" if status.bad else ""
    in_means = "" if status.counted is None else f", {status.counted:,} counted"
    return labelled_values(
        {
            "Error": StyledText(batch.error or "", "error"),
            "Note": status.note or "",
            "Runs": f"{status.done:,} of {counted(status.total, 'run')} ended{bad}{in_means}"
            if status.total
            else "",
            "Instances": list_briefly(status.instances, _MAX_NAMES_LISTED),
            "Solvers": list_briefly(status.solvers, _MAX_NAMES_LISTED),
        }
    )


_COLUMNS: list[WidgetColumn[BatchEntry]] = [
    WidgetColumn("State", 12, lambda batch: format_state(batch.state), lambda batch: batch.state),
    WidgetColumn("Batch", 16, _title_cell, lambda batch: batch.status.title, max_width=60),
    WidgetColumn("Runs", 11, _progress_cell, lambda batch: batch.status.total, align_right=True),
    WidgetColumn(
        "Mean gap", 14, lambda b: format_batch_gap(b.status), lambda b: b.status.mean_gap, align_right=True
    ),
]
