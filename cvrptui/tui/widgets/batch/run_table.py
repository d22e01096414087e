"""A batch's runs, one in each row, with their costs and gaps."""

from collections.abc import Callable
from typing import Any

from cvrptui.experiment.results import RunRow
from cvrptui.problem.text import format_duration
from cvrptui.sketch.charts import sparkline
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import (
    format_gap,
    format_optional_cost,
    format_run_state,
    format_speed,
    format_state,
)
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.tracked_batch import TREND_STEPS, RunEntry, TrackedBatch
from cvrptui.tui.widgets.table.columns import Column, max_width_of
from cvrptui.tui.widgets.table.table import Table


class RunTable(Table[RunEntry]):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, id="runs", identity=lambda entry: entry.key, search_text=_search_text)
        self.border_title = "Runs"
        self._tracked: TrackedBatch | None = None
        self._followed: RunEntry | None = None
        self._trends = BackgroundQueue(self)

    def show_batch(self, tracked: TrackedBatch) -> None:
        self.columns = self._make_columns(tracked)
        self.show(tracked.entries)
        if tracked is not self._tracked:
            self.action_move(-self.cursor)
            self._tracked, self._followed = tracked, self.current
        # Until the user moves it, the cursor follows a run in progress.
        if self.current is self._followed and self.current not in tracked.running and tracked.running:
            self.move_to_row(tracked.running[-1].key)
            self._followed = self.current

    def _make_columns(self, tracked: TrackedBatch) -> list[Column[RunEntry]]:
        plan, states = tracked.batch.plan, {entry.status for entry in tracked.entries}
        names = max_width_of((instance.name for instance in plan.instances), "Instance")
        labels = max_width_of((solver.label for solver in plan.solvers), "Solver")
        seeds = max_width_of((str(max(solver.seeds)) for solver in plan.solvers), "Seed")
        # Guessing the costs' width from the BKS keeps the columns still when the first results come in.
        costs = [
            instance.reference.bks * 2 if instance.reference else 99999.99 for instance in plan.instances
        ]
        cost_width = max_width_of(map(format_optional_cost, costs), "Cost")
        state_width = max(9, max_width_of(format_state(state).text for state in states))
        distance = _number_column(
            "Distance",
            max(cost_width, 8),
            lambda row: format_optional_cost(row.distance),
            lambda row: row.distance,
            drop_order=1,
        )
        return [
            Column("Status", state_width, lambda e: format_run_state(e.row), lambda e: e.status),
            Column(
                "Instance",
                min(names, 11),
                lambda e: e.run.instance.name,
                lambda e: e.run.instance.name,
                max_width=names,
            ),
            Column(
                "Solver",
                min(labels, 13),
                lambda e: e.run.solver.label,
                lambda e: e.run.solver.label,
                max_width=labels,
            ),
            Column(
                "Seed",
                seeds,
                lambda e: StyledText(str(e.run.seed), "muted"),
                lambda e: e.run.seed,
                align_right=True,
                drop_order=1 if any(len(solver.seeds) > 1 for solver in plan.solvers) else 5,
            ),
            _number_column(
                "Cost", cost_width, lambda row: format_optional_cost(row.cost), lambda row: row.cost
            ),
            *(
                [distance]
                if any(
                    entry.record and entry.record.distance not in (None, entry.record.cost)
                    for entry in tracked.entries
                )
                else []
            ),
            _number_column("Gap", 7, lambda row: format_gap(row.gap, row.comparable), lambda row: row.gap),
            _number_column(
                "Veh", 3, lambda row: str(row.vehicles or ""), lambda row: row.vehicles, drop_order=2
            ),
            _number_column(
                "Time", 6, lambda row: format_duration(row.seconds), lambda row: row.seconds, drop_order=2
            ),
            _number_column(
                "Speed", 6, format_speed, lambda row: row.iterations / (row.seconds or 1), drop_order=4
            ),
            Column("Trend", 5, self._trend_cell, max_width=TREND_STEPS, drop_order=3),
        ]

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
    return f"{entry.run.instance.name} {entry.run.solver.label} seed={entry.run.seed} {entry.status}"


def _number_column(
    title: str,
    width: int,
    cell: Callable[[RunRow], str | StyledText],
    sort_key: Callable[[RunRow], Any],
    drop_order: int = 0,
) -> Column[RunEntry]:
    """A column that is empty until the run starts."""
    return Column(
        title,
        width,
        lambda entry: cell(entry.record) if entry.record else "",
        lambda entry: sort_key(entry.record) if entry.record else None,
        align_right=True,
        drop_order=drop_order,
    )
