"""What a plan's runs will take: their budgets, the number of workers, and the time in all."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.storage.batch import Batch, is_batch
from cvrptui.experiment.storage.continuing.differences import require_continuable
from cvrptui.methods.clock import Budget
from cvrptui.methods.cores import usable_cores
from cvrptui.methods.external.saved_tours import SAVED_TOURS
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import effective_budget
from cvrptui.problem.text import counted, format_duration


def default_workers(plan: Plan) -> int:
    return max(1, usable_cores() // max((solver.threads for solver in plan.solvers), default=1))


def remaining_runs(plan: Plan, out: Path | None) -> list[Run]:
    """The runs that a batch in `out` would make. Raises InputError if the plan may not continue it."""
    finished = set()
    if out and is_batch(out):
        batch = Batch(out)
        require_continuable(batch, plan)
        finished = {run.key for run, _ in batch.finished_runs()}
    return [run for run in plan.runs() if run.key not in finished]


def budget_finder(plan: Plan) -> Callable[[Run], Budget]:
    """A function that gives a run's budget with the default filled in."""
    solvers = {solver.id: solver for solver in plan.solvers}

    @lru_cache(maxsize=1)  # one is enough, because a solver's seeds on an instance follow each other
    def find(solver_id: str, customers: int) -> Budget:
        solver = solvers[solver_id]
        method = find_method(solver.method)
        params = method.params.model_validate(solver.params)
        return effective_budget(method, params, solver.budget.budget(customers), customers)

    return lambda run: find(run.solver.id, run.instance.customers)


def describe_workload(plan: Plan, runs: Iterable[Run], workers: int) -> str:
    """Such as "4 runs on 2 workers, about 60 s." `runs` are those of the plan that are still to be made."""
    budget_of = budget_finder(plan)
    runs = list(runs)
    limits = [budget_of(run).seconds for run in runs if run.solver.method != SAVED_TOURS]
    timed = [limit for limit in limits if limit]
    untimed, saved = len(limits) - len(timed), len(runs) - len(limits)
    workers = max(min(workers, len(limits)), 1)
    text = f"{counted(len(limits), 'run')} on {counted(workers, 'worker')}"
    if saved:
        text = f"{counted(saved, 'saved tour')} to check" + (f", and {text}" if limits else "")
    if len(runs) < plan.run_count:
        text += f" ({plan.run_count - len(runs)} already done)"
    if timed:
        text += f", about {format_duration(max(sum(timed) / workers, max(timed)))}"
    if timed and untimed:  # the duration leaves them out
        ending = "ends by iterations or by its" if untimed == 1 else "end by iterations or by their"
        text += f" plus {counted(untimed, 'run')} that {ending} own rule"
    if plan.bound_seconds:
        text += f". Then at most {counted(plan.bound_count, 'lower bound')}"
        text += f", of up to {format_duration(plan.bound_seconds)} each"
    if plan.missing:
        text += f". Not installed, so left out: {', '.join(plan.missing)}"
    return f"{text}."
