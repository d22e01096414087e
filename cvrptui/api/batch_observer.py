"""How a script or a notebook follows a batch, and stops it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cvrptui.api.arguments import warn_caller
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
        self.interrupted = False
        self._progress, self._stop = progress, stop
        self._done = self._total = 0

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """Within the block, Ctrl-C asks the batch to stop. A second one raises KeyboardInterrupt as usual."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield  # only the main thread gets signals, and a program's own handler is left alone
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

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
        return self.interrupted or (self._stop is not None and self._stop.is_set())

    def _print(self, line: str) -> None:
        if self._progress is True:
            print(printable(line), file=sys.stderr, flush=True)
