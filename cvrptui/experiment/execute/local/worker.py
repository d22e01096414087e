"""The program of a worker subprocess. It runs one job after another, as the batch sends them.

Its only argument is the file descriptor of its connection to the batch.
"""

import faulthandler
import json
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
from functools import lru_cache
from multiprocessing.connection import Connection

from cvrptui.bounds.certificate import BoundReport, FalseBoundError
from cvrptui.experiment.execute.job import BoundJob, Job, RunJob, Update, UpdateMaker
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import AnyMethod, Params, Task
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import describe_error, run_method
from cvrptui.problem.problem import Problem

_HEARTBEAT_SECONDS = 0.2
_QUIET_START_SECONDS = 0.05  # a run on a data set that ends within this time sends nothing but its result

_log = logging.getLogger("cvrptui.experiment.execute.local.worker")  # run as a program, __name__ is __main__


def input_check(connection: Connection) -> Callable[[], bool]:
    """Does what `connection.poll` does, which is slow because it sets up a selector on every call."""
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return lambda: bool(poller.poll(0))


class _Inbox:
    """The batch's messages. Each is a job with its packed problem, or else the key of a job to cancel."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._has_input = connection, input_check(connection)
        self._queued: tuple[Job, bytes | None] | None = None
        self._current, self._cancelled = "", False

    def next_job(self) -> tuple[Job, bytes | None]:
        while self._queued is None:
            self._read()
        (job, packed), self._queued = self._queued, None
        self._current, self._cancelled = job.key, False
        return job, packed

    def cancelled(self) -> bool:
        """Whether the batch has cancelled the current job."""
        while self._has_input():
            self._read()
        return self._cancelled

    def _read(self) -> None:
        message = self._connection.recv()
        if isinstance(message, str):
            self._cancelled |= message == self._current
        else:
            self._queued = message


class _Reporter:
    """Sends the batch each improvement of one run, and a regular sign of life in between."""

    def __init__(self, connection: Connection, quiet_seconds: float) -> None:
        self._connection, self._quiet_seconds = connection, quiet_seconds
        self._updates = UpdateMaker()
        self._attempt = Attempt()
        self._sent_at = -math.inf  # so the first slice is always sent, which shows that start-up is over
        self._compiling = False

    def send(self, attempt: Attempt, compiling: bool = False) -> None:
        self._connection.send(self._updates.make(attempt, compiling))
        self._attempt, self._sent_at, self._compiling = attempt, time.monotonic(), compiling

    def on_slice(self, attempt: Attempt) -> None:
        if attempt.seconds < self._quiet_seconds and not self._compiling:
            return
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


@lru_cache(maxsize=64)
def _find_solver(name: str, params_json: str) -> tuple[AnyMethod, Params]:
    method = find_method(name)
    return method, method.params.model_validate(json.loads(params_json))


def _make_run(job: RunJob, problem: Problem, connection: Connection, cancelled: Callable[[], bool]) -> None:
    method, params = _find_solver(job.method, job.params_json)
    reporter = _Reporter(connection, _QUIET_START_SECONDS if job.in_data_set else 0.0)
    _log.debug("process %d runs %s with the settings %s", os.getpid(), job.title, job.params_json)
    attempt = run_method(
        method,
        params,
        Task(problem, job.seed, job.budget, threads=job.threads),
        on_slice=reporter.on_slice,
        on_compile=reporter.on_compile,
        cancelled=cancelled,
    )
    if job.in_data_set:
        attempt.frames = []  # thousands of replays would fill the journal
    reporter.send(attempt)


def _find_bound(
    job: BoundJob, problem: Problem, connection: Connection, cancelled: Callable[[], bool]
) -> None:
    attempt = Attempt()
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
    inbox = _Inbox(connection)
    while True:
        job, packed = inbox.next_job()
        if job.debug != _log.isEnabledFor(logging.DEBUG):  # a cluster's worker serves one batch after another
            logging.getLogger("cvrptui").setLevel(logging.DEBUG if job.debug else logging.WARNING)
        if packed is not None:
            _log.debug("loading the instance of %s from %d bytes", job.title, len(packed))
            problem = pickle.loads(packed)
        if isinstance(job, BoundJob):
            _find_bound(job, problem, connection, inbox.cancelled)
        elif isinstance(job, RunJob):
            _make_run(job, problem, connection, inbox.cancelled)


if __name__ == "__main__":
    faulthandler.enable()
    # The batch adds whatever a worker prints to the log of the current run.
    logging.basicConfig(format="%(name)s: %(message)s")
    os.set_inheritable(int(sys.argv[1]), False)
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
