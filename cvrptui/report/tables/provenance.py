"""What stands behind a batch's numbers: conventions, solvers, machine, and the runs that went wrong."""

import json
from collections import Counter

import polars as pl

from cvrptui.experiment.plan.planned import Plan, PlannedSolver
from cvrptui.experiment.results import BAD
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted
from cvrptui.report.render.table import Column, Row, Table

_MOST_RUNS_LISTED = 20


def conventions_table(plan: Plan) -> Table:
    groups: Counter[tuple[str, str, str]] = Counter()
    for instance in plan.instances:
        fleet = "exactly the benchmark's k" if instance.fleet.exact else str(instance.fleet)
        groups[instance.rounding, fleet, "BKS" if instance.reference else "best found"] += 1
    return Table(
        "Conventions",
        [*(Column(name, False) for name in ("Rounding", "Fleet", "Gaps to")), Column("Instances")],
        [[*group, str(count)] for group, count in groups.items()],
        ["Every cost was recomputed from the routes by a checker that shares no code with any solver."],
    )


def solvers_table(plan: Plan) -> Table:
    rows: list[Row] = [
        [solver.label, solver.method, _budget(solver), str(len(solver.seeds)), str(solver.threads)]
        for solver in plan.solvers
    ]
    settings = [
        f"{solver.label}: "
        + ", ".join(f"{key} = {json.dumps(v, ensure_ascii=False)}" for key, v in shown.items())
        for solver in plan.solvers
        if (shown := _shown_settings(solver))
    ]
    names = [Column(name, False) for name in ("Solver", "Method", "Budget")]
    return Table("Solvers", [*names, Column("Seeds"), Column("Threads")], rows, settings)


def machine_table(batch: Batch) -> Table:
    """A batch that was continued elsewhere, or after an upgrade, has several values for an item."""
    facts = environment(batch)
    rows: list[Row] = [[name, value] for name, values in facts.items() for value in values]
    return Table("Machine and versions", [Column("Item", False), Column("Value", False)], rows, grouped=1)


def environment(batch: Batch) -> dict[str, list[str]]:
    facts: dict[str, list[str]] = {}
    for start in batch.manifest.starts:
        # The host's name and the cluster's address do not belong in a paper.
        machine = {name: value for name, value in start.machine.items() if name != "host"}
        cluster = {"cluster": "Dask"} if start.cluster else {}
        for name, value in {**machine, "workers": str(start.workers), **cluster, **start.software}.items():
            facts[name] = list(dict.fromkeys([*facts.get(name, []), value]))
    return facts


def problems_tables(runs: pl.DataFrame) -> list[Table]:
    """Runs that ended badly or carry a note, with those that say the same taken together."""
    bad = pl.col("status").is_in(BAD)
    what = pl.concat_str(pl.when(bad).then("error"), pl.col("note"), separator="; ", ignore_nulls=True)
    groups = (
        runs.filter(bad | pl.col("note").is_not_null())
        .group_by("solver", "status", what.alias("what"), maintain_order=True)
        .agg(pl.len(), pl.col("instance", "seed").first())
        .sort(~bad, maintain_order=True)
    )
    shown, rest = list(enumerate(groups.head(_MOST_RUNS_LISTED).to_dicts(), 1)), groups[_MOST_RUNS_LISTED:]
    rows: list[Row] = [
        [str(number), row["solver"], row["status"], str(row["len"]), f"{row['instance']}, seed {row['seed']}"]
        for number, row in shown
    ]
    notes = [f"({number}) {row['what']}" for number, row in shown]
    if rest.height:
        notes.append(f"results.parquet has {counted(int(rest['len'].sum()), 'more such run')}.")
    columns = [Column("No."), Column("Solver", False), Column("Status", False), Column("Runs")]
    return [Table("Runs with a problem", [*columns, Column("First", False)], rows, notes)] if rows else []


def _shown_settings(solver: PlannedSolver) -> dict[str, object]:
    unremarkable = {"polish": "none", "folder": solver.params.get("folder")}
    return {key: value for key, value in solver.params.items() if value != unremarkable.get(key)}


def _budget(solver: PlannedSolver) -> str:
    per_customer, iterations = solver.budget.seconds_per_customer, solver.budget.iterations
    if per_customer:
        return f"{per_customer:g} s a customer" + (f" or {iterations} iterations" if iterations else "")
    return str(solver.budget.budget(0)) if solver.budget.budget_keys() else "its default"
