"""A batch's runs, one in each row, with their costs and gaps."""

from typing import NamedTuple

from cvrptui.sketch.charts import sparkline
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.run_list import DataSetRuns, list_runs
from cvrptui.tui.model.tracked_batch import TREND_STEPS, RunEntry, TrackedBatch
from cvrptui.tui.widgets.batch.run_columns import make_run_columns
from cvrptui.tui.widgets.table.columns import WidgetColumn
from cvrptui.tui.widgets.table.table import RowTable


class RunList(NamedTuple):
    """What the table is to show."""

    tracked: TrackedBatch
    data_set: str | None  # the one that is open
    entries: list[RunEntry]
    columns: list[WidgetColumn[RunEntry]]


class RunTable(RowTable[RunEntry]):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, id="runs", identity=lambda entry: entry.key, search_text=_search_text)
        self.border_title = "Runs"
        self._tracked: TrackedBatch | None = None
        self._followed: RunEntry | None = None
        self._trends = BackgroundQueue(self)

    @property
    def entry(self) -> RunEntry | None:
        """The highlighted run, or one of those that the highlighted row stands for."""
        return self.current.example if isinstance(self.current, DataSetRuns) else self.current

    @property
    def data_set(self) -> str | None:
        """The data set that the highlighted row stands for."""
        return self.current.data_set if isinstance(self.current, DataSetRuns) else None

    def prepare_runs(self, tracked: TrackedBatch, data_set: str | None) -> RunList:
        """This looks at every run, so call it in a BackgroundQueue."""
        entries = list_runs(tracked, data_set)
        trend = WidgetColumn("Trend", 5, self._trend_cell, max_width=TREND_STEPS, drop_order=3)
        return RunList(tracked, data_set, entries, [*make_run_columns(entries), trend])

    def show_runs(self, runs: RunList) -> None:
        tracked, self.columns = runs.tracked, runs.columns
        set_titles(self, ["Runs", StyledText(f" in {runs.data_set}" if runs.data_set else "", "primary")])
        self.show(runs.entries)
        if tracked is not self._tracked:
            self.action_move(-self.cursor)
            self._tracked, self._followed = tracked, self.current
        # Until the user moves it, the cursor follows a run in progress.
        if self.current is self._followed and self.current not in tracked.running and tracked.running:
            self.move_to_row(tracked.running[-1].key)
            self._followed = self.current

    def _trend_cell(self, entry: RunEntry) -> StyledText:
        if entry.trend is None and entry.record and not self._trends.busy:
            self._load_trends()
        width = min(
            next(width for column, width in self._column_widths if column.title == "Trend"), TREND_STEPS
        )
        costs = (
            [entry.trend[n * (TREND_STEPS - 1) // (width - 1)] for n in range(width)] if entry.trend else []
        )
        valid = [cost for cost in costs if cost is not None]
        before_valid = self.appearance.look.pick("·", ":") * (len(costs) - len(valid))
        return StyledText(
            before_valid + sparkline(valid, self.appearance.look), "primary" if entry.live else "muted"
        )

    def _load_trends(self) -> None:
        """An ended run's trace is on disk, so only those in view are read."""
        tracked, entries = self._tracked, [e for e in self._rows_in_view() if e.trend is None and e.record]
        if tracked and entries:
            for entry in entries:
                entry.trend = []
            self._trends.submit(lambda: list(map(tracked.load_trend, entries)), lambda _: self.redraw())


def _search_text(entry: RunEntry) -> str:
    return f"{entry.instance_name} {entry.run.solver.label} seed={entry.run.seed} {entry.status}"
