"""Expands a grid into a plan, and finds every fault in it before anything runs."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.experiment.plan.commits import find_commit
from cvrptui.experiment.plan.data_sets import Problems
from cvrptui.experiment.plan.digests import digests_by_path
from cvrptui.experiment.plan.grid import BudgetKeys, Grid
from cvrptui.experiment.plan.instances import GridInstances, InstanceLoader, expand_entries, load_entries
from cvrptui.experiment.plan.labels import choose_labels, label_by_settings
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, short_hash
from cvrptui.experiment.plan.saved_tours import SolverTours, load_tours, refuse_budget_and_seeds
from cvrptui.experiment.plan.solvers import SolverTable, expand_budget_axes, resolve_solver
from cvrptui.library.reference import problem_warnings
from cvrptui.methods.base import Params
from cvrptui.methods.external.saved_tours import SAVED_TOURS, SavedToursParams
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.problem import Problem

MOST_RUNS = 1_000_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    """A plan, with the problems that it was made from and what the user should hear before it runs."""

    plan: Plan
    problems: Problems
    warnings: list[str]
    tours: dict[str, SolverTours] = field(default_factory=dict)  # by solver id, unless their file is gone


class SolverDraft(NamedTuple):
    """A solver whose label does not yet name its axis values."""

    solver: PlannedSolver
    params: Params  # its `model_fields_set` has the settings that the user gave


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
        _refuse_too_many_runs(grid, tables, len(instances.planned))  # a data set was one entry
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    drafts = list(_draft_solvers(grid, tables, instances))
    solvers = match_solvers(drafts) if match_solvers else [draft.solver for draft in drafts]
    solvers, tours = _attach_tours(label_by_settings(solvers), instances)
    plan = Plan(
        title=grid.title or title,
        instances=list(instances.planned.values()),
        solvers=solvers,
        missing=[name for name in instances.order if name not in instances.planned],
        order=instances.order,
        **{
            key: getattr(grid, key)
            for key in ("memory_mb", "hang_seconds", "bound_seconds", "gates", "paper", "note")
        },
    )
    _log.debug("%s has %d instances and %d solvers", where, len(plan.instances), len(plan.solvers))
    examined = [instances.problems[instance.name] for instance in _representatives(plan.instances)]
    if plan.bound_seconds:
        _require_bounds(examined, where)
    warnings = [warning for problem in examined for warning in problem_warnings(problem)]
    warnings += (
        f"{solver.label}: {', '.join(solver.sources)} is gone, so no more of its tours can be checked."
        for solver in solvers
        if solver.method == SAVED_TOURS and solver.id not in tours
    )
    return Prepared(plan, instances.problems, list(dict.fromkeys(warnings)), tours)


def keep_solvers(prepared: Prepared, names: Sequence[str]) -> Prepared:
    """Only the solvers that these names stand for, and the instances that they run on."""
    plan = prepared.plan
    labels = {label for name in names for label in choose_labels([s.label for s in plan.solvers], name)}
    solvers = [solver for solver in plan.solvers if solver.label in labels]
    instances = [each for each in plan.instances if any(solver.runs_on(each) for solver in solvers)]
    return replace(prepared, plan=plan.revised(solvers=solvers, instances=instances))


def plan_solver(table: SolverTable, params: Params, budget: BudgetKeys, seeds: list[int]) -> PlannedSolver:
    method = table.method
    if table.keys.threads > 1 and not method.takes_threads:
        raise InputError(
            f"{table.where}: {method.name} runs on one thread. Only {DEFAULT_METHOD} takes more."
        )
    if budget.iterations and not table.takes_iterations:
        own = (
            ", or a parameter `iterations` ({iterations} in argv)"
            if method.params.model_config.get("extra") == "allow"
            else ""
        )
        raise InputError(f"{table.where}: {method.name} cannot count iterations. Give it seconds{own}.")
    settings = params.model_dump(mode="json")
    return PlannedSolver(
        label=table.name,
        method=method.name,
        params=settings,
        non_default=list(params.model_dump(exclude_defaults=True)),
        own_defaults=table.own_defaults,
        budget=BudgetKeys(**budget.budget_keys()),
        threads=table.keys.threads,
        seeds=seeds,
        id=short_hash([method.name, settings, budget.budget_keys(), table.keys.threads]),
    )


def digest_sources(table: SolverTable, params: Params) -> dict[str, str]:
    return digests_by_path(table.method.source_files(params))


def require_fit(table: SolverTable, params: Params, problem: Problem) -> None:
    """Raise InputError if the method refuses the problem, for one of its rules or for its size."""
    if reason := table.method.reason_to_refuse(problem, params):
        raise InputError(f"{table.name} cannot solve {problem.instance.name}: {reason}")


def _require_bounds(problems: list[Problem], where: str) -> None:
    try:
        for problem in problems:
            refuse_unbounded(problem)
    except InputError as error:
        raise InputError(f"{where}: {error} Run it without bounds.") from None


def _attach_tours(
    solvers: list[PlannedSolver], instances: GridInstances
) -> tuple[list[PlannedSolver], dict[str, SolverTours]]:
    """Read the files of saved tours, and give their solvers the digests by which a change is noticed."""
    attached, tours = [], {}
    for solver in solvers:
        if solver.method == SAVED_TOURS:
            path = SavedToursParams.model_validate(solver.params).path
            # Only a solver that continues a stored one has its sources already. Its file may be gone.
            if not solver.sources or path.exists():
                chosen = list(filter(solver.runs_on, instances.planned.values()))
                loaded = tours[solver.id] = load_tours(solver, chosen, instances.problems)
                solver = solver.model_copy(update={"sources": {str(path): loaded.digest}})
        attached.append(solver)
    return attached, tours


def _representatives(instances: Iterable[PlannedInstance]) -> list[PlannedInstance]:
    """Those to examine before a batch starts. The smallest and the largest member stand for a data set."""
    groups = defaultdict(list)
    for instance in instances:
        groups[instance.data_set or instance.name].append(instance)
    extremes = (
        pick(group, key=lambda each: each.customers) for group in groups.values() for pick in (min, max)
    )
    return list({instance.name: instance for instance in extremes}.values())


def _refuse_too_many_runs(grid: Grid, tables: list[SolverTable], instances: int) -> None:
    runs = 0
    for table in tables:
        seeds = _seeds_of(table, grid)
        runs += table.size * (seeds if isinstance(seeds, int) else len(seeds)) * instances
    if runs > MOST_RUNS:
        raise InputError(
            f"it has {runs:,} runs, and the limit is {MOST_RUNS:,}. Split it into several grids."
        )


def _seeds_of(table: SolverTable, grid: Grid) -> int | list[int]:
    return table.keys.seeds or (1 if table.method.name == SAVED_TOURS else grid.seeds)


def _draft_solvers(grid: Grid, tables: list[SolverTable], instances: GridInstances) -> Iterator[SolverDraft]:
    times_seen: Counter[str] = Counter()
    commit_of = cache(find_commit)
    for table in tables:
        names, chosen = _choose_instances(table, instances)
        if not chosen:  # none of its instances is installed
            continue
        seeds = _seeds_of(table, grid)
        seeds = list(range(1, seeds + 1)) if isinstance(seeds, int) else list(dict.fromkeys(seeds))
        budget: BudgetKeys = table.keys if table.keys.budget_keys() else grid
        examined = [instances.problems[instance.name] for instance in _representatives(chosen)]
        if table.method.name == SAVED_TOURS:
            refuse_budget_and_seeds(table, seeds)
            budget, examined = BudgetKeys(), []
        for params in table.expand():
            for problem in examined:
                require_fit(table, params, problem)
            solver = plan_solver(table, params, budget, seeds)
            sources = digest_sources(table, params)
            details = {
                # Solvers that differ only in their labels need ids of their own.
                "id": solver.id + "x" * times_seen[solver.id],
                "instances": names,
                "sources": sources,
                "commit": commit_of(tuple(sources)),
            }
            times_seen[solver.id] += 1
            yield SolverDraft(solver.model_copy(update=details), params)


def _choose_instances(
    table: SolverTable, instances: GridInstances
) -> tuple[list[str] | None, list[PlannedInstance]]:
    """The installed instances that a solver's table runs on, and first their names if it lists any.

    A data set that is chosen whole has its own name there, in place of its members'.
    """
    planned = list(instances.planned.values())
    if not table.keys.instances:
        return None, planned
    sets = [instance.data_set for instance in planned if instance.data_set]
    matched, names = set(), dict.fromkeys([*sets, *instances.order])
    for pattern in table.keys.instances:
        matches = [pattern] if pattern in names else [name for name in names if fnmatchcase(name, pattern)]
        if not matches:
            members = {instance.name for instance in planned if instance.data_set}
            hint = suggestion(pattern, [name for name in names if name not in members])
            raise InputError(f"{table.where}: the grid has no instance {pattern!r}. {hint}")
        matched.update(matches)
    chosen = [instance for instance in planned if instance.name in matched or instance.data_set in matched]
    listed = (each.data_set if each.data_set and each.data_set in matched else each.name for each in chosen)
    return list(dict.fromkeys(listed)), chosen
