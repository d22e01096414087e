"""The batch's side of one worker: feeds it, listens to it, and ends it when it hangs or grows too large."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from cvrptui.experiment.execute.job import Job, Running
from cvrptui.experiment.execute.local.guardian import end_family, family
from cvrptui.experiment.execute.local.worker import CANCEL
from cvrptui.methods.attempt import Status
from cvrptui.methods.registry import find_method

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "POLARS_MAX_THREADS"),
    "1",
)
_CANCEL_SECONDS = 0.7
_OVERRUN_SECONDS = 10.0
_START_UP_SECONDS = 60.0  # for importing and loading kernels, before the first slice
_SILENT_SECONDS = 600.0  # for compiling, and for a run without a time budget
_MEMORY_CHECK_SECONDS = 0.1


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
                start_new_session=True,  # so that Ctrl-C reaches the batch alone, which stops it in order
            )
        assert self._process.stdout
        self.output = self._process.stdout
        os.set_blocking(self.output.fileno(), False)
        self.pid = self._process.pid
        self.running: Running | None = None
        self.alive = True
        self.instance_id = ""  # of the instance that it holds
        self._hangs_at = self._cancel_by = self._next_memory_check = 0.0

    def start(self, job: Job, packed_instance: bytes | None) -> None:
        self.running, self.instance_id = Running(job), job.run.instance.id
        self._hangs_at = time.monotonic() + _START_UP_SECONDS + _patience(self.running)
        self._cancel_by = float("inf")
        self._send((job, packed_instance))

    def cancel(self) -> None:
        if self._cancel_by == float("inf"):
            self._cancel_by = time.monotonic() + _CANCEL_SECONDS
            self._send(CANCEL)

    def tend(self) -> Running | None:
        """Take in its news and enforce its limits. Returns its job if that has ended."""
        running = self.running
        assert running
        crashed = self._receive(running)
        running.attempt.add_to_log((self.output.read(1 << 16) or b"").decode(errors="replace"))
        if running.attempt.status is None:
            fault = self._death() if crashed else self._broken_limit(running.job)
            if fault is None:
                return None
            self.end()
            running.attempt.end(*fault)
        elif running.job.memory_mb and self._memory_mb(with_children=False) > running.job.memory_mb / 2:
            self.end()  # what this run left behind must not count against the next
        self.running = None
        return running

    def end(self) -> None:
        if self.alive:
            self.alive = False
            end_family(self.pid)
            self._process.wait()
            self.connection.close()
            self.output.close()

    @property
    def died_idle(self) -> bool:
        return self.running is None and self.alive and self.connection.poll()

    def _send(self, message: object) -> None:
        with suppress(OSError):  # a dead worker shows up when it is next read from
            self.connection.send(message)

    def _receive(self, running: Running) -> bool:
        """Returns whether the worker has gone."""
        try:
            for _ in range(100):
                if running.attempt.status or not self.connection.poll():
                    break
                running.apply(self.connection.recv())
                self._hangs_at = time.monotonic() + _patience(running)
        except (EOFError, OSError):
            return True
        return False

    def _broken_limit(self, job: Job) -> tuple[Status, str] | None:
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
            for process in family(self.pid) if with_children else [psutil.Process(self.pid)]:
                used += process.memory_info().rss
        return used / 1e6

    def _death(self) -> tuple[Status, str]:
        try:
            code = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return "failed", "the worker stopped answering"
        if code >= 0:
            return "failed", f"the worker exited with code {code}"
        hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
        return "failed", f"the worker was ended by signal {-code} ({signal.strsignal(-code)}){hint}"


def _patience(running: Running) -> float:
    """How long from now the worker may stay silent."""
    job = running.job
    grace = find_method(job.run.solver.method).grace_seconds
    compiling = _SILENT_SECONDS if running.compiling else 0
    if job.budget.seconds is None:
        # A solver that keeps its own time cannot be expected to report.
        return compiling + (job.hang_seconds or (float("inf") if grace else _SILENT_SECONDS))
    left = max(job.budget.seconds + grace - running.attempt.seconds, 0)
    return compiling + left + (job.hang_seconds or _OVERRUN_SECONDS + job.run.instance.customers / 2000)
