"""One batch, running or past: its runs, pivots and ranking."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from cvrptui.tui.background import BackgroundQueue, T
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import styled_lines
from cvrptui.tui.model.pivot import build_pivot, compares_generators
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch
from cvrptui.tui.screens import run_actions
from cvrptui.tui.screens.batch_actions import BatchActionsView
from cvrptui.tui.screens.run import RunView
from cvrptui.tui.screens.view import WIDE
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.batch.analysis_panels import CHARTS, AnalysisPanels
from cvrptui.tui.widgets.batch.batch_bar import BatchBar
from cvrptui.tui.widgets.batch.pivot_table import PivotTable
from cvrptui.tui.widgets.batch.run_preview import RunPreview
from cvrptui.tui.widgets.batch.run_table import RunTable
from cvrptui.tui.widgets.common.bars import TabBar
from cvrptui.tui.widgets.table.table import RowTable

_TABLES = {"runs": "Runs", "by-solver": "By solver", "by-generator": "By generator"}
_BAR_LINES = 4  # the top bar, the status line, the tabs and the keys
_MIN_PREVIEW_LINES = 7
_NO_BATCHES = (
    "Nothing has run in this workspace yet.\n\n"
    "Press 1, choose an instance and a solver, and press r.\n"
    "Batches started with cvrptui batch appear here too."
)


class BatchView(BatchActionsView):
    ABOUT = (
        "A gap is the percentage above the best-known cost (BKS). The status line gives the mean gap and the "
        "number of instances that it is on. The marks are explained below the keys."
    )
    MARKS: ClassVar[dict[str, str]] = {
        "≤0.80%": "A certified gap: at most this far above the optimum",
        "[1.23%]": "The BKS does not allow this number of routes",
        "*": "The best of its row",
        "●": "A run is in progress",
        "~": "Some runs are not in this mean",
        "! ✗": "A run ended badly",
        "†": "It lacks runs, so a rival's mean stands in for its own",
        "▸": "A data set: enter opens it, and esc closes it",
        "Mean of N": "Over the N instances with a BKS that all solvers solved",
        "To best, N": "The gap to the best cost found, on the N without a BKS",
        "Certified N": "The mean certified gap, on the N with a lower bound",
        "apart": "With this solver, no instance would be common to all",
    }
    AUTO_FOCUS = "#runs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", "Open", key_display="enter", tooltip="Open the run, or the data set"),
        Binding(
            "v", "next_tab(1)", "View", tooltip="The next view: by solver, by generator, ranking, charts"
        ),
        Binding("V", "next_tab(-1)", "View", show=False, tooltip="The previous view"),
        Binding("c", "cancel_run", "Cancel run", tooltip="Cancel the run, keeping its best so far"),
        run_actions.BOUND_KEY,
        Binding("m", "mark", "Compare", tooltip="Mark the run, to compare it with the next one marked"),
    ]

    def __init__(self, session: Session, folder: Path | None = None) -> None:
        super().__init__(session)
        self.folder = folder
        self.tracked: TrackedBatch | None = None
        self.tab = "runs"
        self.runs = RunTable(self.appearance)
        self._pivots = {
            tab: PivotTable(self.appearance, id=tab, empty="No runs.")
            for tab in ("by-solver", "by-generator")
        }
        self._reading, self._arranging = BackgroundQueue(self), BackgroundQueue(self)
        self._awaits_rows = False  # whether the table in front is yet to get the rows that were asked for
        self._reported_false_bounds: set[str] = set()
        self._last_opened: Path | None = None  # a batch that is continued stays on its tab
        self._shown_version = 0
        self._seen_listing: object = None

    @property
    def is_loading(self) -> bool:
        opening = self.tracked is None and (self._reading.busy or not self.is_mounted)
        return opening or self._awaits_rows

    def compose_body(self) -> ComposeResult:
        yield Static(id="notice")
        with Container(id="batch"):
            yield BatchBar(self.appearance)
            yield TabBar("screen.show_tab")
            with Container(id="panels"):
                yield self.runs
                yield from self._pivots.values()
                yield RunPreview(self.appearance)
                yield AnalysisPanels(self.appearance)

    def on_mount(self) -> None:
        self.action_show_tab("runs")
        self.open_folder(self.folder)

    def on_resize(self) -> None:
        self.action_show_tab(self.tab if self.tab in self._tabs else "ranking")

    def open_folder(self, folder: Path | None) -> None:
        self.folder, self.tracked, self.data_set = folder, None, None
        self.show_message(f"Opening {folder.name}…" if folder else _NO_BATCHES)
        if folder:
            self._reading.submit(partial(TrackedBatch, folder), self._show_opened_batch, self.show_message)

    def show_message(self, message: str) -> None:
        """Show a message in place of a batch."""
        notice, text = (
            self.query_one("#notice", Static),
            styled_lines(shorten_message(message, self.workspace), "muted"),
        )
        if notice.content != text:
            notice.update(text)
        self._set_batch_visible(False)
        self.update_key_bar()

    def poll(self) -> None:
        tracked = self.tracked
        if tracked is None or not (self._reading.is_rested and self._arranging.is_rested):
            return
        if self.tab not in _TABLES:
            self._fill_tab(tracked)
        listed = self.session.watcher.entry(tracked.batch.folder)
        if (
            tracked.state == "running"
            or listed is not self._seen_listing
            or tracked.version != self._shown_version
            or tracked.has_new_bounds
        ):
            self._seen_listing = listed
            self._reading.submit(tracked.refresh, lambda _: self._show_changes(), self._show_read_error)

    @property
    def entry(self) -> RunEntry | None:
        """The highlighted run. The row of a data set has none."""
        table = self._front_table
        return table.entry if table and not table.data_set else None

    @property
    def _front_table(self) -> RunTable | PivotTable | None:
        if self.tracked is None:
            return None
        return self.runs if self.tab == "runs" else self._pivots.get(self.tab)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "open":
            return bool(self._front_table and self._front_table.entry)
        if action in ("mark", "bound"):
            return self.entry is not None
        if action == "cancel_run":
            return self.state == "running" and self.entry is not None
        if action in ("next_tab", "filter") and self.tracked is None:
            return False
        return super().check_action(action, parameters)

    def action_next_tab(self, step: int) -> None:
        tabs = list(self._tabs)
        self.action_show_tab(tabs[(tabs.index(self.tab) + step) % len(tabs)])

    def action_show_tab(self, tab: str) -> None:
        self._awaits_rows = self.tracked is not None and tab in _TABLES
        self.tab = tab
        self.query_one(TabBar).show(self._tabs, tab)
        for table in self.query(RowTable):
            table.display = table.id == tab
        self._fit_preview()
        self.query_one(AnalysisPanels).choose_panel(None if tab in _TABLES else tab)
        if self.tracked:
            self.set_focus(self.query_one(f"#{tab}") if tab not in CHARTS else None)
            self._fill_tab(self.tracked)
        self.refresh_bindings()

    @on(RowTable.Chosen)
    def action_open(self) -> None:
        if self._front_table and self._front_table.data_set:
            self.show_data_set(self._front_table.data_set)
        elif self.tracked and self.entry:
            self.app.push_screen(RunView(self.session, self.tracked, self.entry))

    def show_data_set(self, name: str | None) -> None:
        self.data_set = name
        for table in self.query(RowTable):
            table.switch_list(opening=name is not None)
        self.action_show_tab(self.tab)

    def action_bound(self) -> None:
        if self.tracked and self.entry:
            run_actions.bound_instance(self, self.tracked, self.entry)

    def action_mark(self) -> None:
        if self.tracked and self.entry:
            run_actions.mark_run(self, self.tracked, self.entry)

    def action_cancel_run(self) -> None:
        if self.tracked and self.entry:
            run_actions.cancel_run(self, self.tracked, self.entry)

    @on(RowTable.Moved)
    def _update_preview(self) -> None:
        if self.tracked and self._front_table:
            self.query_one(RunPreview).show(self.tracked, self._front_table.entry)
            self.update_key_bar()

    @property
    def state(self) -> str | None:
        return self.tracked.state if self.tracked else None

    @property
    def _tabs(self) -> dict[str, str]:
        """A wide screen has room for the charts beside the ranking."""
        tabs = {**_TABLES, "ranking": "Ranking", **(CHARTS if self.app.size.width < WIDE else {})}
        if not (self.tracked and compares_generators(self.tracked.batch.plan)):
            del tabs["by-generator"]
        return tabs

    def _show_opened_batch(self, tracked: TrackedBatch) -> None:
        if tracked.batch.folder == self.folder:
            self.tracked, self._shown_version = tracked, 0
            self._set_batch_visible(True)
            self.action_show_tab(self.tab if self._last_opened == self.folder else _first_tab(tracked))
            self._last_opened = self.folder
            self._show_changes()

    def _set_batch_visible(self, shown: bool) -> None:
        self.query_one("#batch").display, self.query_one("#notice").display = shown, not shown

    def _show_read_error(self, reason: str) -> None:
        self.tracked, self._awaits_rows = None, False
        self.show_message(reason)

    def _show_changes(self) -> None:
        if self.tracked and self.tracked.version != self._shown_version:
            self._shown_version = self.tracked.version
            self.query_one(BatchBar).show(self.tracked)
            self.query_one(TabBar).show(self._tabs, self.tab)  # a batch that is continued may gain one
            self._fill_tab(self.tracked)
            self.update_key_bar()
            for name, fault in list(self.tracked.batch.false_bounds.items())[:1]:
                if name not in self._reported_false_bounds:
                    self._reported_false_bounds.add(name)
                    self.notify(f"{name}: {fault}", title="False lower bound", severity="error")

    def _fit_preview(self) -> None:
        """On a narrow screen the preview is below the table, and gives up its lines to a long pivot."""
        pivot, (width, height) = self._pivots.get(self.tab), self.app.size
        room = height - _BAR_LINES
        lines = room * 45 // 100
        if pivot is not None:
            lines = min(lines, room - pivot.virtual_size.height - pivot.gutter.height)
        preview = self.query_one(RunPreview)
        preview.styles.height = None if width >= WIDE else max(lines, _MIN_PREVIEW_LINES)
        preview.display = self.tab in _TABLES and (width >= WIDE or lines >= _MIN_PREVIEW_LINES)

    def _fill_tab(self, tracked: TrackedBatch) -> None:
        tab, data_set = self.tab, self.data_set

        def show(fill: Callable[[T], None], content: T) -> None:
            if (self.tracked, self.tab, self.data_set) == (tracked, tab, data_set):
                fill(content)
                self._awaits_rows = False
                self._fit_preview()
                self._update_preview()

        if tab == "runs":
            listing = partial(self.runs.prepare_runs, tracked, data_set)
            self._arranging.submit(listing, partial(show, self.runs.show_runs), self._show_read_error)
        elif table := self._pivots.get(tab):
            pivoting = partial(build_pivot, tracked, tab == "by-generator", data_set)
            self._arranging.submit(pivoting, partial(show, table.show_pivot), self._show_read_error)
        else:
            self.query_one(AnalysisPanels).show(tracked)


def _first_tab(tracked: TrackedBatch) -> str:
    return "by-solver" if len(tracked.batch.plan.solvers) > 1 else "runs"
