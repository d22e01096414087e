"""Worker subprocesses on this machine."""

import logging
import select
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

from cvrptui.experiment.execute.job import Job, RunJob, RunningJob
from cvrptui.experiment.execute.local import watchdog
from cvrptui.experiment.execute.local.worker_process import WorkerProcess
from cvrptui.experiment.storage.manifest import describe_machine

_SHORT_RUN_SECONDS = 0.25

_log = logging.getLogger(__name__)


class LocalPool:
    """Starts workers as they are needed, and replaces those that die.

    Between the short runs of a data set, a worker would spend much of its time waiting for the batch. So
    while it makes one, it is already given its next job.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._machine = describe_machine()
        self._workers: list[WorkerProcess] = []
        self._short_solvers: set[tuple[object, ...]] = set()  # those whose latest run on a data set was short
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", "-m", watchdog.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    @property
    def running(self) -> dict[str, RunningJob]:
        return {worker.running.job.key: worker.running for worker in self._workers if worker.running}

    @property
    def machine(self) -> dict[str, str]:
        return self._machine

    @property
    def has_room(self) -> bool:
        return len(self._busy_workers()) < self.size or any(map(self._can_queue, self._workers))

    def submit(self, job: Job, packed_problem: Callable[[], bytes]) -> None:
        for dead in [worker for worker in self._workers if worker.died_idle]:
            self._stop_worker(dead)
        worker = next((worker for worker in self._workers if not worker.running), None)
        if worker is None and len(self._workers) >= self.size:
            worker = next(filter(self._can_queue, self._workers), None)
        (worker or self._start_worker()).submit(job, packed_problem)

    def announce_waiting(self, jobs: int) -> None:
        """This pool has a fixed size."""

    def cancel(self, key: str) -> None:
        for worker in self._workers:
            if worker.running and worker.running.job.key == key:
                worker.cancel()

    def poll(self, seconds: float) -> Iterator[RunningJob]:
        busy, poller = self._busy_workers(), select.poll()
        for worker in busy:
            poller.register(worker.connection, select.POLLIN)
            poller.register(worker.output, select.POLLIN)
        poller.poll(1000 * seconds)
        for worker in busy:
            ended = worker.supervise()
            if not worker.alive:
                self._stop_worker(worker)
                if worker.queued:
                    self._start_worker().submit(worker.queued.job, worker.queued.packed_problem)
            elif ended and worker.queued:
                worker.start_queued()
            if ended:
                self._note_duration(ended)
                yield ended

    def close(self) -> None:
        for worker in list(self._workers):
            self._stop_worker(worker)
        self._watchdog.communicate()

    def _busy_workers(self) -> list[WorkerProcess]:
        return [worker for worker in self._workers if worker.running]

    def _can_queue(self, worker: WorkerProcess) -> bool:
        running = worker.running
        return bool(running and not worker.queued and _solver_on_data_set(running.job) in self._short_solvers)

    def _note_duration(self, ended: RunningJob) -> None:
        if solver := _solver_on_data_set(ended.job):
            is_short = ended.attempt.seconds < _SHORT_RUN_SECONDS
            (self._short_solvers.add if is_short else self._short_solvers.discard)(solver)

    def _start_worker(self) -> WorkerProcess:
        worker = WorkerProcess()
        _log.debug("started worker %d", worker.pid)
        self._tell_watchdog(f"+{worker.pid}")
        self._workers.append(worker)
        return worker

    def _stop_worker(self, worker: WorkerProcess) -> None:
        worker.end()
        _log.debug("stopped worker %d", worker.pid)
        self._tell_watchdog(f"-{worker.pid}")
        self._workers.remove(worker)

    def _tell_watchdog(self, line: str) -> None:
        assert self._watchdog.stdin
        with suppress(BrokenPipeError):
            self._watchdog.stdin.write(f"{line}\n".encode())


def _solver_on_data_set(job: Job) -> tuple[object, ...] | None:
    """What the runs that should take about as long as this one have in common."""
    if isinstance(job, RunJob) and job.in_data_set:
        return job.method, job.params_json, job.budget, job.customers
    return None
