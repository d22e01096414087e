"""Worker subprocesses on this machine."""

import logging
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from cvrptui.experiment.execute.job import Job, RunningJob
from cvrptui.experiment.execute.local import watchdog
from cvrptui.experiment.execute.local.worker_process import WorkerProcess
from cvrptui.experiment.storage.manifest import describe_machine

_log = logging.getLogger(__name__)


class LocalPool:
    """Starts workers as they are needed, and replaces those that die."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._machine = describe_machine()
        self._workers: list[WorkerProcess] = []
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
        return len(self._busy_workers()) < self.size

    def submit(self, job: Job, packed_problem: Callable[[], bytes]) -> None:
        for worker in [worker for worker in self._workers if worker.died_idle]:
            self._stop_worker(worker)
        worker = (
            next((worker for worker in self._workers if not worker.running), None) or self._start_worker()
        )
        worker.start(job, None if worker.instance_id == job.instance.id else packed_problem())

    def announce_waiting(self, jobs: int) -> None:
        """This pool has a fixed size."""

    def cancel(self, key: str) -> None:
        for worker in self._workers:
            if worker.running and worker.running.job.key == key:
                worker.cancel()

    def poll(self, seconds: float) -> Iterator[RunningJob]:
        busy = self._busy_workers()
        sources: list[Any] = [source for worker in busy for source in (worker.connection, worker.output)]
        wait(sources, seconds)
        for worker in busy:
            ended = worker.supervise()
            if not worker.alive:
                self._stop_worker(worker)
            if ended:
                yield ended

    def close(self) -> None:
        for worker in list(self._workers):
            self._stop_worker(worker)
        self._watchdog.communicate()

    def _busy_workers(self) -> list[WorkerProcess]:
        return [worker for worker in self._workers if worker.running]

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
