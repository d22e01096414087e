"""The batch's handle on one worker: sends it jobs, reads its updates, and enforces the run's limits."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from multiprocessing import Pipe
from typing import NamedTuple

import psutil

from cvrptui.experiment.execute.job import Job, RunJob, RunningJob
from cvrptui.experiment.execute.local.watchdog import kill_process_tree, process_tree
from cvrptui.experiment.execute.local.worker import input_check
from cvrptui.methods.attempt import Status
from cvrptui.methods.registry import find_method

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "POLARS_MAX_THREADS"),
    "1",
)
_CANCEL_SECONDS = 0.7  # a worker that has not obeyed a cancel by then is killed
_OVERRUN_SECONDS = 10.0  # how far past its budget a run may go, unless the grid sets hang_seconds
_BOUND_GRACE_SECONDS = 30.0  # one large linear program may outlast the budget
_START_UP_SECONDS = 60.0  # for importing and loading kernels, before the first slice
_SILENT_SECONDS = 600.0  # allowed while compiling, and to a run without a time budget
_MEMORY_CHECK_SECONDS = 0.1
# A busy worker may not read, so what is sent to it must fit in the connection's buffer.
_MOST_BYTES_SENT_AHEAD = 32_000


class Queued(NamedTuple):
    """A job that a worker takes up as soon as its current one has ended."""

    job: Job
    packed_problem: Callable[[], bytes]
    sent: bool


class WorkerProcess:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-u",
                    "-m",
                    "cvrptui.experiment.execute.local.worker",
                    str(theirs.fileno()),
                ],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,  # Ctrl-C then reaches only the batch, which cancels the runs
            )
        assert self._process.stdout
        self.output = self._process.stdout
        os.set_blocking(self.output.fileno(), False)
        self._has_input = input_check(self.connection)
        self.pid = self._process.pid
        self.running: RunningJob | None = None
        self.alive = True
        self.queued: Queued | None = None
        self._instance_id = ""  # of the latest job sent, whose problem the worker keeps in memory
        self._hangs_at = self._cancel_by = self._next_memory_check = 0.0

    def submit(self, job: Job, packed_problem: Callable[[], bytes]) -> None:
        """If the worker is busy, the job is queued. Call `start_queued` when the current one has ended."""
        packed = None if self._instance_id == job.instance_id else packed_problem()
        message = pickle.dumps((job, packed))
        can_send = self.running is None or len(message) <= _MOST_BYTES_SENT_AHEAD
        if can_send:
            self._instance_id = job.instance_id
            self._send(message)
        if self.running:
            self.queued = Queued(job, packed_problem, sent=can_send)
        else:
            self._watch(job)

    def start_queued(self) -> None:
        assert self.queued
        (job, packed_problem, sent), self.queued = self.queued, None
        if sent:
            self._watch(job)
        else:
            self.submit(job, packed_problem)

    def cancel(self) -> None:
        if self.running and self._cancel_by == float("inf"):
            self._cancel_by = time.monotonic() + _CANCEL_SECONDS
            self._send(pickle.dumps(self.running.job.key))

    def supervise(self) -> RunningJob | None:
        """Read the worker's updates and output, and enforce the limits. Returns the job if it has ended."""
        running = self.running
        assert running
        crashed = self._receive(running)
        running.attempt.add_to_log((self.output.read(1 << 16) or b"").decode(errors="replace"))
        if running.attempt.status is None:
            fault = self._describe_exit() if crashed else self._check_limits(running.job)
            if fault is None:
                return None
            self.end()
            running.attempt.end(*fault)
        elif running.job.memory_mb and self._memory_mb(with_children=False) > running.job.memory_mb / 2:
            self.end()  # memory that this run left behind must not count against the next run's limit
        self.running = None
        return running

    def end(self) -> None:
        if self.alive:
            self.alive = False
            kill_process_tree(self.pid)
            self._process.wait()
            self.connection.close()
            self.output.close()

    @property
    def died_idle(self) -> bool:
        return self.running is None and self.alive and self._has_input()

    def _watch(self, job: Job) -> None:
        self.running = RunningJob(job)
        self._hangs_at = time.monotonic() + _START_UP_SECONDS + _allowed_silence(self.running)
        self._cancel_by = float("inf")

    def _send(self, message: bytes) -> None:
        with suppress(OSError):  # if the worker has died, the next read finds that out
            self.connection.send_bytes(message)

    def _receive(self, running: RunningJob) -> bool:
        """Apply the updates that are waiting. Returns whether the worker has died."""
        try:
            for _ in range(100):  # bounded, so that one busy worker cannot hold up the others
                if running.attempt.status or not self._has_input():
                    break
                running.apply(self.connection.recv())
                self._hangs_at = time.monotonic() + _allowed_silence(running)
        except (EOFError, OSError):
            return True
        return False

    def _check_limits(self, job: Job) -> tuple[Status, str] | None:
        now = time.monotonic()
        if now > self._cancel_by:
            return "cancelled", "cancelled"
        if now > self._hangs_at:
            budget = f" past its budget of {job.budget.seconds:g} s" if job.budget.seconds else ""
            return "timeout", f"the solver hung{budget} and was ended"
        if job.memory_mb and now > self._next_memory_check:
            self._next_memory_check = now + _MEMORY_CHECK_SECONDS
            if (used := self._memory_mb(with_children=True)) > job.memory_mb:
                return "failed", f"it used {used:.0f} MB of memory, and memory_mb is {job.memory_mb:g}"
        return None

    def _memory_mb(self, with_children: bool) -> float:
        used = 0
        with suppress(psutil.Error):
            for process in process_tree(self.pid) if with_children else [psutil.Process(self.pid)]:
                used += process.memory_info().rss
        return used / 1e6

    def _describe_exit(self) -> tuple[Status, str]:
        try:
            code = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return "failed", "the worker stopped answering"
        if code >= 0:
            return "failed", f"the worker exited with code {code}"
        hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
        return "failed", f"the worker was ended by signal {-code} ({signal.strsignal(-code)}){hint}"


@cache
def _grace_seconds(method: str) -> float:
    return find_method(method).grace_seconds


def _allowed_silence(running: RunningJob) -> float:
    """The seconds from now for which a worker may send nothing before it counts as hung."""
    job = running.job
    grace = _grace_seconds(job.method) if isinstance(job, RunJob) else _BOUND_GRACE_SECONDS
    compiling = _SILENT_SECONDS if running.compiling else 0
    if job.budget.seconds is None:
        # An external solver, which has a grace period, need not report while it works.
        return compiling + (job.hang_seconds or (float("inf") if grace else _SILENT_SECONDS))
    left = max(job.budget.seconds + grace - running.attempt.seconds, 0)
    return compiling + left + (job.hang_seconds or _OVERRUN_SECONDS + job.customers / 2000)
