"""Runs a batch: hands its runs to a pool of workers, and stores what comes back."""

import logging
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from cvrptui.experiment.execute.job import Job, Pool, RunningJob
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.workload import budget_finder, default_workers, describe_workload
from cvrptui.experiment.plan.digests import file_digest
from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails
from cvrptui.experiment.storage.batch import CANCEL_ALL, Batch, snapshot_path
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.manifest import Start, software
from cvrptui.experiment.storage.status import LiveRun
from cvrptui.experiment.storage.store import Store, open_store
from cvrptui.methods.attempt import Status

_POLL_SECONDS = 0.05
_PUBLISH_SECONDS = 0.25
_LIVE_TRACE_POINTS = 200
# With more stored runs, writing the tables would hold up a stop. Continuing the batch writes them.
_MOST_RUNS_TABLED_ON_STOP = 1000

_log = logging.getLogger(__name__)


def execute_batch(
    prepared: Prepared,
    workspace: Path,
    *,
    out: Path | None,
    workers: int | None,
    cluster: str | None,
    observer: BatchObserver,
    write_tables: Callable[[Batch, bool], str],
) -> BatchOutcome:
    """Make the runs that `out` lacks. Without `out`, the batch gets a new folder in the workspace.

    `write_tables` is called while the folder is still locked, with the batch and whether it was completed.
    It is passed in because the tables are made by a higher layer.
    """
    plan = prepared.plan
    with closing(_open_pool(plan, workers, cluster, observer)) as pool:
        start = Start(workers=pool.size, cluster=cluster, software=software(), machine=pool.machine)
        folder = out or new_batch_folder(workspace, plan.title)
        with open_store(folder, prepared, start) as store:
            _log.debug("locked %s, where %d runs are finished", folder, len(store.finished))
            _log.debug("software: %s; machine: %s", start.software, start.machine)
            workload = describe_workload(plan, store.pending(), pool.size)
            observer.on_start(folder, workload, len(store.finished), plan.run_count)
            completed = _Dispatcher(store, pool, observer).run()
            observer.on_runs_over(completed)
            if not completed and store.ended_count > _MOST_RUNS_TABLED_ON_STOP:
                return BatchOutcome(folder, completed, tables="")
            store.end_runs()
            _log.debug("writing the tables")
            batch = Batch(folder)
            return BatchOutcome(folder, completed, write_tables(batch, completed), batch)


def _open_pool(plan: Plan, workers: int | None, cluster: str | None, observer: BatchObserver) -> Pool:
    if cluster:
        from cvrptui.experiment.execute.cluster.pool import ClusterPool

        return ClusterPool(cluster, workers, observer.on_warning)
    return LocalPool(workers or default_workers(plan))


class _Dispatcher:
    """Keeps a pool busy with the runs that a store lacks."""

    def __init__(self, store: Store, pool: Pool, observer: BatchObserver) -> None:
        self._store, self._pool, self._observer = store, pool, observer
        self._plan = store.manifest.plan
        self._pending = store.pending()
        self._waiting = self._plan.run_count - len(store.finished)  # how many `_pending` has left
        self._budget_of = budget_finder(self._plan)
        self._cancelled = store.cancel_requests()
        self._debug = _log.isEnabledFor(logging.DEBUG)

    def run(self) -> bool:
        """Returns whether every run was made, which is not so after a stop."""
        pool, publish_at = self._pool, 0.0
        while True:
            stopping = self._observer.should_stop() or CANCEL_ALL in self._cancelled
            if not stopping:
                self._fill_pool()
            if not pool.running and (stopping or not self._waiting):
                self._store.record_workers(pool.size, pool.machine)
                return not stopping
            for key in [key for key in pool.running if stopping or key in self._cancelled]:
                pool.cancel(key)
            ended = list(pool.poll(_POLL_SECONDS))
            if not stopping:
                self._fill_pool()  # before storing, so that no worker waits for the disk
            for job in ended:
                self._record(job)
            if time.monotonic() > publish_at:
                publish_at = time.monotonic() + _PUBLISH_SECONDS
                pool.announce_waiting(0 if stopping else self._waiting)
                self._publish()

    def _fill_pool(self) -> None:
        while self._waiting and self._pool.has_room:
            run = next(self._pending)
            self._waiting -= 1
            limits = (self._budget_of(run), self._plan.memory_mb, self._plan.hang_seconds)
            job = Job(run.isolated(), *limits, debug=self._debug)
            if reason := self._reason_to_skip(run):
                skipped = RunningJob(job)
                skipped.attempt.end(*reason)
                self._record(skipped)
            else:
                _log.debug("starting %s, with %s", run, job.budget)
                self._pool.submit(job, partial(self._read_snapshot, run))

    def _read_snapshot(self, run: Run) -> bytes:
        return snapshot_path(self._store.folder, run.instance).read_bytes()

    def _reason_to_skip(self, run: Run) -> tuple[Status, str] | None:
        if run.key in self._cancelled:
            return "cancelled", "cancelled before it started"
        # Each run loads a user's own solver anew, so an edit would take effect in the middle of the batch.
        for path, digest in run.solver.sources.items():
            if file_digest(Path(path)) != digest:
                return "failed", f"{path} was changed while the batch ran. Restore it, and continue the batch"
        return None

    def _record(self, ended: RunningJob) -> None:
        run, attempt = ended.job.run, ended.attempt
        row = self._store.add(run, make_row(run, attempt, ended.job.budget), RunDetails.of(attempt))
        if self._debug:
            for line in attempt.log.splitlines():
                _log.debug("log of %s: %s", run, line)
            _log.debug("stored %s: status %s, cost %s, error %s", run, row.status, row.cost, row.error)
        self._observer.on_run_ended(row)

    def _publish(self) -> None:
        """Read the cancel requests of other processes, and write the status for them."""
        self._cancelled = self._store.cancel_requests()
        live = [_describe_live(running) for running in self._pool.running.values()]
        self._store.record_workers(self._pool.size, self._pool.machine)
        self._store.publish(live)
        self._observer.on_tick(live)


def _describe_live(running: RunningJob) -> LiveRun:
    attempt, job = running.attempt, running.job
    row = make_row(job.run, attempt, job.budget, "compiling" if running.compiling else "running")
    step = len(attempt.trace) // _LIVE_TRACE_POINTS + 1
    trace = attempt.trace[:-1:step] + attempt.trace[-1:]
    return LiveRun.model_construct(row=row, details=RunDetails(attempt.routes, trace))
