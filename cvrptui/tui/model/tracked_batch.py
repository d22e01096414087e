"""One batch's runs, kept up to date with its folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Lock

import numpy as np

from cvrptui.bounds.certificate import LowerBound
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, Run
from cvrptui.experiment.recording import waiting_row
from cvrptui.experiment.results import UNFINISHED, RowStatus, RunDetails, RunRow
from cvrptui.experiment.scoring import Scoreboard, best_so_far
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.bounds import BOUNDS_FILE
from cvrptui.experiment.storage.status import BatchStatus, State
from cvrptui.problem.problem import Problem
from cvrptui.tui.model.watcher import modified_time

TREND_STEPS = 12


@dataclass(eq=False)
class RunEntry:
    run: Run
    key: str
    record: RunRow | None = None  # None until it starts
    live: RunDetails | None = None  # its routes and trace so far, while it runs
    trend: list[float | None] | None = (
        None  # the best cost over time, for the sparkline; None until it is loaded
    )

    @property
    def row(self) -> RunRow:
        return self.record or self._waiting_row

    @property
    def instance_name(self) -> str:
        return self.run.instance.name

    @property
    def status(self) -> RowStatus:
        return self.record.status if self.record else "waiting"

    @cached_property
    def _waiting_row(self) -> RunRow:
        return waiting_row(self.run)


class TrackedBatch:
    """Creating one, `refresh`, `details` and `problem` read files, so call them in a BackgroundQueue."""

    status: BatchStatus
    state: State
    _scoreboard: Scoreboard

    def __init__(self, folder: Path) -> None:
        self.batch = Batch(folder)
        self.entries: list[RunEntry] = []
        self.running: list[RunEntry] = []
        self.version = 0  # grows with every change
        self._plan: Plan | None = None
        self._by_key: dict[str, RunEntry] = {}
        self._problems: dict[str, Problem] = {}
        self._stored_details = lru_cache(maxsize=4)(lambda row: self.batch.details(row.run))
        self._bounds_time: int | None = None  # when the bounds that have been read were written
        self._lock = Lock()
        self.refresh()

    def refresh(self) -> None:
        with self._lock:
            self._bounds_time = modified_time(self.batch.folder / BOUNDS_FILE)
            # The status is read first, so that a run that ends meanwhile is found in the journal.
            status = self.batch.status()
            state, ended = status.state, self.batch.refresh()
            if state != "running" and ended:
                status = self.batch.status()
            if self.batch.plan is not self._plan:
                self._rebuild_entries()
            elif not ended and (state, status) == (self.state, self.status):
                return
            for row in ended:
                self._scoreboard.add(row)
            self._update_entries(status, {row.run for row in ended})
            self.status, self.state = status, status.state
            self.version += 1

    @property
    def has_new_bounds(self) -> bool:
        """Whether `refresh` would find a bound. One can be added to a batch that has long ended."""
        return modified_time(self.batch.folder / BOUNDS_FILE) != self._bounds_time

    @contextmanager
    def scoreboard(self) -> Iterator[Scoreboard]:
        """The scores, which do not change while they are in use. Use them in a BackgroundQueue."""
        with self._lock:
            yield self._scoreboard

    def bound(self, entry: RunEntry) -> LowerBound | None:
        stored = self.batch.bound(entry.run.instance)
        return stored.bound if stored else None

    def entry(self, key: str) -> RunEntry | None:
        return self._by_key.get(key)

    def details(self, entry: RunEntry) -> RunDetails:
        return entry.live or (self._stored_details(entry.record) if entry.record else RunDetails())

    def problem(self, instance: PlannedInstance) -> Problem:
        problem = self._problems.get(instance.id) or self.batch.problem(instance)
        self._problems = {instance.id: problem}  # only the latest is cached, since a matrix can be large
        return problem

    def load_trend(self, entry: RunEntry) -> None:
        record = entry.record
        trend = _sample_trend(entry, entry.live or self.batch.details(entry.key))
        if entry.record is record:
            entry.trend = trend

    def _rebuild_entries(self) -> None:
        self._plan = self.batch.plan
        self._scoreboard = Scoreboard(self._plan, self.batch.rows.values())
        entries = {
            key: self._by_key.get(key) or RunEntry(run, key) for run in self._plan.runs() if (key := run.key)
        }
        for entry in entries.values():
            entry.record = self.batch.rows.get(entry.key)
        self._by_key, self.entries = entries, list(entries.values())

    def _update_entries(self, status: BatchStatus, ended: set[str]) -> None:
        running = []
        for live in status.live:
            entry, stored = self._by_key.get(live.row.run), self.batch.rows.get(live.row.run)
            # A run with a record is live again only if its batch was continued.
            if entry and entry.key not in ended and (stored is None or stored.status in UNFINISHED):
                entry.record, entry.live = live.row, live.details
                entry.trend = _sample_trend(entry, live.details)
                running.append(entry)
        for entry in {*self.running, *map(self._by_key.__getitem__, ended)}.difference(running):
            entry.record, entry.live, entry.trend = self.batch.rows.get(entry.key), None, None
        self.running = running


def _sample_trend(entry: RunEntry, details: RunDetails) -> list[float | None]:
    """The best valid cost at several moments of a run, or None at those before it had a valid solution."""
    if not details.trace:
        return []
    start, end = details.trace[0].seconds, max(entry.row.seconds or 0.0, details.trace[-1].seconds)
    # The samples are closer together at the start, because most of a search's gains come early.
    moments = np.linspace(0, 1, TREND_STEPS) ** 2 * (end - start) + start
    moments[-1] = end
    curve = best_so_far(details.trace, entry.run.instance.fleet).curve
    found_by_then = np.searchsorted([point.seconds for point in curve], moments, side="right")
    return [curve[count - 1].cost if count else None for count in found_by_then]
