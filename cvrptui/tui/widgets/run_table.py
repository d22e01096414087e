"""The gap-to-BKS table: a row a run."""

from collections.abc import Callable
from typing import Any

from cvrptui.experiment.results import RunRow
from cvrptui.problem.text import format_duration
from cvrptui.sketch.charts import sparkline
from cvrptui.tui import spelling
from cvrptui.tui.context import look_of
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.feed import TREND_STEPS, Feed, RunEntry
from cvrptui.tui.theme import Toned
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.table import Table


class RunTable(Table[RunEntry]):
    def __init__(self) -> None:
        super().__init__(id="runs", identity=lambda entry: entry.key, words=_words)
        self.border_title = "Runs"
        self._feed: Feed | None = None
        self._followed: RunEntry | None = None
        self._trends = Lane(self)

    def show_feed(self, feed: Feed) -> None:
        self.columns = self._columns(feed)
        self.show(feed.entries)
        if feed is not self._feed:
            self.action_move(-self.cursor)
            self._feed, self._followed = feed, self.current
        # Until the user moves it, the cursor keeps to a run in progress.
        if self.current is self._followed and self.current not in feed.running and feed.running:
            self.point_at(feed.running[-1].key)
            self._followed = self.current

    def _columns(self, feed: Feed) -> list[Column[RunEntry]]:
        plan, states = feed.batch.plan, {entry.status for entry in feed.entries}
        names = widest((instance.name for instance in plan.instances), "Instance")
        labels = widest((solver.label for solver in plan.solvers), "Solver")
        seeds = widest((str(max(solver.seeds)) for solver in plan.solvers), "Seed")
        costs = [
            instance.reference.bks * 2 if instance.reference else 99999.99 for instance in plan.instances
        ]
        cost_width = widest(
            [*map(spelling.cost, costs), *(spelling.cost(e.row.cost) for e in self._in_view())], "Cost"
        )
        state_width = max(9, widest(spelling.state(state).text for state in states))
        return [
            Column("Status", state_width, lambda e: spelling.run_state(e.row), lambda e: e.status),
            Column(
                "Instance",
                min(names, 10),
                lambda e: e.run.instance.name,
                lambda e: e.run.instance.name,
                most=names,
            ),
            Column(
                "Solver",
                min(labels, 13),
                lambda e: e.run.solver.label,
                lambda e: e.run.solver.label,
                most=labels,
            ),
            Column(
                "Seed",
                seeds,
                lambda e: Toned(str(e.run.seed), "muted"),
                lambda e: e.run.seed,
                right=True,
                spare=1 if any(len(solver.seeds) > 1 for solver in plan.solvers) else 5,
            ),
            _figure("Cost", cost_width, lambda row: spelling.cost(row.cost), lambda row: row.cost),
            _figure("Gap", 7, lambda row: spelling.gap(row.gap, row.comparable), lambda row: row.gap),
            _figure("Veh", 3, lambda row: str(row.vehicles or ""), lambda row: row.vehicles, spare=2),
            _figure("Time", 6, lambda row: format_duration(row.seconds), lambda row: row.seconds, spare=2),
            _figure("Speed", 6, spelling.speed, lambda row: row.iterations / (row.seconds or 1), spare=4),
            Column("Trend", 5, self._trend, most=TREND_STEPS, spare=3),
        ]

    def _in_view(self) -> list[RunEntry]:
        return self.rows[self.scroll_offset.y : self.scroll_offset.y + self.size.height]

    def _trend(self, entry: RunEntry) -> Toned:
        if entry.trend is None and entry.record and not self._trends.busy:
            self._find_trends()
        width = min(next(width for column, width in self._fitted if column.title == "Trend"), TREND_STEPS)
        costs = (
            [entry.trend[n * (TREND_STEPS - 1) // (width - 1)] for n in range(width)] if entry.trend else []
        )
        return Toned(sparkline(costs, look_of(self)), "primary" if entry.live else "muted")

    def _find_trends(self) -> None:
        """An ended run's trace is on disk, so only those in view are read."""
        feed, entries = self._feed, [e for e in self._in_view() if e.trend is None and e.record]
        if feed and entries:
            for entry in entries:
                entry.trend = []
            self._trends.submit(lambda: list(map(feed.find_trend, entries)), lambda _: self.redraw())


def _words(entry: RunEntry) -> str:
    return f"{entry.run.instance.name} {entry.run.solver.label} seed={entry.run.seed} {entry.status}"


def _figure(
    title: str,
    width: int,
    cell: Callable[[RunRow], str | Toned],
    order: Callable[[RunRow], Any],
    spare: int = 0,
) -> Column[RunEntry]:
    """A column that is empty until the run starts."""
    return Column(
        title,
        width,
        lambda entry: cell(entry.record) if entry.record else "",
        lambda entry: order(entry.record) if entry.record else None,
        right=True,
        spare=spare,
    )
