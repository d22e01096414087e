"""Solving one instance in this process."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cvrptui.api.arguments import as_builtin, warn_caller
from cvrptui.api.bounding import BoundSearch, check_bound_seconds
from cvrptui.api.calling.own_settings import split_keywords
from cvrptui.api.instances import InstanceSource, as_instance
from cvrptui.api.results.result import Improvement, Result
from cvrptui.api.solutions import SolutionSource, as_solution
from cvrptui.api.workspace import current_workspace
from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.experiment.execute.preferences import NO_PREFERENCES, Preferences
from cvrptui.experiment.execute.single import SingleRun
from cvrptui.methods.attempt import Attempt
from cvrptui.problem.conventions import FleetChoice, RoundingChoice
from cvrptui.problem.options import OPTIONS, ProblemOptions, check_options
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.report.changes import compare_plans

_log = logging.getLogger(__name__)


@refusing_wrong_arguments
def solve(
    instance: InstanceSource,
    solver: str | None = None,
    *,
    seed: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    rounding: RoundingChoice = "auto",
    fleet: FleetChoice = "auto",
    threads: int | None = None,
    start: SolutionSource | None = None,
    **settings: Any,
) -> Result:
    """Solve a file, a catalogue instance, a data frame or an `Instance`, by default with ruin-recreate.

    Further keywords are the problem's options, such as `capacity`, `matrix` and `open_routes`, and the
    solver's settings. `start` may be partial or out of date, and is repaired with a warning.

    `change_cost=C` counts C against each stop that leaves its route of the start, and `lock` lists routes of
    the start that stay as they are. `balance=True` makes the longest route as short as possible.

    `bound=S` then spends up to S seconds on a lower bound, and fills in `lower_bound`, `certified_gap` and
    `optimal`. The routes stay the solver's own. Any better ones that this finds are in the result's `bound`.

    Bad input raises `InputError`. A solver that fails gives a result whose `status` and `error` say so.
    """
    workspace = current_workspace()
    ours, settings = split_keywords(
        settings, [*OPTIONS, *Preferences._fields, "bound"], solver, workspace, "solve"
    )
    bound = ours.pop("bound", None)
    bound = None if bound is None else check_bound_seconds(bound, "bound")
    preferences = Preferences.checked(*(ours.pop(name, None) for name in Preferences._fields))
    options = check_options(ours | {"rounding": rounding, "fleet": fleet})
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    single = prepare_solve(
        instance,
        settings,
        keys,
        options,
        seed=seed,
        start=start,
        workspace=workspace,
        preferences=preferences,
    )
    if bound is not None:
        refuse_unbounded(single.problem)
    for warning in single.warnings:
        warn_caller(warning)
    result = run_solve(single)
    if bound is None:
        return result
    search = BoundSearch.after(single, result, bound)
    return search.certify(result, *search.run_until_ctrl_c())


def prepare_solve(
    instance: InstanceSource,
    settings: Mapping[str, Any],
    keys: Mapping[str, Any],
    options: ProblemOptions,
    *,
    seed: int,
    start: SolutionSource | None,
    workspace: Path,
    preferences: Preferences = NO_PREFERENCES,
) -> SingleRun:
    """Read and validate everything. `keys` has the solver's name, budget and threads, or None for each."""
    table = {**settings, **{key: value for key, value in keys.items() if value is not None}}
    loaded = as_instance(instance, options, workspace)
    return SingleRun.prepare(
        loaded,
        {key: as_builtin(value) for key, value in table.items()},
        seed=as_builtin(seed),
        options=options,
        start=None if start is None else as_solution(start, "start", loaded),
        workspace=workspace,
        preferences=preferences,
    )


def run_solve(
    single: SingleRun,
    on_slice: Callable[[Attempt], None] = lambda attempt: None,
    on_compile: Callable[[], None] = lambda: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """Search until the budget ends or `cancelled` says so. `on_slice` follows the progress."""
    _log.debug("solving %s for %s, with %s", single.run, single.budget, single.params)
    row, attempt = single.execute(on_slice, on_compile, cancelled)
    _log.debug("%s ended %s after %.3f s. Its log: %s", row.name, row.status, row.seconds, attempt.log)
    earlier, solution = single.earlier, attempt.solution
    comparison = compare_plans(single.problem, earlier, solution) if earlier and solution else None
    return Result(
        **row.as_dict(),
        routes=attempt.routes,
        trace=[Improvement(p.seconds, p.iterations, p.cost, p.vehicles, p.status) for p in attempt.trace],
        alternatives=attempt.alternatives,
        log=attempt.log,
        warnings=single.warnings,
        **(comparison._asdict() if comparison else {}),
        problem=single.problem,
        driven=attempt.solution,
    )
