"""Computes lower bounds in worker processes: all those of a batch, or one on request."""

import logging
from collections.abc import Callable
from contextlib import closing

from cvrptui.bounds.certificate import BoundReport
from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.experiment.execute.dispatching import POLL_SECONDS, Dispatcher
from cvrptui.experiment.execute.job import BoundJob, RunningJob, WorkerPool, pack_problem
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.bounds import EndedSearch
from cvrptui.experiment.storage.status import LiveBound
from cvrptui.experiment.storage.store import Store
from cvrptui.methods.clock import Budget
from cvrptui.problem.errors import InputError

_log = logging.getLogger(__name__)


class BoundDispatcher(Dispatcher):
    """Computes the bounds that a batch lacks, once its runs are over."""

    def __init__(self, store: Store, pool: WorkerPool, observer: BatchObserver, batch: Batch) -> None:
        lacking = batch.lacking_bounds()
        super().__init__(store, pool, observer, len(lacking))
        self._batch, self._pending = batch, iter(lacking)
        self._instances = {instance.id: instance for instance in lacking}
        store.bounds_done = batch.plan.bound_count - len(lacking)

    def _start_next(self) -> None:
        instance, seconds = next(self._pending), self._batch.plan.bound_seconds
        assert seconds
        _log.debug("starting the bound of %s", instance.name)
        job = _make_job(self._batch, instance, seconds)
        self._pool.submit(job, lambda: pack_problem(self._store.problems[instance.name]))

    def _record(self, ended: RunningJob) -> None:
        search = _store_search(self._batch, self._instances[ended.job.instance_id], ended)
        self._store.bounds_done += search.status == "ok" or search.proven

    def _publish(self) -> None:
        live = [_describe_live(running) for running in self._pool.running.values()]
        self._store.publish([], live)
        self._observer.on_tick([])
        self._observer.on_bounds(live, self._store.bounds_done, self._batch.plan.bound_count)


def add_bound(
    batch: Batch,
    instance: PlannedInstance,
    seconds: float,
    on_progress: Callable[[BoundReport], None] = lambda report: None,
    cancelled: Callable[[], bool] = lambda: False,
    on_compile: Callable[[], None] = lambda: None,
) -> BoundReport | None:
    """Compute one bound in a subprocess, and store it in a batch, which may be running or have ended.

    It changes nothing in `batch`, so another thread may use that meanwhile. The next `refresh` reads the
    bound. Returns None if it was cancelled before it had one, and raises InputError if it fails.
    """
    refuse_unbounded(problem := batch.problem(instance))
    job, packed = _make_job(batch, instance, seconds), pack_problem(problem)
    with closing(LocalPool(1)) as pool:
        pool.submit(job, lambda: packed)
        running, reported, was_compiling = pool.running[job.key], None, False
        while not list(pool.poll(POLL_SECONDS)):
            if cancelled():
                pool.cancel(job.key)
            if running.compiling and not was_compiling:
                on_compile()
            if running.bound and running.bound != reported:
                on_progress(running.bound)
            reported, was_compiling = running.bound, running.compiling
    try:
        search = _store_search(batch, instance, running)
    except OSError as error:
        raise InputError(f"Cannot store the bound in {batch.folder}: {error.strerror or error}.") from None
    if search.status in ("failed", "timeout"):
        raise InputError(f"The lower bound of {instance.name} failed: {search.error}")
    return running.bound


def _make_job(batch: Batch, instance: PlannedInstance, seconds: float) -> BoundJob:
    """The search starts from the batch's best solution, because a good one shortens the proof."""
    rows = filter(None, (batch.rows.get(run.key) for run in batch.plan.runs_on(instance)))
    valid = [row for row in rows if row.status == "ok"]
    rank = instance.fleet.rank
    best = min(valid, key=lambda row: rank(row.vehicles or 0, row.cost or 0, row.left_out or 0), default=None)
    return BoundJob(
        key=f"{instance.id}-bound",
        title=instance.name,
        instance_id=instance.id,
        customers=instance.customers,
        budget=Budget(seconds),
        memory_mb=batch.plan.memory_mb,
        debug=_log.isEnabledFor(logging.DEBUG),
        start=batch.details(best.run).solution if best else None,
    )


def _store_search(batch: Batch, instance: PlannedInstance, ended: RunningJob) -> EndedSearch:
    job, attempt, report = ended.job, ended.attempt, ended.bound
    assert attempt.status
    assert job.budget.seconds
    search = EndedSearch(
        problem=instance.problem_key,
        status=attempt.status,
        error=attempt.error,
        budget_seconds=job.budget.seconds,
        seconds=attempt.seconds,
        bound=report.bound if report else None,
        stage=report.stage if report else "",
        infeasible=bool(report and report.infeasible),
        proven=bool(report and (report.infeasible or report.certificate.optimal)),
    )
    batch.bounds.append(search, report.solution if report else None, attempt.log)
    _log.debug("stored the bound of %s: %s. Its log: %s", instance.name, search, attempt.log)
    return search


def _describe_live(running: RunningJob) -> LiveBound:
    report = running.bound
    return LiveBound(
        instance=running.job.title,
        lower_bound=report.bound.cost if report else None,
        seconds=running.attempt.seconds,
        stage=report.stage if report else "starting",
        compiling=running.compiling,
    )
