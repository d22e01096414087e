"""The program of a worker subprocess. It runs one job after another, as the batch sends them.

Its only argument is the file descriptor of its connection to the batch.
"""

import faulthandler
import logging
import math
import os
import pickle
import select
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from cvrptui.bounds.certificate import BoundReport, FalseBoundError
from cvrptui.experiment.execute.job import BoundJob, RunJob, Update, UpdateMaker
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import Task
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import describe_error, run_method
from cvrptui.problem.problem import Problem

CANCEL = "cancel"
_HEARTBEAT_SECONDS = 0.2

_log = logging.getLogger("cvrptui.experiment.execute.local.worker")  # run as a program, __name__ is __main__


def input_check(connection: Connection) -> Callable[[], bool]:
    """Does what `connection.poll` does, which is slow because it sets up a selector on every call."""
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return lambda: bool(poller.poll(0))


class _Reporter:
    """Sends the batch each improvement of one run, and a regular sign of life in between."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._updates = UpdateMaker()
        self._attempt = Attempt()
        self._sent_at = -math.inf  # so the first slice is always sent, which shows that start-up is over
        self._compiling = False

    def send(self, attempt: Attempt, compiling: bool = False) -> None:
        self._connection.send(self._updates.make(attempt, compiling))
        self._attempt, self._sent_at, self._compiling = attempt, time.monotonic(), compiling

    def on_slice(self, attempt: Attempt) -> None:
        # An improvement is sent at once, so that it is not lost if this process crashes.
        if (
            self._compiling
            or self._updates.has_improvement(attempt)
            or time.monotonic() > self._sent_at + _HEARTBEAT_SECONDS
        ):
            self.send(attempt)

    def on_compile(self) -> None:
        if not self._compiling:
            self.send(self._attempt, compiling=True)


def _make_run(job: RunJob, problem: Problem, connection: Connection) -> None:
    solver = job.run.solver
    method, reporter = find_method(solver.method), _Reporter(connection)
    params = method.params.model_validate(solver.params)
    _log.debug("process %d runs %s with the settings %s", os.getpid(), job.run, solver.params)
    attempt = run_method(
        method,
        params,
        Task(problem, job.run.seed, job.budget, threads=solver.threads),
        on_slice=reporter.on_slice,
        on_compile=reporter.on_compile,
        cancelled=input_check(connection),  # during a job, the only message that can arrive is CANCEL
    )
    reporter.send(attempt)


def _find_bound(job: BoundJob, problem: Problem, connection: Connection) -> None:
    attempt, cancelled = Attempt(), input_check(connection)
    best: BoundReport | None = None

    def send(report: BoundReport) -> None:
        nonlocal best
        _ = report.certificate  # raises if the search's own solution disproves the bound
        best, attempt.seconds = report, report.seconds
        connection.send(Update(attempt, bound=best))

    try:
        from cvrptui.bounds.search import compute_bound

        assert job.budget.seconds
        final = compute_bound(
            problem,
            job.budget.seconds,
            start=job.start,
            on_progress=send,
            on_compile=lambda: connection.send(Update(attempt, compiling=True, bound=best)),
            cancelled=cancelled,
        )
        send(final)
        attempt.status = "cancelled" if cancelled() else "ok"
    except FalseBoundError as error:
        best = None
        attempt.end("failed", str(error))
    except Exception as error:
        attempt.add_to_log(traceback.format_exc())
        attempt.end("failed", describe_error(error))
    connection.send(Update(attempt, bound=best))


def serve(connection: Connection) -> None:
    """Run jobs until the connection closes. A job brings its instance unless the previous job had it."""
    while True:
        message = connection.recv()
        if message == CANCEL:
            continue  # it was meant for a job that has ended meanwhile
        job, packed = message
        if job.debug != _log.isEnabledFor(logging.DEBUG):  # a cluster's worker serves one batch after another
            logging.getLogger("cvrptui").setLevel(logging.DEBUG if job.debug else logging.WARNING)
        if packed is not None:
            _log.debug("loading %s from %d bytes", job.instance.name, len(packed))
            problem = pickle.loads(packed)
        if isinstance(job, BoundJob):
            _find_bound(job, problem, connection)
        else:
            _make_run(job, problem, connection)


if __name__ == "__main__":
    faulthandler.enable()
    # The batch adds whatever a worker prints to the log of the current run.
    logging.basicConfig(format="%(name)s: %(message)s")
    os.set_inheritable(int(sys.argv[1]), False)
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
