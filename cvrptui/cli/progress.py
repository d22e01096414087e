"""Shows a batch's progress: with a bar on a terminal, in a few plain lines, or only its problems."""

import sys
import time
from collections import Counter
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from cvrptui.cli.output import ExitCode, say
from cvrptui.cli.signals import StopRequest
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.wording import describe_run
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.storage.status import LiveBound, LiveRun
from cvrptui.library.reference import FILE_SET
from cvrptui.problem.text import printable
from cvrptui.report.render.terminal import summary_width, wrap_text

_COMPILING_METHODS = "Compiling the methods once. This is not counted as run time."
_COMPILING_BOUNDS = "Compiling the search for lower bounds. This is done once."
_MOST_RUNS_LISTED = 40  # without a terminal, each run of so small a batch gets a line
_MOST_RUNS_NAMED = 10  # failures and possible records, of any larger batch
_MOST_NAMED_ALIKE = 2  # of one solver, with one status
_MILESTONES = 3  # the parts of a batch, between which a log gets a line
_SHORTEST_SILENCE, _LONGEST_SILENCE = 5.0, 600.0  # seconds between two such lines


class BatchProgress(BatchObserver):
    """Shows a batch in the terminal. Within its `with` block, Ctrl-C and SIGTERM ask the batch to stop."""

    def __init__(self, quiet: bool, every_run: bool = False) -> None:
        self.run_count = 0
        self._quiet, self._every_run = quiet, every_run
        self._done = 0
        self._named: Counter[tuple[str, str]] = Counter()  # by solver and status
        self._said: set[str] = set()
        self._milestones: dict[str, int] = {}  # the last that got a line, by what is counted
        self._last_line_at = time.monotonic()
        self._bar: Progress | None = None
        self._stop = StopRequest(abrupt=True)  # until the first run starts there is nothing to keep

    def __enter__(self) -> Self:
        self._stop.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._remove_bar()
        self._stop.__exit__()

    @property
    def stop_code(self) -> int:
        """The exit code of a batch that was stopped."""
        return self._stop.exit_code or ExitCode.INTERRUPTED

    def on_start(self, folder: Path, workload: str, done: int, total: int) -> None:
        self._stop.abrupt = False
        self._done, self.run_count = done, total
        self._every_run |= total - done <= _MOST_RUNS_LISTED
        if self._quiet:
            return
        # The folder's name must stay in one piece, even if it has spaces.
        width = summary_width()
        *lines, last = wrap_text(workload, width).split("\n")
        place = f"Writing to {folder}"
        say("\n".join([*lines, (" " if len(last) + len(place) < width else "\n").join([last, place])]))
        if sys.stderr and sys.stderr.isatty():
            names = TextColumn("{task.description}", markup=False)
            columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), names)
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
            self._task = self._bar.add_task("", total=total, completed=done)
            self._use_bar(Progress.start)

    def on_warning(self, text: str) -> None:
        if self._bar:
            self._print_line(f"warning: {text}")
        else:
            say(f"warning: {text}")

    def on_run_ended(self, row: RunRow) -> None:
        self._done += 1
        if self._deserves_a_line(row):
            self._print_line(f"[{self._done}/{self.run_count}] {describe_run(row)}")

    def on_tick(self, live: list[LiveRun]) -> None:
        if any(run.row.status == "compiling" for run in live):
            self._say_once(_COMPILING_METHODS)
        names = ", ".join(dict.fromkeys(run.row.instance for run in live))
        self._show_count("runs", self._done, self.run_count, names)

    def on_bounds(self, live: list[LiveBound], done: int, total: int) -> None:
        if any(bound.compiling for bound in live):
            self._say_once(_COMPILING_BOUNDS)
        names = ", ".join(bound.instance for bound in live)
        self._show_count("lower bounds", done, total, f"bounding {names}")

    def on_runs_over(self, completed: bool) -> None:
        self._remove_bar()
        self._stop.abrupt = completed  # every run is stored by now, and each table is replaced whole

    def should_stop(self) -> bool:
        return self._stop.requested()

    def _deserves_a_line(self, row: RunRow) -> bool:
        # A data set's reference costs are often beaten, and that is no record.
        if not ended_badly(row) and not (row.record and row.set != FILE_SET):
            return self._every_run and not (self._bar or self._quiet)
        kind = row.solver, row.status
        has_room = self._named[kind] < _MOST_NAMED_ALIKE and self._named.total() < _MOST_RUNS_NAMED
        self._named[kind] += has_room
        return self._every_run or has_room

    def _show_count(self, things: str, done: int, total: int, names: str) -> None:
        """On the bar or, now and then, in a line."""
        if self._bar:
            shown = printable(names)[:30]
            self._use_bar(
                lambda bar: bar.update(
                    self._task, completed=done, total=total, description=shown, refresh=True
                )
            )
        elif not self._quiet and done < total:
            milestone, silence = _MILESTONES * done // total, time.monotonic() - self._last_line_at
            is_new = milestone > self._milestones.get(things, 0)
            if silence >= (_SHORTEST_SILENCE if is_new else _LONGEST_SILENCE):
                self._milestones[things] = milestone
                self._print_line(f"{done:,} of {total:,} {things} are done.")

    def _say_once(self, text: str) -> None:
        if not self._quiet and text not in self._said:
            self._said.add(text)
            self._print_line(text)

    def _print_line(self, text: str) -> None:
        self._last_line_at = time.monotonic()
        if self._bar:
            self._use_bar(lambda bar: bar.console.print(Text(printable(text))))
        else:
            say(f"{datetime.now():%Y-%m-%d %H:%M:%S} {printable(text)}")

    def _remove_bar(self) -> None:
        self._use_bar(Progress.stop)
        self._bar = None

    def _use_bar(self, action: Callable[[Progress], None]) -> None:
        try:
            if self._bar:
                action(self._bar)
        except OSError:  # the terminal has gone
            self._bar = None
