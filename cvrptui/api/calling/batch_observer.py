"""How a script or a notebook follows a batch, and stops it."""

import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from cvrptui.api.arguments import warn_caller
from cvrptui.api.calling.interrupting import CtrlC
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.wording import describe_run
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.status import LiveBound, LiveRun
from cvrptui.problem.errors import wrong_argument
from cvrptui.problem.text import format_duration, printable

ProgressArgument = bool | Callable[[RunRow], object]

_SECONDS_BETWEEN_LOG_LINES = 30.0


class ScriptObserver(BatchObserver):
    """Serves the arguments `progress` and `stop` of `run_batch`."""

    def __init__(self, progress: ProgressArgument | None, stop: threading.Event | None) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise wrong_argument("progress", "True, False or a function that takes a run's row", progress)
        if stop is not None and not callable(getattr(stop, "is_set", None)):
            raise wrong_argument("stop", "a threading.Event", stop)
        self.ctrl_c = CtrlC()
        self._progress, self._stop = progress, stop
        self._done = self._total = 0

    def on_start(self, folder: Path, workload: str, done: int, total: int) -> None:
        self._done, self._total = done, total
        self._print(self._describe_start(folder, workload))

    def on_warning(self, text: str) -> None:
        warn_caller(text)

    def on_run_ended(self, row: RunRow) -> None:
        self._done += 1
        if callable(self._progress):
            self._progress(row)
        self._show_run(row)

    def should_stop(self) -> bool:
        return self.ctrl_c.pressed or (self._stop is not None and self._stop.is_set())

    def _describe_start(self, folder: Path, workload: str) -> str:
        return f"{workload} Writing to {folder}"

    def _show_run(self, row: RunRow) -> None:
        self._print(f"[{self._done}/{self._total}] {describe_run(row)}")

    def _print(self, line: str) -> None:
        if self._progress is True:
            print(printable(line), file=sys.stderr, flush=True)


class CountingObserver(ScriptObserver):
    """For thousands of runs: one line with their count, which a terminal or a notebook draws over."""

    def __init__(self, progress: ProgressArgument | None, stop: threading.Event | None) -> None:
        super().__init__(progress, stop)
        self._redraws = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._started = self._logged_at = time.monotonic()
        self._drawn_width = 0

    def on_tick(self, live: list[LiveRun]) -> None:
        if live:
            compiling = any(run.row.status == "compiling" for run in live)
            self._show_count(self._describe_count(), ", compiling the solver once" if compiling else "")

    def on_bounds(self, live: list[LiveBound], done: int, total: int) -> None:
        self._show_count(f"{done:,} of {total:,} lower bounds")

    def on_runs_over(self, completed: bool) -> None:
        if self._drawn_width:
            self._draw("")
        self._print(f"{self._describe_count()} in {self._elapsed()}.")

    def _describe_start(self, folder: Path, workload: str) -> str:
        return workload

    def _show_run(self, row: RunRow) -> None:
        """A run only adds to the count."""

    def _describe_count(self) -> str:
        return f"{self._done:,} of {self._total:,} runs"

    def _elapsed(self) -> str:
        return format_duration(time.monotonic() - self._started)

    def _show_count(self, count: str, remark: str = "") -> None:
        line = f"{count} after {self._elapsed()}{remark}"
        if self._redraws:
            self._draw(line)
        elif time.monotonic() > self._logged_at + _SECONDS_BETWEEN_LOG_LINES:
            self._logged_at = time.monotonic()
            self._print(line)

    def _draw(self, line: str) -> None:
        if self._progress is True:
            # Spaces wipe the line before, because a notebook knows no code for that.
            print(line.ljust(self._drawn_width), end="\r", file=sys.stderr, flush=True)
            self._drawn_width = len(line)
