"""Expands a grid into a plan, and finds every fault in it before anything runs."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from cvrptui.experiment.plan.digests import digests_by_path
from cvrptui.experiment.plan.grid import BudgetKeys, Grid, read_grid
from cvrptui.experiment.plan.instances import GridInstances, InstanceLoader, expand_entries, load_entries
from cvrptui.experiment.plan.planned import Plan, PlannedSolver, short_hash
from cvrptui.experiment.plan.solvers import SolverTable, expand_budget_axes, resolve_solver
from cvrptui.library.reference import problem_warnings
from cvrptui.methods.base import Params
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.problem import Problem

MOST_RUNS = 1_000_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    """A plan, with the problems that it was made from and what the user should hear before it runs."""

    plan: Plan
    problems: dict[str, Problem]  # by instance name
    warnings: list[str]


class SolverDraft(NamedTuple):
    """A solver whose label does not yet name its axis values."""

    solver: PlannedSolver
    params: Params  # its `model_fields_set` has the settings that the user gave


def prepare_file(path: Path, workspace: Path) -> Prepared:
    return prepare(read_grid(path), workspace, path.parent, str(path), title=path.stem)


def prepare(
    grid: Grid,
    workspace: Path,
    base: Path,
    where: str = "the grid",
    title: str = "batch",
    *,
    loader: InstanceLoader | None = None,
    match_solvers: Callable[[list[SolverDraft]], list[PlannedSolver]] | None = None,
) -> Prepared:
    """Make the plan of a grid. `base` is the folder that the grid's relative paths start from.

    `loader` and `match_solvers` let a stored batch put its own instances and solvers in the plan.
    """
    loader = loader or InstanceLoader(workspace, base)
    tables = [
        resolve_solver(table, workspace, base, f"{where}: solver {number}")
        for number, listed in enumerate(grid.solver or [{"use": DEFAULT_METHOD}], start=1)
        for table in expand_budget_axes(listed, f"{where}: solver {number}")
    ]
    try:
        entries = expand_entries(grid, loader)
        _refuse_too_many_runs(grid, tables, len(entries))
        instances = load_entries(entries, loader, grid.skip_missing)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    drafts = list(_draft_solvers(grid, tables, instances))
    solvers = match_solvers(drafts) if match_solvers else [draft.solver for draft in drafts]
    plan = Plan(
        title=grid.title or title,
        instances=[loaded.planned for loaded in instances.loaded.values()],
        solvers=_label_by_settings(solvers),
        missing=[name for name in instances.order if name not in instances.loaded],
        order=instances.order,
        **{
            key: getattr(grid, key)
            for key in ("memory_mb", "hang_seconds", "bound_seconds", "gates", "paper")
        },
    )
    _log.debug("%s has %d instances and %d solvers", where, len(plan.instances), len(plan.solvers))
    problems = {name: loaded.problem for name, loaded in instances.loaded.items()}
    warnings = [warning for problem in problems.values() for warning in problem_warnings(problem)]
    return Prepared(plan, problems, list(dict.fromkeys(warnings)))


def plan_solver(table: SolverTable, params: Params, budget: BudgetKeys, seeds: list[int]) -> PlannedSolver:
    method = table.method
    if table.keys.threads > 1 and not method.takes_threads:
        raise InputError(
            f"{table.where}: {method.name} runs on one thread. Only {DEFAULT_METHOD} takes more."
        )
    if budget.iterations and not method.takes_iterations:
        raise InputError(f"{table.where}: {method.name} cannot count iterations. Give it seconds.")
    settings = params.model_dump(mode="json")
    return PlannedSolver(
        label=table.name,
        method=method.name,
        params=settings,
        non_default=list(params.model_dump(exclude_defaults=True)),
        budget=BudgetKeys(**budget.budget_keys()),
        threads=table.keys.threads,
        seeds=seeds,
        id=short_hash([method.name, settings, budget.budget_keys(), table.keys.threads]),
    )


def require_fit(table: SolverTable, params: Params, problem: Problem) -> None:
    """Raise InputError if the method refuses the problem, for one of its rules or for its size."""
    if reason := table.method.reason_to_refuse(problem, params):
        raise InputError(f"{table.name} cannot solve {problem.instance.name}: {reason}")


def _refuse_too_many_runs(grid: Grid, tables: list[SolverTable], instances: int) -> None:
    runs = 0
    for table in tables:
        seeds = table.keys.seeds or grid.seeds
        runs += table.size * (seeds if isinstance(seeds, int) else len(seeds)) * instances
    if runs > MOST_RUNS:
        raise InputError(
            f"it has {runs:,} runs, and the limit is {MOST_RUNS:,}. Split it into several grids."
        )


def _draft_solvers(grid: Grid, tables: list[SolverTable], instances: GridInstances) -> Iterator[SolverDraft]:
    times_seen: Counter[str] = Counter()
    for table in tables:
        names = _choose_instances(table, instances)
        if not names:  # none of its instances is installed
            continue
        seeds = table.keys.seeds or grid.seeds
        seeds = list(range(1, seeds + 1)) if isinstance(seeds, int) else list(dict.fromkeys(seeds))
        for params in table.expand():
            for name in names:
                require_fit(table, params, instances.loaded[name].problem)
            solver = plan_solver(table, params, table.keys if table.keys.budget_keys() else grid, seeds)
            details = {
                # Solvers that differ only in their labels need ids of their own.
                "id": solver.id + "x" * times_seen[solver.id],
                "instances": names if table.keys.instances else None,
                "sources": digests_by_path(table.method.source_files(params)),
            }
            times_seen[solver.id] += 1
            yield SolverDraft(solver.model_copy(update=details), params)


def _choose_instances(table: SolverTable, instances: GridInstances) -> list[str]:
    """The names of the installed instances that a solver's table runs on."""
    chosen, names = set(), instances.order
    for pattern in table.keys.instances or names:
        matches = [pattern] if pattern in names else [name for name in names if fnmatchcase(name, pattern)]
        if not matches:
            raise InputError(
                f"{table.where}: the grid has no instance {pattern!r}. {suggestion(pattern, names)}"
            )
        chosen.update(matches)
    return [name for name in instances.loaded if name in chosen]


def _label_by_settings(solvers: list[PlannedSolver]) -> list[PlannedSolver]:
    """Add to each label the settings in which the solver differs from others with that label."""
    keys: defaultdict[str, set[str]] = defaultdict(set)  # by label
    values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)  # by label and key
    for solver in solvers:
        keys[solver.label].update(solver.settings())
    for solver in solvers:
        settings = solver.settings()
        for key in keys[solver.label]:
            values[solver.label, key].add(repr(settings.get(key)))
    labelled: dict[str, PlannedSolver] = {}
    for solver in solvers:
        differences = [
            f"{key}={_format_setting(value)}"
            for key, value in solver.settings().items()
            if len(values[solver.label, key]) > 1 and value is not None
        ]
        label = " ".join([solver.label, *differences])
        if label in labelled:
            raise InputError(f"The grid has the solver {label!r} twice. Drop one, or give it another label.")
        labelled[label] = solver.model_copy(update={"label": label})
    return list(labelled.values())


def _format_setting(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_format_setting, value))
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
