"""Starts `cvrptui batch` detached, so that it outlives the terminal that asked for it."""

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
from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.storage.batch import GRID_FILE, Batch
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.status import Owner
from cvrptui.experiment.storage.store import open_store
from cvrptui.methods.registry import find_method
from cvrptui.problem.options import as_flags

LOG_FILE = "batch.log"


def launch(grid: Mapping[str, Any], workspace: Path, folder: Path | None = None) -> Path:
    """Validate a grid, given as its TOML data, and start it. Bad input raises before anything starts."""
    prepared = prepare(parse_grid(grid), workspace, workspace)
    folder = folder or new_batch_folder(workspace, prepared.plan.title)
    command = [sys.executable, "-P", "-m", "cvrptui", "batch", str(folder / GRID_FILE), "--out", str(folder)]
    with open_store(folder, prepared, start=None) as store, (folder / LOG_FILE).open("ab") as log:
        process = subprocess.Popen(
            [*command, "--workspace", str(workspace)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        with suppress(psutil.Error):
            store.owner = Owner.of(process.pid)
        store.publish([])
    return folder


def continue_batch(batch: Batch, workspace: Path) -> Path:
    return launch(batch.plan.as_grid(), workspace, batch.folder)


def run_again(batch: Batch, workspace: Path) -> Path:
    return launch(batch.plan.as_grid(), workspace)


def repeat_command(run: Run) -> str:
    """The `cvrptui solve` line that repeats one run."""
    instance, solver = run.instance, run.solver
    words = ["cvrptui", "solve", instance.use, "--solver", solver.method]
    defaults = {key: field.default for key, field in find_method(solver.method).params.model_fields.items()}
    for key, value in solver.params.items():
        if value is not None and value != defaults.get(key):
            words += ["--set", f"{key}={_toml_value(value)}"]
    options = {
        "seed": run.seed,
        "seconds": run.budget.seconds,
        "iterations": run.budget.iterations,
        "threads": solver.threads if solver.threads > 1 else None,
    }
    for option, value in options.items():
        words += [] if value is None else [f"--{option}", str(value)]
    return shlex.join(words + as_flags(instance.options_in_force))


def _toml_value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(tomli_w.dumps({'v': item})[4:].strip() for item in value)}]"
    if isinstance(value, str) and value[:1].isalpha() and value not in ("true", "false", "inf", "nan"):
        return value
    return tomli_w.dumps({"v": value})[4:].strip()
