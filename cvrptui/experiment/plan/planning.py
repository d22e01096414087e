"""Expands a grid into a plan, and finds every fault in it before anything runs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from cvrptui.experiment.plan.grid import BudgetKeys, Grid, InstanceTable, read_grid
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, short_hash
from cvrptui.experiment.plan.solvers import SolverTable, expand_budget_axes, resolve_solver
from cvrptui.library.catalogue import entries
from cvrptui.library.finding import NotInstalledError, expand, locate
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions, problem_warnings
from cvrptui.methods.base import Params
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import with_absolute_paths
from cvrptui.problem.problem import Problem

MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Prepared:
    """A plan with the data that it was made from."""

    plan: Plan
    problems: dict[str, Problem]  # by instance name
    warnings: list[str]


@dataclass
class _Loaded:
    instances: dict[str, PlannedInstance] = field(default_factory=dict)
    problems: dict[str, Problem] = field(default_factory=dict)
    order: list[str] = field(default_factory=list)


def prepare_file(path: Path, workspace: Path) -> Prepared:
    return prepare(read_grid(path), workspace, path.parent, str(path), title=path.stem)


def prepare(
    grid: Grid, workspace: Path, base: Path, where: str = "the grid", title: str = "batch"
) -> Prepared:
    """`base` is the folder that the grid's relative paths start from."""
    tables = [
        resolve_solver(table, workspace, base, f"{where}: solver {number}")
        for number, listed in enumerate(grid.solver or [{"use": DEFAULT_METHOD}], start=1)
        for table in expand_budget_axes(listed, f"{where}: solver {number}")
    ]
    try:
        wanted = [
            entry.model_copy(update={"use": use})
            for entry in grid.instances
            for use in expand(entry.use, workspace, base)
        ]
        _refuse_too_many_runs(grid, tables, len(wanted))
        loaded = _load_instances(grid, wanted, workspace, base)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    plan = Plan(
        title=grid.title or title,
        instances=list(loaded.instances.values()),
        solvers=_plan_solvers(grid, tables, loaded),
        missing=[name for name in loaded.order if name not in loaded.instances],
        order=loaded.order,
        **{key: getattr(grid, key) for key in ("memory_mb", "hang_seconds", "gates", "paper")},
    )
    warnings = [warning for problem in loaded.problems.values() for warning in problem_warnings(problem)]
    return Prepared(plan, loaded.problems, warnings)


def plan_instance(instance: Instance, entry: InstanceTable) -> tuple[PlannedInstance, Problem]:
    problem, reference = apply_conventions(instance, entry.options)
    planned = PlannedInstance(
        name=entry.name or instance.name,
        use=entry.use,
        options=entry.options,
        customers=instance.customers,
        fingerprint=instance.fingerprint,
        metric=instance.metric,
        rounding=problem.rounding,
        fleet=problem.fleet,
        reference=reference,
    )
    return planned, problem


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
        budget=BudgetKeys(**budget.budget_keys()),
        threads=table.keys.threads,
        seeds=seeds,
        id=short_hash([method.name, settings, budget.budget_keys(), table.keys.threads]),
    )


def require_fit(table: SolverTable, params: Params, problem: Problem) -> None:
    if reason := table.method.refusal(problem, params):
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


def _load_instances(grid: Grid, wanted: list[InstanceTable], workspace: Path, base: Path) -> _Loaded:
    loaded, seen = _Loaded(), set()
    catalogue_names = {entry.name for entry in entries()}
    for entry in wanted:
        try:
            path = locate(entry.use, workspace, base).resolve()
        except NotInstalledError as error:
            if not grid.skip_missing:
                raise InputError(f"{error} Or set skip_missing = true to run without it.") from None
            loaded.order += [error.name] * (error.name not in loaded.order)
            continue
        resolved = InstanceTable(
            use=entry.use if entry.use in catalogue_names else str(path),
            name=entry.name,
            options=with_absolute_paths(grid.options | entry.options, base),
        )
        if repr(resolved) in seen:
            continue
        seen.add(repr(resolved))
        planned, problem = plan_instance(load_instance(path, resolved.options), resolved)
        if planned.name in loaded.instances:
            if planned.id == loaded.instances[planned.name].id:
                continue
            raise InputError(
                f"two different instances are named {planned.name!r}. "
                f'Tell them apart with {{ use = "{entry.use}", name = "..." }}.'
            )
        loaded.instances[planned.name], loaded.problems[planned.name] = planned, problem
        loaded.order.append(planned.name)
    if not loaded.instances:
        raise InputError(
            f"none of its instances is installed. Run: cvrptui instances fetch {' '.join(loaded.order)}"
        )
    return loaded


def _plan_solvers(grid: Grid, tables: list[SolverTable], loaded: _Loaded) -> list[PlannedSolver]:
    solvers = []
    for table in tables:
        names = _instances_of(table, loaded)
        seeds = table.keys.seeds or grid.seeds
        seeds = list(range(1, seeds + 1)) if isinstance(seeds, int) else list(dict.fromkeys(seeds))
        for params in table.expand() if names else ():
            for name in names:
                require_fit(table, params, loaded.problems[name])
            solver = plan_solver(table, params, table.keys if table.keys.budget_keys() else grid, seeds)
            solvers.append(solver.model_copy(update={"instances": names if table.keys.instances else None}))
    return _tell_apart(solvers)


def _instances_of(table: SolverTable, loaded: _Loaded) -> list[str]:
    chosen = set()
    for pattern in table.keys.instances or loaded.order:
        matches = (
            [pattern] if pattern in loaded.order else [n for n in loaded.order if fnmatchcase(n, pattern)]
        )
        if not matches:
            raise InputError(
                f"{table.where}: the grid has no instance {pattern!r}. {suggestion(pattern, loaded.order)}"
            )
        chosen.update(matches)
    return [name for name in loaded.instances if name in chosen]


def _tell_apart(solvers: list[PlannedSolver]) -> list[PlannedSolver]:
    """Add to each label the settings in which it differs from others of that label."""
    values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    keys: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for solver in solvers:
        keys[solver.label].update(solver.settings())
    for solver in solvers:
        settings = solver.settings()
        for key in keys[solver.label]:
            values[solver.label, key].add(repr(settings.get(key)))
    labelled: dict[str, PlannedSolver] = {}
    twins: Counter[str] = Counter()
    for solver in solvers:
        differences = [
            f"{key}={_brief(value)}"
            for key, value in solver.settings().items()
            if len(values[solver.label, key]) > 1 and value is not None
        ]
        label = " ".join([solver.label, *differences])
        if label in labelled:
            raise InputError(f"The grid has the solver {label!r} twice. Drop one, or give it another label.")
        labelled[label] = solver.model_copy(update={"label": label, "id": solver.id + "x" * twins[solver.id]})
        twins[solver.id] += 1
    return list(labelled.values())


def _brief(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_brief, value))
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
