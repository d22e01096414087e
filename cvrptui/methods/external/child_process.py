"""Runs a Python solver that is not ours in a process of its own, where it may block, print or crash.

The child is this module, run as a program. It takes the path of a pickled job, and prints one JSON message a
line. Each has `iterations`, and may have `best` with `found_at`, `stage` with `cpu_seconds`, or `error`.
"""

import json
import os
import pickle
import resource
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import psutil

from cvrptui.methods.base import P, Progress, Search, Task
from cvrptui.methods.clock import Clock
from cvrptui.methods.external.program import Program, cpu_seconds_of
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.solution import Solution

_SENDING_SHARE = 0.005  # the most of the search time that goes to sending deferred solutions
_LONGEST_SILENCE_SECONDS = 0.5
_LONGEST_START_SECONDS = 300
_LONGEST_EXIT_SECONDS = 2


class Reporter:
    """How a solver in the child process sends its progress to the run."""

    def __init__(self, stream: TextIO) -> None:
        self.clock = Clock()
        self.iterations = 0
        self._stream = stream
        self._deferred: tuple[Callable[[], Routes | Solution], float] | None = (
            None  # with the time it was found
        )
        self._next_send = 0.0

    def start(self) -> None:
        """Start the run's clock. Call it after the imports, once the solver's data is built."""
        self.send(stage="searching", cpu_seconds=_own_cpu_seconds())
        self.clock = Clock()

    def report(self, routes: Routes | Solution, found_at: float | None = None) -> None:
        """Lists of customers are single trips, by vehicles of the first type."""
        best = routes.as_json() if isinstance(routes, Solution) else routes
        self.send(best=best, found_at=self.clock.elapsed if found_at is None else found_at)

    def report_later(self, build: Callable[[], Routes | Solution]) -> None:
        """For a solver that improves too often to report each time. It must call `flush_if_due` often."""
        self._deferred = (build, self.clock.elapsed)

    def flush_if_due(self) -> None:
        if self.clock.elapsed >= self._next_send:
            self.flush()

    def flush(self) -> None:
        """Send the deferred solution if there is one, and the number of iterations in any case."""
        began = self.clock.elapsed
        if self._deferred:
            (build, found_at), self._deferred = self._deferred, None
            self.report(build(), found_at)
        else:
            self.send()
        interval = (self.clock.elapsed - began) / _SENDING_SHARE
        self._next_send = began + min(max(interval, 0.02), _LONGEST_SILENCE_SECONDS)

    def send(self, **message: Any) -> None:
        print(json.dumps({"iterations": self.iterations, **message}), file=self._stream, flush=True)


def in_child_process(solve: Callable[[Task, P, Reporter], None], name: str) -> Callable[[Task, P], Search]:
    """A method's search that calls `solve` in a child process. `solve` must be something that pickles."""

    def search(task: Task, params: P) -> Search:
        cpu_at_stage: dict[str, float] = {}

        def count_cpu(total: float) -> None:
            """Only the time between the child's start-up and its exit belongs to the search."""
            if "searching" in cpu_at_stage:
                end = cpu_at_stage.get("exiting", total)
                task.clock.add_cpu_seconds(max(end - cpu_at_stage["searching"], 0.0))

        with ExitStack() as pause, tempfile.TemporaryDirectory(prefix="cvrptui-") as folder:
            pause.enter_context(task.clock.paused())
            job = Path(folder, "job")
            job.write_bytes(pickle.dumps((solve, task.problem, task.seed, task.budget, params, sys.path)))
            with Program([sys.executable, "-P", "-m", __name__, str(job)], task.log, count_cpu) as program:
                yield from _relay_messages(program, task.clock, pause, cpu_at_stage)
                program.require_success(name)

    return search


def _relay_messages(
    program: Program, clock: Clock, pause: ExitStack, cpu_at_stage: dict[str, float]
) -> Search:
    """Yield the child's progress. `pause` holds the run's clock while the child starts and while it exits."""
    iterations, stage, stage_clock = 0, "starting", Clock()
    while not program.ended and (stage != "exiting" or stage_clock.elapsed < _LONGEST_EXIT_SECONDS):
        # Python itself may print a line as it starts.
        for message in (json.loads(line) for line in program.read() if line.startswith('{"iterations"')):
            iterations = message["iterations"]
            if "error" in message:
                raise InputError(message["error"])
            if "best" in message:
                yield Progress(iterations, Solution.from_json(message["best"]), found_at=message["found_at"])
            if "stage" in message:
                stage, stage_clock = message["stage"], Clock()
                cpu_at_stage[stage] = message["cpu_seconds"]
                pause.close()
                if stage == "exiting":
                    pause.enter_context(clock.paused())
        if stage == "starting" and stage_clock.elapsed > _LONGEST_START_SECONDS:
            raise InputError(f"the solver was still loading after {_LONGEST_START_SECONDS} s")
        yield Progress(iterations)


def _own_cpu_seconds() -> float:
    """The processor time of this process and of all its descendants, whether they have ended or not."""
    own, ended = time.process_time(), resource.getrusage(resource.RUSAGE_CHILDREN)
    return own + ended.ru_utime + ended.ru_stime + cpu_seconds_of(psutil.Process().children(recursive=True))


def _run_job(job: Path) -> None:
    reporter = Reporter(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)  # whatever the solver prints goes to the log
    solve, problem, seed, budget, params, path = pickle.loads(job.read_bytes())
    # A script or notebook may have extended the path, so that its solver can be found.
    sys.path += [entry for entry in path if entry not in sys.path]
    try:
        solve(Task(problem, seed, budget), params, reporter)
        reporter.send(stage="exiting", cpu_seconds=_own_cpu_seconds())
    except InputError as error:
        reporter.send(error=str(error))
    except Exception as error:
        traceback.print_exc()
        reporter.send(error=traceback.format_exception_only(error)[-1].strip()[:500])


if __name__ == "__main__":
    _run_job(Path(sys.argv[1]))
