"""A batch's best solutions, in the order of its instances, as labels for supervised training."""

from dataclasses import dataclass, replace
from pathlib import Path

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.scoring import Scoreboard, mean_of
from cvrptui.experiment.storage.batch import Batch
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.formats.data_sets.writing import write_labels
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import quoted_list


@dataclass(frozen=True)
class Labels:
    """What `export_labels` wrote."""

    path: Path
    instances: int  # each has its place in the file, in the batch's order
    missing: list[str]  # the names of those without a valid solution, whose places are empty
    mean_cost: float | None  # of the solutions that were written


def export_best(batch: Batch, path: Path, solver: str | None, data_set: str | None, float32: bool) -> Labels:
    """The best counted run of each instance. `solver` is a label, and None lets every solver compete."""
    instances = _choose_instances(batch, data_set)
    labels = [planned.label for planned in batch.plan.solvers]
    if solver is not None and solver not in labels:
        raise InputError(f"The batch has no solver {solver!r}. {suggestion(solver, labels)}")
    _refuse_to_overwrite_input(batch, path)

    scoreboard = Scoreboard(batch.plan, (row for row in batch.rows.values() if solver in (None, row.solver)))
    best_runs = [scoreboard.instance(instance.name).best_run for instance in instances]
    if not any(best_runs):
        raise InputError(f"{batch.folder} has no valid solution to export. `cvrptui report` says why.")
    costs = [row.cost if row else None for row in best_runs]
    solved = [_as_solved(batch.problem(instance)) for instance in instances]
    solutions = [batch.details(row.run).solution if row else None for row in best_runs]
    routes = [each and each.by_vehicle(instance) for each, instance in zip(solutions, solved, strict=True)]
    write_labels(path, solved, routes, costs, float32)
    missing = [instance.name for instance, row in zip(instances, best_runs, strict=True) if row is None]
    return Labels(path, len(instances), missing, mean_of(costs))


def _as_solved(problem: Problem) -> Instance:
    """The instance with the batch's rounding, so that no form which implies exact distances takes it."""
    instance = problem.instance
    return instance if instance.rounding == problem.rounding else replace(instance, rounding=problem.rounding)


def _choose_instances(batch: Batch, data_set: str | None) -> list[PlannedInstance]:
    """A file's tours are matched with a set's instances by position, so it must not mix a set with others."""
    instances = batch.plan.instances
    groups = list(dict.fromkeys(instance.data_set for instance in instances))
    names = [name for name in groups if name is not None]
    if data_set is None:
        if len(groups) > 1:
            raise InputError(
                f"The batch has more than the instances of one data set. Choose {quoted_list(names)} with "
                "--data-set (in Python: data_set)."
            )
        return list(instances)
    if data_set not in names:
        raise InputError(f"The batch has no data set {data_set!r}. {suggestion(data_set, names)}".rstrip())
    return [instance for instance in instances if instance.data_set == data_set]


def _refuse_to_overwrite_input(batch: Batch, path: Path) -> None:
    files = {split_selection(instance.use).file for instance in batch.plan.instances}
    files.update(source for solver in batch.plan.solvers for source in solver.sources)
    target = path.resolve()
    if str(target) in files or any(Path(file).parent == target and file.endswith(".sol") for file in files):
        raise InputError(f"{path}: the batch read its input from here, which would be lost. Choose another.")
    if target.is_relative_to(batch.folder.resolve()) and target.exists():
        raise InputError(f"{path} may be part of the batch itself. Choose another name.")
