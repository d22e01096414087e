"""Keeps a pool of workers busy until a batch's jobs are done, or until it is stopped."""

import time
from abc import ABC, abstractmethod

from cvrptui.experiment.execute.job import RunningJob, WorkerPool
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.storage.batch import CANCEL_ALL
from cvrptui.experiment.storage.store import Store

POLL_SECONDS = 0.05
_PUBLISH_SECONDS = 0.25


class Dispatcher(ABC):
    """A subclass says what the jobs are, and stores and shows them."""

    def __init__(self, store: Store, pool: WorkerPool, observer: BatchObserver, jobs: int) -> None:
        self._store, self._pool, self._observer = store, pool, observer
        self._waiting = jobs  # those that have not been started
        self._cancelled = store.cancel_requests()
        self._publish_at = 0.0

    def run(self) -> bool:
        """Returns whether every job was done, which is not so after a stop."""
        pool = self._pool
        while self._waiting or pool.running:
            stopping = self._observer.should_stop() or CANCEL_ALL in self._cancelled
            if stopping:
                self._drain()
                return False
            for key in self._cancelled.intersection(pool.running):
                pool.cancel(key)
            self._fill_pool()
            # A pool with room and nothing running means that the jobs are ending without a worker.
            ended = list(pool.poll(POLL_SECONDS)) if pool.running or not pool.has_room else []
            self._fill_pool()  # before storing, so that no worker waits for the disk
            for job in ended:
                self._record(job)
            self._publish_if_due(self._waiting)
        return True

    @abstractmethod
    def _start_next(self) -> None:
        """Hand the next job to the pool, or else record how it has ended."""

    @abstractmethod
    def _record(self, ended: RunningJob) -> None: ...

    @abstractmethod
    def _publish(self) -> None:
        """Tell the observer and other processes about the jobs in progress."""

    def _fill_pool(self) -> None:
        """Jobs that need no worker never fill the pool, so this also returns when it is time to publish."""
        until = time.monotonic() + _PUBLISH_SECONDS
        while self._waiting and self._pool.has_room and time.monotonic() < until:
            self._waiting -= 1
            self._start_next()

    def _drain(self) -> None:
        while self._pool.running:
            for key in list(self._pool.running):  # again each time, since a queued job may have started
                self._pool.cancel(key)
            for job in self._pool.poll(POLL_SECONDS):
                self._record(job)
            self._publish_if_due(waiting=0)

    def _publish_if_due(self, waiting: int) -> None:
        if time.monotonic() > self._publish_at:
            self._pool.announce_waiting(waiting)
            self._cancelled = self._store.cancel_requests()
            self._store.record_workers(self._pool.size, self._pool.machine)
            self._publish()
            self._publish_at = time.monotonic() + _PUBLISH_SECONDS
