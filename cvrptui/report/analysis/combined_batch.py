"""Several stored batches, or some solvers of one, as a single batch to report on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cvrptui.experiment.plan.labels import choose_labels
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, Run
from cvrptui.experiment.recording import judge_against
from cvrptui.experiment.results import RunDetails, RunRow
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.bounds import BoundLog
from cvrptui.experiment.storage.manifest import Manifest
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import list_briefly
from cvrptui.report.analysis.combining import (
    InstancePool,
    Origin,
    PooledSolver,
    list_solver_runs,
    name_batches,
    pool_solvers,
)


class CombinedBatch(Batch):
    """It exists only in memory, and asks the stored batches for routes and instances.

    `chosen` names the solvers to keep, by default all. The one named `reference` is kept in any case.
    """

    def __init__(self, batches: Sequence[Batch], chosen: Sequence[str] = (), reference: str | None = None):
        batches = list({batch.folder.resolve(): batch for batch in batches}.values())
        self.parts = dict(zip(name_batches(batches), batches, strict=True))
        self.folder, self.rows, self.recovered = batches[0].folder, {}, {}
        self._pool = InstancePool()
        listed = (list_solver_runs(b, name, self._pool.add(b, name)) for name, b in self.parts.items())
        solvers = pool_solvers([solver for each in listed for solver in each])
        known = [solver.label for solver in solvers]
        self.reference = None if reference is None else _find_reference(known, reference)
        labels = {label for name in chosen for label in choose_labels(known, name)}
        self._solvers = [s for s in solvers if not labels or s.label in (*labels, self.reference)]
        self.manifest = Manifest(
            created=min(batch.manifest.created for batch in batches),
            starts=[start for batch in batches for start in batch.manifest.starts],
            plan=self._make_plan(),
        )
        self._origins = dict(self._gather_rows())
        self.bounds, self.false_bounds = BoundLog(self.folder), {}
        for batch in batches:
            self.bounds.include(batch.bounds)
        self._certify(self.plan.instances_by_problem, [])

    @property
    def damage(self) -> str | None:
        return " ".join(f"{name}: {b.damage}" for name, b in self.parts.items() if b.damage) or None

    def details(self, key: str) -> RunDetails:
        batch, row = self._origins[key]
        return batch.details(row.run)

    def problem(self, instance: PlannedInstance) -> Problem:
        batch = next(b for b in self.parts.values() if instance.problem_key in b.plan.instances_by_problem)
        return batch.problem(batch.plan.instances_by_problem[instance.problem_key][0])

    def state_caveats(self) -> Iterator[str]:
        """The ways in which the batches differ that a reader of their comparison must know."""
        names = {id(batch): name for name, batch in self.parts.items()}
        rows: defaultdict[str, list[RunRow]] = defaultdict(list)  # by the name of their batch
        for key, (batch, _) in self._origins.items():
            rows[names[id(batch)]].append(self.rows[key])
        machines = {name: _list_machines(self.parts[name]) for name in rows}
        if len(set(map(frozenset, machines.values()))) > 1:
            each = "; ".join(f"{name} on {' and '.join(set(m.values()))}" for name, m in machines.items())
            yield f"The batches ran on different machines ({each}), so their times may not compare."
        if example := _find_unequal_budgets(rows):
            yield f"The batches had different budgets: {example}."
        if self._pool.renamed:
            names_apart = list_briefly(dict.fromkeys(self._pool.renamed))
            yield f"Kept apart, since the batches have different data or rules under one name: {names_apart}."
        if self._pool.disputed:
            disputed = list_briefly(dict.fromkeys(self._pool.disputed))
            yield f"The batches have different best-known costs for {disputed}. Gaps are to the lowest."

    def _make_plan(self) -> Plan:
        plans = [batch.plan for batch in self.parts.values()]
        used = {name for solver in self._solvers for name, _ in solver.planned}
        instances = [instance for name, instance in self._pool.instances.items() if name in used]
        missing = dict.fromkeys(name for plan in plans for name in plan.missing if name not in used)
        return Plan(
            title=" + ".join(dict.fromkeys(plan.title for plan in plans)),
            instances=instances,
            solvers=[_plan_solver(solver, number, len(used)) for number, solver in enumerate(self._solvers)],
            missing=list(missing),
            note=" / ".join(dict.fromkeys(plan.note for plan in plans if plan.note)) or None,
            tuning=next((plan.tuning for plan in plans if plan.tuning), None),
            order=list(dict.fromkeys(name for plan in plans for name in plan.order)),
        )

    def _gather_rows(self) -> Iterator[tuple[str, Origin]]:
        for pooled, solver in zip(self._solvers, self.plan.solvers, strict=True):
            for (name, seed), origin in pooled.planned.items():
                if origin:
                    run = Run(self._pool.instances[name], solver, seed)
                    self.rows[run.key] = _as_row_of(run, origin.row)
                    yield run.key, origin


def _find_reference(labels: Sequence[str], name: str) -> str:
    first, *others = choose_labels(labels, name)
    if others:
        raise InputError(
            f"The reference must be one solver. Choose from {list_briefly([first, *others], 10)}."
        )
    return first


def _plan_solver(pooled: PooledSolver, number: int, instance_count: int) -> PlannedSolver:
    names = list(dict.fromkeys(name for name, _ in pooled.planned))
    return pooled.solver.revised(
        id=str(number),
        label=pooled.label,
        seeds=list(dict.fromkeys(seed for _, seed in pooled.planned)),
        instances=names if len(names) < instance_count else None,
    )


def _as_row_of(run: Run, row: RunRow) -> RunRow:
    instance, solver = run.instance, run.solver
    row = replace(
        row,
        run=run.key,
        instance=instance.name,
        data_set=instance.data_set,
        solver=solver.label,
        variant=solver.variant,
    )
    return judge_against(row, instance.reference)


def _list_machines(batch: Batch) -> dict[tuple[str | None, ...], str]:
    """What tells each of its machines from others, and its description. A host's name is not for a paper."""
    machines = (start.machine for start in batch.manifest.starts)
    return {(m.get("host"), m.get("cpu")): m.get("cpu", "an unknown processor") for m in machines}


def _find_unequal_budgets(rows_by_batch: dict[str, list[RunRow]]) -> str | None:
    """Describes an instance on which two batches gave their runs different budgets, if there is one."""
    budgets: defaultdict[str, defaultdict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for name, rows in rows_by_batch.items():
        for row in rows:
            limits = [row.budget_seconds and f"{row.budget_seconds:g} s"]
            limits += [row.budget_iterations and f"{row.budget_iterations} iterations"]
            if limit := " or ".join(map(str, filter(None, limits))):
                budgets[row.instance][name].add(limit)
    for instance, by_batch in budgets.items():
        if len(set(map(frozenset, by_batch.values()))) > 1:
            each = (f"{name} had {' and '.join(sorted(limits))}" for name, limits in by_batch.items())
            return f"on {instance}, {', and '.join(each)}"
    return None
