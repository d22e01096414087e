"""Helpers for tests of batches."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
import psutil
import tomli_w
from pydantic import create_model

from cvrptui.api.batches import plan_batch
from cvrptui.experiment.plan.grid import read_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.manifest import Start, software
from cvrptui.experiment.storage.status import read_status
from cvrptui.experiment.storage.store import open_store
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.savings import binary_cws_mcs

# Quick, random and repeatable.
QUICK = {"use": "binary-cws-mcs", "rollouts": 20}
# Has a solution at once, and then runs until it is stopped.
ENDLESS = {"use": "sr-gcws", "seconds": 200}

STOPS = "name,x,y,demand\ndepot,0,0,0\na,3,4,1\nb,6,8,1\nc,0,1,1\n"
MATRIX = ",depot,a,b,c\ndepot,0,5,9,1\na,5,0,5,4\nb,9,5,0,1\nc,1,4,1,0\n"


def stored_batch(folder, grid, status_of):
    """Make or continue a batch without running anything. A run whose status is None does not end."""
    prepared = plan_batch(grid, folder.parent, folder)
    with open_store(folder, prepared, Start(workers=1, software=software(), machine={})) as store:
        for run in list(store.pending()):
            if status := status_of(run):
                store.add(run, make_row(run, Attempt(status), run.budget), RunDetails())
    return Batch(folder)


def change_settings(monkeypatch, **fields):
    """Add settings to binary-cws-mcs or tune their defaults, as a later release might."""
    method = binary_cws_mcs.METHOD
    params = create_model("Later", __base__=method.params, **fields)
    monkeypatch.setattr(binary_cws_mcs, "METHOD", replace(method, params=params))


def write_grid(folder, name="grid.toml", **keys):
    path = folder / name
    path.write_text(tomli_w.dumps({"instances": ["E-n22-k4"], "solver": [QUICK], **keys}))
    return path


def write_set(path, count, **further_arrays):
    """A data set of random instances with 8 customers each."""
    rng = np.random.default_rng(1)
    arrays = {"depot": rng.random((count, 2)), "locs": rng.random((count, 8, 2))}
    np.savez(
        path, **arrays, demand=rng.integers(1, 10, (count, 8)), capacity=np.full(count, 30), **further_arrays
    )
    return path


@contextmanager
def started(folder, *arguments, **options):
    """A `cvrptui` process that is gone when the block ends."""
    command = [sys.executable, "-m", "cvrptui", *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen(command, cwd=folder, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def wait_for_solutions(batch_folder, count=1):
    """The live runs, once that many have a solution."""

    def solved():
        status = read_status(batch_folder)
        runs = [run for run in status.live if run.row.cost is not None] if status else []
        return runs if len(runs) >= count else None

    return wait_for(solved)


def workers_of(pid):
    children = psutil.Process(pid).children(recursive=True)
    return [child for child in children if "cvrptui.experiment.execute.local.worker" in child.cmdline()]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def outcomes(results):
    return results.select("instance", "solver", "seed", "status", "cost", "routes").rows()


def prepare_file(path, workspace):
    return prepare(read_grid(path), workspace, path.parent, str(path), title=path.stem)
