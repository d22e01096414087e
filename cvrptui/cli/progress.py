"""Shows a batch's progress and outcome: with a bar on a terminal, in plain lines, or only its problems."""

import shlex
import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from cvrptui.cli.output import ExitCode, say, show
from cvrptui.cli.signals import StopRequest
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.wording import describe_run
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.storage.batch import GRID_FILE
from cvrptui.experiment.storage.status import LiveRun
from cvrptui.problem.text import counted, printable

COMPILING = "Compiling the solver. This is done once, and is not counted in any run's time."


class BatchProgress(BatchObserver):
    """Shows a batch in the terminal. Within its `with` block, Ctrl-C and SIGTERM ask the batch to stop."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._done = self._total = 0
        self._told_of_compiling = quiet
        self._bar: Progress | None = None
        self._stop = StopRequest(abrupt=True)  # until the first run starts there is nothing to keep

    def __enter__(self) -> Self:
        self._stop.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._remove_bar()
        self._stop.__exit__()

    def on_start(self, folder: Path, workload: str, done: int, total: int) -> None:
        self._stop.abrupt = False
        self._done, self._total = done, total
        if self._quiet:
            return
        say(f"{workload} Writing to {folder}")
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
        if ended_badly(row) or row.record or not (self._bar or self._quiet):
            self._print_line(f"[{self._done}/{self._total}] {describe_run(row)}")

    def on_tick(self, live: list[LiveRun]) -> None:
        if not self._told_of_compiling and any(run.row.status == "compiling" for run in live):
            self._told_of_compiling = True
            self._print_line(COMPILING)
        names = printable(", ".join(dict.fromkeys(run.row.instance for run in live)))[:30]
        self._use_bar(
            lambda bar: bar.update(self._task, completed=self._done, description=names, refresh=True)
        )

    def on_runs_over(self, completed: bool) -> None:
        self._remove_bar()
        self._stop.abrupt = completed  # every run is stored by now, and each table is replaced whole

    def should_stop(self) -> bool:
        return self._stop.requested()

    def conclude(self, outcome: BatchOutcome) -> int:
        """Print the tables and whatever went wrong, and return the exit code."""
        folder = outcome.folder
        if not outcome.completed:
            again = shlex.join(["cvrptui", "batch", str(folder / GRID_FILE), "--out", str(folder)])
            say(f"Stopped, with the best solutions so far kept. To continue: {again}")
            return self._stop.exit_code or ExitCode.INTERRUPTED
        if not self._quiet:
            show(outcome.tables)
            say(f"Stored in {folder}")
        if failures := outcome.failures:
            statuses = ", ".join(sorted({row.status for row in failures}))
            say(f"error: {len(failures)} of {counted(self._total, 'run')} did not end well ({statuses}).")
        for gate in outcome.missed_gates:
            say(f"error: missed the gate {gate}.")
        return ExitCode.DONE if outcome.ok else ExitCode.FAILED

    def _print_line(self, text: str) -> None:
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
