"""Running batches, and loading what they stored."""

import os
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrptui.api.arguments import as_builtin, as_path, warn_caller
from cvrptui.api.calling.batch_observer import ProgressArgument, ScriptObserver
from cvrptui.api.calling.run_arguments import RunArguments
from cvrptui.api.workspace import current_workspace
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.runner import execute_batch
from cvrptui.experiment.plan.grid import parse_grid, read_grid
from cvrptui.experiment.plan.instances import InstanceLoader
from cvrptui.experiment.plan.planning import MOST_RUNS, Prepared
from cvrptui.experiment.storage.batch import GRID_FILE, Batch, is_batch
from cvrptui.experiment.storage.continuing.preparing import GridSource, prepare_batch
from cvrptui.experiment.storage.history import open_batch
from cvrptui.problem.errors import wrong_argument
from cvrptui.problem.signatures import refusing_wrong_arguments

if TYPE_CHECKING:
    import polars as pl

StrPath = str | os.PathLike[str]


@refusing_wrong_arguments
def run_batch(
    grid: StrPath | Mapping[str, Any],
    *,
    out: StrPath | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: ProgressArgument = False,
    stop: threading.Event | None = None,
    workspace: StrPath | None = None,
) -> BatchOutcome:
    """Run every instance, solver and seed of a grid in worker processes, and write the batch's tables.

    `grid` is a TOML file, or a dict with the same keys, whose relative paths start from the current folder.
    `out` is the batch folder, by default a new one in the workspace's runs/. A batch that is already there is
    continued. `workers` is the number of runs at a time, and `cluster` the address of a Dask scheduler.
    `progress` is True to print a line for each run, or a function that is called with each run's row.

    Ctrl-C, or setting `stop` from another thread, ends the batch and keeps the best solutions so far. The
    outcome is then not `completed`. Bad input raises `InputError`, and a run that fails is in `failures`.
    """
    arguments, observer = RunArguments.check(out, workers, cluster, workspace), ScriptObserver(progress, stop)
    return _run_for_script(plan_batch(grid, arguments.workspace, arguments.out), arguments, observer)


@refusing_wrong_arguments
def reproduce(
    paper: str,
    *,
    quick: bool = False,
    out: StrPath | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: ProgressArgument = False,
    stop: threading.Event | None = None,
    workspace: StrPath | None = None,
) -> BatchOutcome:
    """Run the experiments of "demirci", "juan", "takes", "ilhan" or "rodrigues", and judge its claims.

    `quick` runs a subset of about half a minute. The other arguments are those of `run_batch`. The outcome's
    `tables` set our figures beside the published ones, and end with the verdicts.
    """
    if not isinstance(paper, str):
        raise wrong_argument("paper", "a paper's name", paper)
    if not isinstance(as_builtin(quick), bool):
        raise wrong_argument("quick", "True or False", quick)
    arguments, observer = RunArguments.check(out, workers, cluster, workspace), ScriptObserver(progress, stop)
    prepared = plan_reproduction(paper, bool(quick), arguments.workspace, arguments.out)
    return _run_for_script(prepared, arguments, observer)


@refusing_wrong_arguments
def load_results(batch: StrPath) -> "pl.DataFrame":
    """A row for each run that has ended, from a batch folder, its name in runs/, or "latest"."""
    from cvrptui.experiment.storage.frames import results_frame

    return results_frame(open_batch(as_path(batch, "batch"), current_workspace()))


@refusing_wrong_arguments
def load_trace(batch: StrPath) -> "pl.DataFrame":
    """A row for each improvement in the runs of a batch, which is named as for `load_results`."""
    from cvrptui.experiment.storage.frames import trace_frame

    return trace_frame(open_batch(as_path(batch, "batch"), current_workspace()))


def plan_batch(
    grid: StrPath | Mapping[str, Any],
    workspace: Path,
    out: Path | None,
    where: str = "the grid",
    loader: InstanceLoader | None = None,
) -> Prepared:
    """Check a grid, and list its runs. Nothing is written.

    For a dict, `where` is how errors name it, and `loader` may stand in for its files.
    """
    if isinstance(grid, Mapping):
        parsed = parse_grid(as_toml_data(grid, where.removeprefix("the ")), where)
        return prepare_batch(GridSource(parsed, Path(), where, loader=loader), workspace, out)
    if not isinstance(grid, str | os.PathLike):
        raise wrong_argument("grid", "a TOML file's path or a dict", grid)
    path = as_path(grid, "grid")
    from_batch = path.parent if path.name == GRID_FILE and is_batch(path.parent) else None
    source = GridSource(read_grid(path), path.parent, str(path), path.stem, from_batch)
    return prepare_batch(source, workspace, out)


def plan_reproduction(paper: str, quick: bool, workspace: Path, out: Path | None) -> Prepared:
    """As `plan_batch`, for the grid of a paper."""
    from cvrptui.papers.catalogue import paper_grid

    source = GridSource(paper_grid(paper, quick), workspace, f"the grid of {paper}")
    return prepare_batch(source, workspace, out)


def run_planned(
    prepared: Prepared,
    workspace: Path = Path(),
    *,
    out: Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    observer: BatchObserver | None = None,
    with_tables: bool = True,
) -> BatchOutcome:
    """Run what `plan_batch` or `plan_reproduction` made for the same `out`, and write the tables."""
    observer = observer or BatchObserver()
    for warning in prepared.warnings:
        observer.on_warning(warning)
    return execute_batch(
        prepared,
        workspace,
        out=out,
        workers=workers,
        cluster=cluster,
        observer=observer,
        write_tables=_write_tables if with_tables else lambda batch, completed: "",
    )


def _write_tables(batch: Batch, completed: bool) -> str:
    """Returns the text to print. The imports wait until here, so that Polars does not delay the first run."""
    from cvrptui.experiment.storage.frames import write_frames
    from cvrptui.report.stored import write_tables

    write_frames(batch)
    tables = write_tables(batch)
    if batch.plan.paper and completed:
        from cvrptui.papers import write_reproduction

        return write_reproduction(batch)
    return tables


def _run_for_script(prepared: Prepared, arguments: RunArguments, observer: ScriptObserver) -> BatchOutcome:
    with observer.ctrl_c:
        outcome = run_planned(prepared, **vars(arguments), observer=observer)
    if observer.ctrl_c.pressed and not outcome.completed:
        warn_caller(f"The batch was stopped. Run it again with out={str(outcome.folder)!r} to continue it.")
    return outcome


def as_toml_data(value: Any, name: str) -> Any:
    """Turn the paths, tuples, ranges and numpy values in a dict into what a TOML file would have given."""
    value = as_builtin(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: as_toml_data(item, f"{name}: {key}") for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range) and len(value[: MOST_RUNS + 1]) <= MOST_RUNS:
        return [as_toml_data(item, name) for item in value]
    raise wrong_argument(name, "text, a number, a path, or a list or dict of these, as in a TOML file", value)
