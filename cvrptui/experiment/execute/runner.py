"""Hands a batch's runs to a pool and stores what comes back."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from cvrptui.experiment.execute.job import Job, Pool, RunningJob
from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.results import RunDetails, RunRow, make_row
from cvrptui.experiment.storage.batch import CANCEL_ALL, snapshot_path
from cvrptui.experiment.storage.status import LiveRun
from cvrptui.experiment.storage.store import Store
from cvrptui.methods.clock import Budget
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import effective_budget

_PUBLISH_SECONDS = 0.25
_LIVE_TRACE_POINTS = 200


@dataclass(frozen=True)
class Observer:
    on_ended: Callable[[RunRow], None] = lambda row: None
    on_tick: Callable[[list[LiveRun]], None] = lambda live: None
    interrupted: Callable[[], bool] = lambda: False


def run_pending(store: Store, pool: Pool, observer: Observer) -> bool:
    """Returns whether it got through them all, and was not interrupted or cancelled."""
    plan, pending = store.manifest.plan, store.pending()
    budget_of = budget_finder(plan)
    cancelled, publish_at = store.cancel_requests(), 0.0

    def record(ended: RunningJob) -> None:
        row = make_row(ended.job.run, ended.attempt, ended.job.budget)
        observer.on_ended(store.add(ended.job.run, row, RunDetails.of(ended.attempt)))

    def hand_out() -> None:
        while pool.has_room and (run := next(pending, None)):
            job = Job(run.alone(), budget_of(run), plan.memory_mb, plan.hang_seconds)
            if run.key in cancelled:
                skipped = RunningJob(job)
                skipped.attempt.end("cancelled", "cancelled before it started")
                record(skipped)
            else:
                pool.submit(job, snapshot_path(store.folder, run.instance).read_bytes)

    while True:
        stopping = observer.interrupted() or CANCEL_ALL in cancelled
        if not stopping:
            hand_out()
        if not pool.running:
            return not stopping
        for key in [key for key in pool.running if stopping or key in cancelled]:
            pool.cancel(key)
        ended = list(pool.poll(0.05))
        if not stopping:
            hand_out()  # before storing, so that no worker waits for the disk
        for running in ended:
            record(running)
        if time.monotonic() > publish_at:
            publish_at, cancelled = time.monotonic() + _PUBLISH_SECONDS, store.cancel_requests()
            live = [_live(running) for running in pool.running.values()]
            store.publish(live)
            observer.on_tick(live)


def budget_finder(plan: Plan) -> Callable[[Run], Budget]:
    """A function that gives a run's budget with the default filled in."""
    solvers = {solver.id: solver for solver in plan.solvers}

    @lru_cache(maxsize=1)  # a solver's seeds on one instance come together
    def find(solver_id: str, customers: int) -> Budget:
        solver = solvers[solver_id]
        method = find_method(solver.method)
        params = method.params.model_validate(solver.params)
        return effective_budget(method, params, solver.budget.budget(customers), customers)

    return lambda run: find(run.solver.id, run.instance.customers)


def _live(running: RunningJob) -> LiveRun:
    attempt, job = running.attempt, running.job
    row = make_row(job.run, attempt, job.budget, "compiling" if running.compiling else "running")
    step = len(attempt.trace) // _LIVE_TRACE_POINTS + 1
    trace = attempt.trace[:-1:step] + attempt.trace[-1:]
    return LiveRun.model_construct(row=row, details=RunDetails(attempt.routes, trace))
