"""Starts `cvrptui batch` detached, so that it outlives the terminal that asked for it."""

import logging
import shlex
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import tomli_w

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.plan.writing import as_grid
from cvrptui.experiment.storage.batch import GRID_FILE, Batch
from cvrptui.experiment.storage.continuing.preparing import GridSource, prepare_batch
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.status import Owner
from cvrptui.experiment.storage.store import open_store
from cvrptui.methods.external.saved_tours import SAVED_TOURS
from cvrptui.methods.registry import find_method
from cvrptui.problem.options import as_flags

LOG_FILE = "batch.log"

_log = logging.getLogger(__name__)


def launch(
    grid: Mapping[str, Any], workspace: Path, folder: Path | None = None, workers: int | None = None
) -> Path:
    """Validate a grid, given as its TOML data, and start it. Bad input raises before anything starts."""
    return _launch(GridSource(parse_grid(grid), workspace), workspace, folder, workers)


def continue_batch(batch: Batch, workspace: Path) -> Path:
    return launch(as_grid(batch.plan), workspace, batch.folder)


def run_again(batch: Batch, workspace: Path) -> Path:
    """Start a new batch of the same runs. The old batch's copy replaces an instance file that is gone."""
    return _launch_from(batch, batch.plan, workspace)


def run_one_again(batch: Batch, run: Run, workspace: Path) -> Path:
    """Start a new batch that has only this run."""
    instance, solver, _ = run.isolated()
    plan = Plan(title=f"{solver.label} on {instance.name}", instances=[instance], solvers=[solver])
    return _launch_from(batch, plan, workspace)


def _launch_from(batch: Batch, plan: Plan, workspace: Path) -> Path:
    return _launch(GridSource(parse_grid(as_grid(plan)), workspace, from_batch=batch.folder), workspace, None)


def _launch(source: GridSource, workspace: Path, folder: Path | None, workers: int | None = None) -> Path:
    prepared = prepare_batch(source, workspace, folder)
    folder = folder or new_batch_folder(workspace, prepared.plan.title)
    command = [sys.executable, "-P", "-m", "cvrptui", "batch", str(folder / GRID_FILE), "--out", str(folder)]
    command += ["--workers", str(workers)] if workers else []
    with open_store(folder, prepared, start=None) as store, (folder / LOG_FILE).open("ab") as log:
        process = subprocess.Popen(
            [*command, "--workspace", str(workspace)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        _log.debug("process %d runs the batch in %s", process.pid, folder)
        with suppress(psutil.Error):
            store.owner = Owner.of(process.pid)
        store.publish([])
    return folder


def repeat_command(run: Run) -> str:
    """The `cvrptui solve` line that repeats one run. A saved tour can only be checked again."""
    instance, solver = run.instance, run.solver
    if solver.method == SAVED_TOURS:
        return shlex.join(
            ["cvrptui", "check", instance.use, *solver.sources, *as_flags(instance.options_in_force)]
        )
    words = ["cvrptui", "solve", instance.use, "--solver", solver.method]
    fields = find_method(solver.method).params.model_fields
    for key, value in solver.params.items():
        if value is not None and (key not in fields or value != fields[key].default):
            words += ["--set", f"{key}={_format_setting(value)}"]
    options = {
        "seed": run.seed,
        "seconds": run.budget.seconds,
        "iterations": run.budget.iterations,
        "threads": solver.threads if solver.threads > 1 else None,
    }
    for option, value in options.items():
        words += [] if value is None else [f"--{option}", str(value)]
    return shlex.join(words + as_flags(instance.options_in_force))


def _format_setting(value: Any) -> str:
    """As `--set` reads it: TOML, in which text needs no quotes unless it looks like another type."""
    if isinstance(value, str) and value[:1].isalpha() and value not in ("true", "false", "inf", "nan"):
        return value
    return _format_inline_toml(value)


def _format_inline_toml(value: Any) -> str:
    """tomli_w would spread a list or a table over several lines."""
    if isinstance(value, list):
        return f"[{', '.join(map(_format_inline_toml, value))}]"
    if isinstance(value, dict):
        pairs = (f"{_format_inline_toml(key)} = {_format_inline_toml(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()
