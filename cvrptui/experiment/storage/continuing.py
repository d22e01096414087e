"""Decides whether a grid may continue a batch: it may add runs, but not change or drop finished ones."""

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, Run
from cvrptui.experiment.results import UNFINISHED
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.errors import InputError


def require_continuable(batch: Batch, plan: Plan) -> None:
    for run, row in batch.ended_runs():
        if row.status not in UNFINISHED and plan.run(run.key) is None:
            raise InputError(
                f"{batch.folder} holds runs that this grid would change: {_difference(run, plan)}. "
                "Undo that, or choose another --out."
            )


def _difference(run: Run, plan: Plan) -> str:
    instance = next((new for new in plan.instances if new.name == run.instance.name), None)
    if instance is None:
        return f"the instance {run.instance.name} is gone"
    if instance.id != run.instance.id:
        return _instance_difference(run.instance, instance)
    solver = next((new for new in plan.solvers if new.id == run.solver.id), None)
    if solver is None:
        return _solver_difference(run.solver, plan)
    if not solver.runs_on(instance):
        return f"{solver.label} no longer runs on {instance.name}"
    return f"seed {run.seed} of {solver.label} is gone"


def _instance_difference(old: PlannedInstance, new: PlannedInstance) -> str:
    if (old.fingerprint, old.metric) != (new.fingerprint, new.metric):
        return f"the data of {old.name} has changed in {new.use}"
    if old.rounding != new.rounding:
        return f"the rounding of {old.name} was {old.rounding} and is now {new.rounding}"
    return f"the fleet of {old.name} was {old.fleet} and is now {new.fleet}"


def _solver_difference(old: PlannedSolver, plan: Plan) -> str:
    def changes(new: PlannedSolver) -> list[str]:
        before, after = old.settings(), new.settings()
        return [
            f"{key} was {before.get(key, 'not set')} and is now {after.get(key, 'not set')}"
            for key in before | after
            if before.get(key) != after.get(key)
        ]

    candidates = [changes(new) for new in plan.solvers if new.method == old.method and changes(new)]
    if not candidates:
        return f"the solver {old.label} is gone"
    nearest = min(candidates, key=len)
    return f"in {old.label}, {', '.join(nearest)}"
