"""Runs a batch: hands its runs to a pool of workers, and stores what comes back."""

import logging
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from cvrptui.experiment.execute.bounding import BoundDispatcher
from cvrptui.experiment.execute.dispatching import Dispatcher
from cvrptui.experiment.execute.job import RunJob, RunningJob, WorkerPool, pack_problem
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.saved_tours import judge_saved_tour, record_with_time
from cvrptui.experiment.execute.workload import budget_finder, default_workers, describe_workload
from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.plan.saved_tours import SolverTours
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails, RunRow
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.manifest import Start, software
from cvrptui.experiment.storage.status import LiveRun
from cvrptui.experiment.storage.store import Store, open_store
from cvrptui.formats.digests import file_digest
from cvrptui.methods.attempt import Attempt, Status
from cvrptui.methods.external.saved_tours import SAVED_TOURS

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
    """Make the runs, then the bounds, that `out` lacks. Without `out`, the batch gets a new folder.

    `write_tables` is called while the folder is still locked, with the batch and whether it was completed.
    It is passed in because the tables are made by a higher layer.
    """
    plan = prepared.plan
    with closing(open_pool(plan, workers, cluster, observer)) as pool:
        start = Start(workers=pool.size, cluster=cluster, software=software(), machine=pool.machine)
        folder = out or new_batch_folder(workspace, plan.title)
        with open_store(folder, prepared, start) as store:
            _log.debug("locked %s, where %d runs are finished", folder, len(store.finished))
            _log.debug("software: %s; machine: %s", start.software, start.machine)
            workload = describe_workload(plan, store.pending(), pool.size)
            observer.on_start(folder, workload, len(store.finished), plan.run_count)
            completed, batch = RunDispatcher(store, pool, observer, prepared.tours).run(), None
            if completed and plan.bound_seconds:
                store.end_runs()
                batch = Batch(folder, store.manifest)
                completed = BoundDispatcher(store, pool, observer, batch).run()
                batch.refresh()
            store.record_workers(pool.size, pool.machine)
            observer.on_runs_over(completed)
            if not completed and store.ended_count > _MOST_RUNS_TABLED_ON_STOP:
                return BatchOutcome(folder, completed, tables="")
            store.end_runs()
            _log.debug("writing the tables")
            batch = batch or Batch(folder, store.manifest)
            return BatchOutcome(folder, completed, write_tables(batch, completed), batch)


def open_pool(plan: Plan, workers: int | None, cluster: str | None, observer: BatchObserver) -> WorkerPool:
    if cluster:
        from cvrptui.experiment.execute.cluster.pool import ClusterPool

        return ClusterPool(cluster, workers, observer.on_warning)
    return LocalPool(workers or default_workers(plan))


class RunDispatcher(Dispatcher):
    """Makes the runs that a store lacks."""

    def __init__(
        self, store: Store, pool: WorkerPool, observer: BatchObserver, tours: dict[str, SolverTours]
    ) -> None:
        self._plan, self._tours = store.manifest.plan, tours
        super().__init__(store, pool, observer, self._plan.run_count - len(store.finished))
        self._pending = store.pending()
        self._started: dict[str, Run] = {}  # by key, until they are stored
        self._budget_of = budget_finder(self._plan)
        self._debug = _log.isEnabledFor(logging.DEBUG)

    def _start_next(self) -> None:
        self._start(next(self._pending))

    def _start(self, run: Run) -> None:
        if run.solver.method == SAVED_TOURS:
            self._add(run, *self._judge_saved_tour(run))
            return
        job = RunJob(
            key=run.key,
            title=str(run),
            instance_id=run.instance.id,
            customers=run.instance.customers,
            method=run.solver.method,
            params_json=run.solver.params_json,
            seed=run.seed,
            threads=run.solver.threads,
            in_data_set=run.instance.data_set is not None,
            budget=self._budget_of(run),
            memory_mb=self._plan.memory_mb,
            hang_seconds=self._plan.hang_seconds,
            debug=self._debug,
        )
        self._started[job.key] = run
        if reason := self._reason_to_skip(run):
            self._record(RunningJob(job, Attempt(*reason)))
        else:
            _log.debug("starting %s, with %s", run, job.budget)
            self._pool.submit(job, lambda: pack_problem(self._store.problems[run.instance.name]))

    def _judge_saved_tour(self, run: Run) -> tuple[RunRow, RunDetails]:
        if saved := self._tours.get(run.solver.id):
            return judge_saved_tour(run, self._store.problems[run.instance.name], saved)
        reason = f"{', '.join(run.solver.sources)} is gone. Put it back, and continue the batch"
        return record_with_time(run, Attempt("failed", reason), None)

    def _reason_to_skip(self, run: Run) -> tuple[Status, str] | None:
        if run.key in self._cancelled:
            return "cancelled", "cancelled before it started"
        # Each run loads a user's own solver anew, so an edit would take effect in the middle of the batch.
        for path, digest in run.solver.sources.items():
            if file_digest(Path(path)) != digest:
                return "failed", f"{path} was changed while the batch ran. Restore it, and continue the batch"
        return None

    def _record(self, ended: RunningJob) -> None:
        run, attempt = self._started.pop(ended.job.key), ended.attempt
        self._add(run, make_row(run, attempt, ended.job.budget), RunDetails.of(attempt))

    def _add(self, run: Run, row: RunRow, details: RunDetails) -> None:
        row = self._store.add(run, row, details)
        if self._debug:
            for line in details.log.splitlines():
                _log.debug("log of %s: %s", run, line)
            _log.debug("stored %s: status %s, cost %s, error %s", run, row.status, row.cost, row.error)
        self._observer.on_run_ended(row)

    def _publish(self) -> None:
        live = [_describe_live(self._started[key], running) for key, running in self._pool.running.items()]
        self._store.publish(live)
        self._observer.on_tick(live)


def _describe_live(run: Run, running: RunningJob) -> LiveRun:
    attempt, job = running.attempt, running.job
    row = make_row(run, attempt, job.budget, "compiling" if running.compiling else "running")
    step = len(attempt.trace) // _LIVE_TRACE_POINTS + 1
    trace = attempt.trace[:-1:step] + attempt.trace[-1:]
    return LiveRun.model_construct(row=row, details=RunDetails(attempt.solution, trace))
