"""How a script or a notebook follows a batch, and stops it."""

import sys
import threading
from collections.abc import Callable
from pathlib import Path

from cvrptui.api.arguments import warn_caller
from cvrptui.api.calling.interrupting import CtrlC
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.wording import describe_run
from cvrptui.experiment.results import RunRow
from cvrptui.problem.errors import wrong_argument
from cvrptui.problem.text import printable

ProgressArgument = bool | Callable[[RunRow], object]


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
        self._print(f"{workload} Writing to {folder}")

    def on_warning(self, text: str) -> None:
        warn_caller(text)

    def on_run_ended(self, row: RunRow) -> None:
        self._done += 1
        if callable(self._progress):
            self._progress(row)
        self._print(f"[{self._done}/{self._total}] {describe_run(row)}")

    def should_stop(self) -> bool:
        return self.ctrl_c.pressed or (self._stop is not None and self._stop.is_set())

    def _print(self, line: str) -> None:
        if self._progress is True:
            print(printable(line), file=sys.stderr, flush=True)
