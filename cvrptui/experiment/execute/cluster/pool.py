"""Sends jobs to a Dask scheduler. Instances and results travel with them, so no file system is shared."""

import logging
import pickle
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from cvrptui.experiment.execute.cluster.connecting import connect
from cvrptui.experiment.execute.cluster.task import run_job
from cvrptui.experiment.execute.cluster.workers import WorkerRegistry
from cvrptui.experiment.execute.job import Job, RunningJob, Update
from cvrptui.problem.errors import InputError

_REFRESH_SECONDS = 0.5
# The scheduler is shown at most this many waiting runs, and this many more for each thread that it has.
_PLACEHOLDERS, _PLACEHOLDERS_PER_THREAD = 200, 10

_log = logging.getLogger(__name__)


class ClusterPool:
    """Gives each thread of the cluster's workers one job at a time, and at most `limit` jobs in all."""

    def __init__(self, address: str, limit: int | None, warn: Callable[[str], None]) -> None:
        self.running: dict[str, RunningJob] = {}  # by the run's key, as are `_futures` and `_sent_to`
        self._futures: dict[str, Any] = {}
        self._sent_to: dict[str, str] = {}  # the address of the worker
        self._address, self._limit, self._warn = address, limit, warn
        # Names this batch's tasks and events. Dask estimates how long tasks take from others of that name.
        self._name = f"cvrptui_{uuid.uuid4().hex[:12]}"
        # A run's key with an update from its worker, or with None once it has ended.
        self._events: SimpleQueue[tuple[str, Update | None]] = SimpleQueue()
        self._instance: tuple[str, Any] = ("", None)  # the id and the future of the latest instance sent
        self._placeholders: list[Any] = []
        self._refresh_at = time.monotonic() + _REFRESH_SECONDS
        with ExitStack() as stack, self._needing_scheduler():
            self._client = stack.enter_context(connect(address))
            self._workers = WorkerRegistry(self._client, warn)
            self._workers.check_at_start()
            self._client.subscribe_topic(self._name, lambda event: self._events.put(pickle.loads(event[1])))
            self._connection = stack.pop_all()
        if not self.size:
            self._warn_of_no_workers()

    @property
    def size(self) -> int:
        threads = sum(self._workers.threads.values())
        return min(threads, self._limit or threads)

    @property
    def machine(self) -> dict[str, str]:
        return self._workers.machine

    @property
    def has_room(self) -> bool:
        return len(self.running) < self.size

    def submit(self, job: Job, packed_problem: Callable[[], bytes]) -> None:
        key, task_key = job.key, self._new_task_key()
        self._require_scheduler()
        if self._instance[0] != job.instance_id:
            # A task and not scattered data, so that the scheduler can remake it when a worker is lost.
            self._instance = (job.instance_id, self._client.submit(bytes, packed_problem(), pure=False))
        # Left to itself, Dask would queue every run on the worker that holds the instance.
        worker = self._sent_to[key] = self._idlest_worker()
        _log.debug("sending %s to %s", job.key, worker)
        arguments = (job, self._instance[1], self._workers.software, self._name, task_key)
        future = self._client.submit(
            run_job, *arguments, key=task_key, workers=[worker], allow_other_workers=True
        )
        self.running[key], self._futures[key] = RunningJob(job), future
        future.add_done_callback(lambda _: self._events.put((key, None)))

    def announce_waiting(self, jobs: int) -> None:
        """Give the scheduler a placeholder task for each waiting run, so that an adaptive cluster grows.

        The runs themselves wait here, so that they go only to workers that were checked. A placeholder never
        starts, because it asks for a resource that no worker has.
        """
        at_limit = self.size == self._limit
        wanted = 0 if at_limit else min(jobs, _PLACEHOLDERS + _PLACEHOLDERS_PER_THREAD * self.size)
        self._require_scheduler()
        while len(self._placeholders) > wanted:
            self._placeholders.pop().release()
        if keys := [self._new_task_key() for _ in range(wanted - len(self._placeholders))]:
            self._placeholders += self._client.map(int, range(len(keys)), key=keys, resources={self._name: 1})

    def cancel(self, key: str) -> None:
        if self.running[key].attempt.status is None:
            self.running[key].attempt.end("cancelled", "cancelled")
            self._futures.pop(key).release()
            self._events.put((key, None))

    def poll(self, seconds: float) -> Iterator[RunningJob]:
        if time.monotonic() > self._refresh_at:
            self._refresh_workers()
        with suppress(Empty):
            key, update = self._events.get(timeout=seconds)
            while True:
                if key in self.running and update is None:
                    yield self._collect(key)
                elif key in self._futures and update is not None:
                    self.running[key].apply(update)
                key, update = self._events.get_nowait()

    def close(self) -> None:
        self._connection.close()

    def _new_task_key(self) -> str:
        return f"{self._name}-{uuid.uuid4().hex}"

    def _idlest_worker(self) -> str:
        threads, busy = self._workers.threads, Counter(self._sent_to.values())
        return max(threads, key=lambda address: threads[address] - busy[address])

    def _collect(self, key: str) -> RunningJob:
        running = self.running.pop(key)
        del self._sent_to[key]
        if key in self._futures:
            try:
                running.attempt, running.bound = self._futures.pop(key).result()
            except Exception as error:
                self._require_scheduler()
                running.attempt.end("failed", f"the cluster could not run it: {error}"[:500])
        if running.attempt.status == "failed":
            # Its worker may be gone, and Dask would hand the next jobs for that one to any other.
            self._refresh_workers()
        return running

    def _refresh_workers(self) -> None:
        had_workers = bool(self.size)
        self._require_scheduler()
        with self._needing_scheduler():
            self._workers.refresh()
        if had_workers and not self.size:
            self._warn_of_no_workers()
        self._refresh_at = time.monotonic() + _REFRESH_SECONDS

    def _warn_of_no_workers(self) -> None:
        self._warn(f"The scheduler at {self._address} has no workers. Waiting for one.")

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost_scheduler()

    @contextmanager
    def _needing_scheduler(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise self._lost_scheduler() from None

    def _lost_scheduler(self) -> InputError:
        return InputError(
            f"Lost the scheduler at {self._address}. Finished runs are stored: continue with --out."
        )
