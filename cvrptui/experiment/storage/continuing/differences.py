"""Decides whether a plan may continue a batch: it may add runs, but not change or drop finished ones."""

import shlex
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from cvrptui.experiment.plan.instances import format_option, input_files
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, Run
from cvrptui.experiment.storage.batch import GRID_FILE, Batch
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions

# For the tags of a fingerprint that would not explain themselves.
_RULE_WORDS = {
    "times": "travel times",
    "service": "service times",
    "depot_count": "depots",
    "vehicle_types": "vehicles",
    "may_serve": "which vehicles may serve a stop",
}


def require_continuable(batch: Batch, plan: Plan) -> None:
    """Raise InputError, naming the difference, if the plan would change a finished run."""
    require_same_tuning(batch.folder, batch.plan.tuning, plan.tuning)
    compared: set[tuple[str, str]] = set()
    for old, _ in batch.finished_runs():
        new = plan.run(old.key)
        if new is None:
            raise _refusal(batch, _explain_missing_run(old, batch.plan, plan))
        if (old.instance.id, old.solver.id) in compared:
            continue
        compared.add((old.instance.id, old.solver.id))
        if file := _find_changed_source(old.solver, new.solver):
            raise InputError(
                f"{batch.folder} holds runs of {old.solver.label} that were made with another version of "
                f"{file}. Restore that version, or {_advise_new_batch(batch, new.solver)}"
            )
        if old.instance.options.get("bks") != new.instance.options.get("bks"):
            raise _refusal(batch, _describe_instance_change(old.instance, new.instance))


def require_same_tuning(folder: Path, old: dict[str, str] | None, new: dict[str, str] | None) -> None:
    if old and not new:
        raise InputError(f"{folder} holds a tuning. Continue it with `cvrptui tune FILE --out {folder}`.")
    if new and not old:
        raise InputError(f"{folder} holds a batch that is no tuning. Choose another --out.")
    if old and new and (changed := [name for name in new if old.get(name) != new[name]]):
        raise InputError(
            f"{folder} holds a tuning with other {' and '.join(changed)}. Undo that, or choose another --out."
        )


def describe_option_changes(old: ProblemOptions, new: ProblemOptions) -> str:
    """Such as "capacity was 30 and is now 40". Empty if they are the same."""
    before, after = ({key: format_option(key, value) for key, value in each.items()} for each in (old, new))
    return ", ".join(_list_changes(before, after))


def _advise_new_batch(batch: Batch, solver: PlannedSolver) -> str:
    if batch.plan.tuning:
        return "choose another --out to tune the new one."
    names = (Path(f"{batch.folder}-{number}") for number in count(2))
    old, new = str(batch.folder), str(next(name for name in names if not name.exists()))
    run = ["cvrptui", "batch", str(batch.folder / GRID_FILE), "--solver", solver.name, "--out", new]
    report = ["cvrptui", "report", old, new]
    return (
        f"choose another --out to run the new one. To run only that solver, use `{shlex.join(run)}`. "
        f"To report it beside the old batch, use `{shlex.join(report)}`."
    )


def _refusal(batch: Batch, difference: str) -> InputError:
    return InputError(
        f"{batch.folder} holds runs that this grid would change: {difference}. "
        "Undo that, or choose another --out."
    )


def _find_changed_source(old: PlannedSolver, new: PlannedSolver) -> str | None:
    """A file of the solver's code that is not as it was. Moving a file does not change it."""
    for path, digest in old.sources.items():
        same = new.sources[path] == digest if path in new.sources else digest in new.sources.values()
        if not same:
            return path
    return None


def _explain_missing_run(run: Run, old_plan: Plan, plan: Plan) -> str:
    instance = _find_successor(run.instance, old_plan, plan)
    if instance is None:
        return f"the instance {run.instance.name} is gone"
    if instance.id != run.instance.id:
        return _describe_instance_change(run.instance, instance)
    solver = next((new for new in plan.solvers if new.id == run.solver.id), None)
    if solver is None:
        return _describe_solver_change(run.solver, old_plan, plan)
    if not solver.runs_on(instance):
        return f"{solver.label} no longer runs on {instance.name}"
    return f"seed {run.seed} of {solver.label} is gone"


def _find_successor(old: PlannedInstance, old_plan: Plan, plan: Plan) -> PlannedInstance | None:
    """The instance of the same name, or else a new entry for the same file."""
    old_ids = {instance.id for instance in old_plan.instances}
    same_name = [new for new in plan.instances if new.name == old.name]
    same_file = [new for new in plan.instances if new.use == old.use and new.id not in old_ids]
    return next(iter(same_name + same_file), None)


def _describe_instance_change(old: PlannedInstance, new: PlannedInstance) -> str:
    if old.rounding != new.rounding:
        return f"the rounding of {old.name} was {old.rounding} and is now {new.rounding}"
    if str(old.fleet) != str(new.fleet):
        return f"the fleet of {old.name} was {old.fleet} and is now {new.fleet}"
    # The conventions in force are the same, so it does not matter how each grid asked for them.
    conventions: ProblemOptions = {"rounding": "auto", "fleet": "auto"}
    if changes := describe_option_changes(old.options | conventions, new.options | conventions):
        return f"for {old.name}, {changes}"
    if (old.fingerprint, old.metric) == (new.fingerprint, new.metric):
        return f"the instance {old.name} is now named {new.name}"
    files = input_files(Path(new.file), new.options)
    changed = [
        str(path) for role, path in files.items() if old.file_digests.get(role) != new.file_digests.get(role)
    ]
    before, after = old.rule_digests, new.rule_digests
    rules = [_RULE_WORDS.get(tag, tag) for tag in before | after if before.get(tag) != after.get(tag)]
    which = f" ({', '.join(rules).replace('_', ' ')})" if rules else ""
    return f"the data of {old.name} has changed in {' or '.join(changed) or new.use}{which}"


def _describe_solver_change(old: PlannedSolver, old_plan: Plan, plan: Plan) -> str:
    """Names the settings in which the most similar new solver differs."""
    old_ids = {solver.id for solver in old_plan.solvers}
    candidates = [new for new in plan.solvers if new.method == old.method and new.id not in old_ids]
    nearest = min(candidates, key=lambda new: len(_find_changed_settings(old, new)), default=None)
    changed = _find_changed_settings(old, nearest) if nearest else set()
    if nearest is None or not changed:
        return f"the solver {old.label} is gone"
    # A setting that both have at its default may only have been tuned, so it is named only if no other is.
    by_default = {*nearest.params} - {*old.non_default, *nearest.non_default}
    named = changed - by_default or changed
    before, after = ({k: v for k, v in each.settings().items() if k in named} for each in (old, nearest))
    return f"in {old.label}, {', '.join(_list_changes(before, after))}"


def _find_changed_settings(old: PlannedSolver, new: PlannedSolver) -> set[str]:
    """Leaves out a setting that a release has added, unless the user has set it."""
    before, after = old.settings(), new.settings()
    added = new.params.keys() - {*old.params, *new.non_default}
    return {key for key in {*before, *after} - added if before.get(key) != after.get(key)}


def _list_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    return [
        f"{key} was {before.get(key, 'not set')} and is now {after.get(key, 'not set')}"
        for key in {**before, **after}
        if before.get(key) != after.get(key)
    ]
