"""What stands behind a batch's numbers: conventions, solvers, machine, and the runs that went wrong."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.storage.batch import Batch
from cvrptui.library.reference import FILE_SET, OWN_SET
from cvrptui.methods.external.saved_tours import SAVED_TOURS
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted
from cvrptui.report.render.cell import Row
from cvrptui.report.render.table import Column, ReportTable

_MOST_PROBLEMS = 20


def conventions_table(batch: Batch) -> ReportTable:
    """Instances with the same conventions and route rules share a row."""
    groups: Counter[tuple[str, ...]] = Counter()
    known_rules: dict[str, str] = {}  # a data set's instances have the same, so only its first is read
    for instance in batch.plan.instances:
        source = instance.data_set or instance.id
        if source not in known_rules:
            known_rules[source] = _describe_rules(batch, instance)
        groups[
            instance.rounding, _describe_fleet(instance), _describe_target(instance), known_rules[source]
        ] += 1
    columns = [*(Column(name, False) for name in ("Rounding", "Fleet", "Gaps to")), Column("Instances")]
    rows: list[Row] = [[*conventions, str(count)] for (*conventions, _), count in groups.items()]
    if any(rules for *_, rules in groups):
        columns.append(Column("Route rules", False))
        rows = [[*row, rules or "none"] for row, (*_, rules) in zip(rows, groups, strict=True)]
    note = "Every cost was recomputed from the routes by a checker that shares no code with any solver."
    return ReportTable("Conventions", columns, rows, [note])


def solvers_table(plan: Plan) -> ReportTable:
    rows: list[Row] = [
        [solver.label, solver.method, _describe_budget(solver), str(len(solver.seeds)), str(solver.threads)]
        for solver in plan.solvers
    ]
    settings = [
        f"{solver.label}: "
        + ", ".join(f"{key} = {json.dumps(v, ensure_ascii=False)}" for key, v in shown.items())
        for solver in plan.solvers
        if (shown := _shown_settings(solver))
    ]
    settings += (f"{solver.label} is from {solver.commit}." for solver in plan.solvers if solver.commit)
    names = [Column(name, False) for name in ("Solver", "Method", "Budget")]
    return ReportTable("Solvers", [*names, Column("Seeds"), Column("Threads")], rows, settings)


def machine_table(batch: Batch) -> ReportTable:
    """A batch that was continued elsewhere, or after an upgrade, has several values for an item."""
    facts = environment(batch)
    rows: list[Row] = [[name, value] for name, values in facts.items() for value in values]
    return ReportTable(
        "Machine and versions", [Column("Item", False), Column("Value", False)], rows, grouped=1
    )


def environment(batch: Batch) -> dict[str, list[str]]:
    """For each fact about the machine and the software, the values that it had while the batch ran."""
    facts: dict[str, list[str]] = {}
    for start in batch.manifest.starts:
        # The host's name and the cluster's address do not belong in a paper.
        machine = {name: value for name, value in start.machine.items() if name != "host"}
        cluster = {"cluster": "Dask"} if start.cluster else {}
        for name, value in {**machine, "workers": str(start.workers), **cluster, **start.software}.items():
            facts[name] = list(dict.fromkeys([*facts.get(name, []), value]))
    return facts


def problems_tables(runs: Iterable[RunRow]) -> list[ReportTable]:
    """Runs that ended badly or carry a note. Those of one solver that say the same share a row.

    On a data set they share one whatever they say, since each message may name its own customer.
    """
    groups: defaultdict[tuple[str, str, str], list[RunRow]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: not ended_badly(run)):
        if ended_badly(run) or run.note is not None:
            groups[run.solver, run.status, run.data_set or _message(run)].append(run)
    rows: list[Row] = []
    notes = []
    for number, ((solver, status, _), alike) in enumerate(islice(groups.items(), _MOST_PROBLEMS), 1):
        rows.append(
            [str(number), solver, status, str(len(alike)), f"{alike[0].instance}, seed {alike[0].seed}"]
        )
        differ = len(set(map(_message, alike))) > 1
        notes.append(f"({number}) {'The first says: ' if differ else ''}{_message(alike[0])}")
    if unlisted := sum(map(len, islice(groups.values(), _MOST_PROBLEMS, None))):
        notes.append(f"results.parquet has {counted(unlisted, 'more such run')}. See also --table failures.")
    columns = [Column("No."), Column("Solver", False), Column("Status", False), Column("Runs")]
    return (
        [ReportTable("Runs with a problem", [*columns, Column("First", False)], rows, notes)] if rows else []
    )


def _message(run: RunRow) -> str:
    return "; ".join(filter(None, [run.error if ended_badly(run) else None, run.note]))


def _describe_fleet(instance: PlannedInstance) -> str:
    fleet = instance.fleet
    return "exactly the benchmark's k" if fleet.conventional and fleet.exact else str(fleet)


def _describe_target(instance: PlannedInstance) -> str:
    if instance.reference is None:
        return "best found"
    names = {OWN_SET: "the user's own best known", FILE_SET: "the file's reference costs"}
    return names.get(instance.reference.set, "BKS")


def _describe_rules(batch: Batch, instance: PlannedInstance) -> str:
    """From the batch's copy of the instance, because a file can state rules as well as a grid."""
    try:
        return "; ".join(batch.problem(instance).describe_rules())
    except InputError:
        return "unknown, since the batch's copy of the instance is damaged"


def _shown_settings(solver: PlannedSolver) -> dict[str, object]:
    """Without those that are unset or off, and without the folder, which is a path on the user's machine."""
    return {
        key: value
        for key, value in solver.all_params.items()
        if value is not None and key != "folder" and (key, value) != ("polish", "none")
    }


def _describe_budget(solver: PlannedSolver) -> str:
    if solver.method == SAVED_TOURS:
        return "none"
    per_customer, iterations = solver.budget.seconds_per_customer, solver.budget.iterations
    if per_customer:
        return f"{per_customer:g} s a customer" + (f" or {iterations} iterations" if iterations else "")
    return str(solver.budget.budget(0)) if solver.budget.budget_keys() else "its default"
