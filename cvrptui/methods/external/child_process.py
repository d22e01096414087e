"""Runs Python code that is not ours in a process of its own, where it may block, print or crash.

As a program it takes the path of a pickled job, and prints one JSON message a line.
"""

import json
import os
import pickle
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

from cvrptui.methods.base import P, Progress, Search, Task
from cvrptui.methods.clock import Clock
from cvrptui.methods.external.program import Program
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError

_SENDING_SHARE = 0.005  # of the search time, for solutions that can wait
_LONGEST_WAIT = 0.5
_LONGEST_START = 300  # seconds
_LONGEST_EXIT = 2


class Reporter:
    """The hosted code's line to its run."""

    def __init__(self, stream: TextIO) -> None:
        self.clock = Clock()
        self.iterations = 0
        self._stream = stream
        self._waiting: tuple[Callable[[], Routes], float] | None = None
        self._next_send = 0.0

    def start(self) -> None:
        """Starts the clock. Imports and handing over the data come before."""
        self.clock = Clock()
        self.send(stage="searching")

    def report(self, routes: Routes, found_at: float | None = None) -> None:
        self.send(best=routes, found_at=self.clock.elapsed if found_at is None else found_at)

    def report_later(self, build: Callable[[], Routes]) -> None:
        """For a solver that improves too often to report each time. It must call `tick` as it goes."""
        self._waiting = (build, self.clock.elapsed)

    def flush_if_due(self, last: bool = False) -> None:
        began = self.clock.elapsed
        if began < self._next_send and not last:
            return
        if self._waiting:
            (build, found_at), self._waiting = self._waiting, None
            self.report(build(), found_at)
        else:
            self.send()
        self._next_send = began + min(max((self.clock.elapsed - began) / _SENDING_SHARE, 0.02), _LONGEST_WAIT)

    def send(self, **message: Any) -> None:
        print(json.dumps({"iterations": self.iterations, **message}), file=self._stream, flush=True)


def in_child_process(work: Callable[[Task, P, Reporter], None], name: str) -> Callable[[Task, P], Search]:
    """The search that runs `work`, which must be something that pickle can name."""

    def search(task: Task, params: P) -> Search:
        with ExitStack() as pause, tempfile.TemporaryDirectory(prefix="cvrptui-") as folder:
            pause.enter_context(task.clock.paused())
            job = Path(folder, "job")
            job.write_bytes(pickle.dumps((work, task.problem, task.seed, task.budget, params, sys.path)))
            with Program([sys.executable, "-P", "-m", __name__, str(job)], task.log) as program:
                yield from _listen(program, task.clock, pause)
                program.require_success(name)

    return search


def _listen(program: Program, clock: Clock, pause: ExitStack) -> Search:
    """The clock stands still while the process starts, and again while it exits."""
    iterations, stage, waited = 0, "starting", Clock()
    while not program.ended and (stage != "exiting" or waited.elapsed < _LONGEST_EXIT):
        # Python itself may print a line as it starts.
        for message in (json.loads(line) for line in program.read() if line.startswith('{"iterations"')):
            iterations = message["iterations"]
            if "error" in message:
                raise InputError(message["error"])
            if "best" in message:
                yield Progress(iterations, message["best"], found_at=message["found_at"])
            if "stage" in message:
                stage, waited = message["stage"], Clock()
                pause.close()
                if stage == "exiting":
                    pause.enter_context(clock.paused())
        if stage == "starting" and waited.elapsed > _LONGEST_START:
            raise InputError(f"the solver was still loading after {_LONGEST_START} s")
        yield Progress(iterations)


def _serve(job: Path) -> None:
    reporter = Reporter(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)  # whatever the solver prints goes to the log
    work, problem, seed, budget, params, path = pickle.loads(job.read_bytes())
    sys.path += [entry for entry in path if entry not in sys.path]  # as a script or notebook extended it
    try:
        work(Task(problem, seed, budget), params, reporter)
        reporter.send(stage="exiting")
    except InputError as error:
        reporter.send(error=str(error))
    except Exception as error:
        traceback.print_exc()
        reporter.send(error=traceback.format_exception_only(error)[-1].strip()[:500])


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
