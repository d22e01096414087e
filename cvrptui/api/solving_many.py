"""Solving a data set on all cores: a batch of one solver, whose results come back as a frame."""

import os
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from numpy.typing import ArrayLike

from cvrptui.api.arguments import as_builtin, warn_caller
from cvrptui.api.batches import plan_batch, run_planned
from cvrptui.api.bounding import check_bound_seconds
from cvrptui.api.calling.batch_observer import CountingObserver, ProgressArgument
from cvrptui.api.calling.given_instances import GivenInstances
from cvrptui.api.calling.own_settings import split_keywords
from cvrptui.api.calling.run_arguments import RunArguments
from cvrptui.api.data_sets import DataSetSource, as_data_set, locate_data_set
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.single import check_seed
from cvrptui.experiment.plan.planned import Plan
from cvrptui.formats.data_sets.writing import write_without_loss
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.data_set import DataSet, fits_in_data_set
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import OPTIONS
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.text import counted, file_stem

if TYPE_CHECKING:
    import polars as pl

# Polars prints the first and the last few columns of a wide frame.
_FIRST_COLUMNS = ("index", "instance", "status", "cost")
_LAST_COLUMNS = ("gap", "vehicles", "seconds", "routes")


@refusing_wrong_arguments
def solve_many(
    instances: DataSetSource | ArrayLike,
    solver: str | None = None,
    *,
    demands: ArrayLike | None = None,
    seed: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | Path | None = None,
    progress: ProgressArgument = True,
    stop: threading.Event | None = None,
    **settings: Any,
) -> "pl.DataFrame":
    """Solve many instances on all cores, and return a frame with a row for each, in the order given.

    `instances` is a data set's file, such as "set.pkl" or "set.pkl#0-99", a `DataSet`, a dict of arrays named
    as in an .npz file, a list of `Instance`s, each under its own rules, or a list of (depot, customers,
    demands, capacity). It may also be an array of coordinates of the shape (N, n + 1, 2), with each depot
    first. Then `demands` has the shape (N, n) or (N, n + 1), and `capacity` is one number or one for each
    instance.

    `seconds` or `iterations` is the budget of each instance. Further keywords are the problem's options, the
    solver's settings and `bound`, as for `solve`. `workers`, `cluster`, `progress` and `stop` are those of
    `run_batch`. Nothing is left on disk unless `out` names a batch folder, which a later call continues.

    The frame has the instance's `index` in its set, the fields of a run, and the `routes`. After Ctrl-C it
    holds what was found, and the instances that were not begun have the status "waiting". That, and any run
    that fails, also gives a warning. Bad input raises `InputError` before anything runs.
    """
    arguments, observer = RunArguments.check(out, workers, cluster, None), CountingObserver(progress, stop)
    if demands is not None:
        instances = _from_arrays(instances, demands, settings.pop("capacity", None))
    options, settings = split_keywords(
        settings, [*OPTIONS, "bound"], solver, arguments.workspace, "solve_many"
    )
    if (bound := options.pop("bound", None)) is not None:
        options["bound_seconds"] = check_bound_seconds(bound, "bound")
    table = {"use": solver or DEFAULT_METHOD, "seconds": seconds, "iterations": iterations, **settings}
    table["seeds"] = [check_seed(as_builtin(seed))]

    with tempfile.TemporaryDirectory(prefix="cvrptui-") as scratch:
        loader = _loader_for_misfits(instances, arguments.workspace)
        uses = list(loader.by_use) if loader else [_as_file(instances, Path(scratch), arguments.workspace)]
        grid = {"title": "solve-many", "instances": uses, "solver": [table], **options}
        arguments = replace(arguments, out=arguments.out or Path(scratch, "batch"))
        prepared = plan_batch(grid, arguments.workspace, arguments.out, "solve_many", loader)
        if "seeds" in settings or prepared.plan.run_count != len(prepared.plan.instances):
            raise InputError(
                "solve_many makes one run for each instance. For lists of values, use run_batch."
            )
        with observer.ctrl_c:
            outcome = run_planned(prepared, **vars(arguments), observer=observer, with_tables=out is not None)
        _tell_of_trouble(outcome, kept=out is not None)
        return _in_input_order(outcome.results, prepared.plan)


def _from_arrays(coordinates: Any, demands: ArrayLike, capacity: ArrayLike | None) -> DataSet:
    if isinstance(coordinates, str | os.PathLike | DataSet | dict):
        raise InputError("demands belongs with an array of coordinates. A data set has its own.")
    if capacity is None:
        raise InputError("The demands need a capacity. If they are shares of a vehicle, give capacity=1.")
    return DataSet.from_arrays(coordinates, demands, capacity)


def _loader_for_misfits(instances: object, workspace: Path) -> GivenInstances | None:
    """None unless it is a list of instances that no data set can hold. A data set is far quicker to plan."""
    is_list = isinstance(instances, list | tuple) and all(isinstance(each, Instance) for each in instances)
    given = cast(list[Instance], instances) if is_list else []
    return None if all(map(fits_in_data_set, given)) else GivenInstances(given, workspace)


def _as_file(instances: object, scratch: Path, workspace: Path) -> Path:
    """A batch reads its instances from a file, so those in memory are written to one."""
    if isinstance(instances, str | os.PathLike):
        return locate_data_set(instances, workspace).absolute()
    data_set = as_data_set(instances)
    return write_without_loss(scratch, file_stem(data_set.name), data_set)


def _tell_of_trouble(outcome: BatchOutcome, kept: bool) -> None:
    for fault in outcome.bound_faults:  # a false bound is already out of the rows, and the routes are sound
        warn_caller(fault)
    if not outcome.completed:
        advice = " The same call continues it." if kept else ""
        warn_caller(f"solve_many was stopped, so not every row is finished. See the column status.{advice}")
    if failures := [row for row in outcome.failures if row.status != "cancelled"]:
        first = failures[0]
        warn_caller(
            f"{counted(len(failures), 'run')} did not end well. See the columns status and error. "
            f"The first is {first.instance}: {first.status}: {first.error}"
        )


def _in_input_order(results: "pl.DataFrame", plan: Plan) -> "pl.DataFrame":
    import polars as pl

    planned = pl.DataFrame(
        {
            "index": [n if each.index is None else each.index for n, each in enumerate(plan.instances)],
            "instance": [instance.name for instance in plan.instances],
        }
    )
    frame = planned.join(results, on="instance", how="left", maintain_order="left")
    frame = frame.with_columns(pl.col("status").fill_null("waiting"))
    return frame.select(*_FIRST_COLUMNS, pl.exclude(*_FIRST_COLUMNS, *_LAST_COLUMNS), *_LAST_COLUMNS)
