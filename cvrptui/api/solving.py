"""Solving one instance in this process."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cvrptui.api.instances import as_instance
from cvrptui.api.workspace import current_workspace
from cvrptui.experiment.execute.single import Result, SingleRun
from cvrptui.library.reference import problem_warnings
from cvrptui.problem.conventions import FleetChoice, RoundingChoice
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import split_options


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
    options, settings = split_options({**settings, "rounding": rounding, "fleet": fleet})
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    table = settings | {key: value for key, value in keys.items() if value is not None}
    single = SingleRun.prepare(
        as_instance(instance, options, current_workspace()),
        {key: _plain(value) for key, value in table.items()},
        seed=_plain(seed),
        options=options,
        start=None if start is None else [list(map(int, route)) for route in start],
        workspace=current_workspace(),
    )
    for warning in problem_warnings(single.problem):
        warnings.warn(warning, stacklevel=2)
    return single.execute()


def _plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's, which validation expects."""
    return value.tolist() if hasattr(value, "tolist") else value
