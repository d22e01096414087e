"""What `import cvrptui` offers to scripts and notebooks."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrptui.experiment.execute.single import Result, SingleRun
from cvrptui.experiment.storage.history import open_batch
from cvrptui.library.finding import locate
from cvrptui.library.reference import problem_warnings
from cvrptui.problem.conventions import FleetChoice, RoundingChoice
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats import reading
from cvrptui.problem.instance import Instance

if TYPE_CHECKING:
    import polars as pl

__all__ = ["InputError", "Instance", "Result", "load_results", "load_trace", "read_instance", "solve"]


def read_instance(
    source: str | Path, *, capacity: float | None = None, matrix: str | Path | None = None
) -> Instance:
    """Read a file, or an installed catalogue instance by name.

    A customer list needs `capacity`, and may have a `matrix` file of road distances or times.
    """
    path = locate(str(source), _workspace())
    return reading.read_instance(path, capacity=capacity, matrix=Path(matrix) if matrix else None)


def solve(
    instance: Instance | str | Path,
    solver: str | None = None,
    *,
    seed: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    rounding: RoundingChoice = "auto",
    fleet: FleetChoice = "auto",
    threads: int | None = None,
    start: Sequence[Sequence[int]] | None = None,
    **settings: Any,
) -> Result:
    """Solve in this process, by default with ruin-recreate. Other keywords are the solver's settings.

    Bad input raises `InputError`. A solver that fails gives a result whose `status` and `error` say so.
    """
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    table = settings | {key: value for key, value in keys.items() if value is not None}
    single = SingleRun.prepare(
        instance if isinstance(instance, Instance) else read_instance(instance),
        {key: _plain(value) for key, value in table.items()},
        seed=_plain(seed),
        rounding=rounding,
        fleet=_plain(fleet),
        start=None if start is None else [list(map(int, route)) for route in start],
        workspace=_workspace(),
    )
    for warning in problem_warnings(single.problem):
        warnings.warn(warning, stacklevel=2)
    return single.execute()


def load_results(batch: str | Path) -> "pl.DataFrame":
    """A row for each run that has ended, from a batch folder, its name in runs/, or "latest"."""
    from cvrptui.experiment.storage.frames import results_frame

    return results_frame(open_batch(batch, _workspace()))


def load_trace(batch: str | Path) -> "pl.DataFrame":
    """A row for each improvement in those runs."""
    from cvrptui.experiment.storage.frames import trace_frame

    return trace_frame(open_batch(batch, _workspace()))


def _workspace() -> Path:
    return Path(os.environ.get("CVRPTUI_WORKSPACE", ""))


def _plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's, which validation expects."""
    return value.tolist() if hasattr(value, "tolist") else value
