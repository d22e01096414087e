"""A batch's runs, scored and summed up for each instance and solver.

A run is *counted* if it ended `ok` within the fleet rule of the best-known cost. Only those are averaged,
and the number of all others stands beside them.
"""

import polars as pl

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import rows_frame

PAIR = ["instance", "solver"]
LEFT_OUT = ("non_comparable", "infeasible", "failed", "timeout", "cancelled", "missing")

# Feasible, but perhaps for the number of routes.
SOLVED = pl.col("status").is_in(["ok", "fleet_missed"])


def scored_runs(batch: Batch) -> pl.DataFrame:
    """The results, with `counted`, `target` (the BKS, or else the best cost found) and `target_gap`."""
    best_found = pl.when("counted").then("cost").min().over("instance")
    return (
        rows_frame(batch)
        .with_columns(counted=(pl.col("status") == "ok") & pl.col("comparable"))
        .with_columns(target=pl.coalesce("bks", best_found))
        .with_columns(target_gap=pl.coalesce("gap", pl.when(SOLVED).then(gap_to_target(pl.col("cost")))))
    )


def gap_to_target(cost: pl.Expr) -> pl.Expr:
    """In percent. Nothing but zero has a gap to a target of zero."""
    target = pl.col("target")
    return pl.when(cost == target).then(0.0).when(target > 0).then(100 * (cost / target - 1))


def summarise(plan: Plan, runs: pl.DataFrame) -> pl.DataFrame:
    """A row for each planned instance and solver, in the plan's order. See docs/reports.md."""
    extras = [name for name in ("primal_integral",) if name in runs.columns]
    counts = runs.group_by(PAIR).agg(
        pl.len().alias("ended"),
        pl.col("counted").sum(),
        (SOLVED & ~pl.col("counted")).sum().alias("non_comparable"),
        *((pl.col("status") == status).sum().alias(status) for status in LEFT_OUT[1:-1]),
        (pl.col("hit") & pl.col("counted")).sum().alias("hits"),
        (pl.col("record") & pl.col("counted")).sum().alias("records"),
    )
    # A solver with no counted run shows its non-comparable ones, in brackets.
    shown = runs.filter(pl.col("counted") | (SOLVED & ~pl.col("counted").any().over(PAIR)))
    figures = shown.group_by(PAIR).agg(
        pl.col("cost").min().alias("best"),
        pl.col("cost").mean().alias("mean"),
        pl.col("cost").std().alias("std"),
        pl.col("gap").min().alias("best_gap"),
        pl.col("gap", "target_gap", "seconds", "seconds_to_best", *extras).mean(),
    )
    targets = runs.group_by("instance").agg(pl.col("target").first())
    return (
        _planned_pairs(plan)
        .join(targets, on="instance", how="left", maintain_order="left")
        .join(figures, on=PAIR, how="left", maintain_order="left")
        .join(counts, on=PAIR, how="left", maintain_order="left")
        .with_columns(pl.col(counts.columns[2:]).fill_null(0).cast(pl.Int64))
        .with_columns(
            target=pl.coalesce("bks", "target"),
            missing=pl.col("runs") - pl.col("ended"),
            comparable=pl.col("counted") > 0,
        )
        .drop("ended")
    )


def total(summary: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Each instance weighs the same. `solved` counts those with a counted run, which alone are averaged."""
    means = [
        name
        for name in ("target_gap", "primal_integral", "seconds", "seconds_to_best")
        if name in summary.columns
    ]
    return summary.group_by(by, maintain_order=True).agg(
        pl.len().alias("instances"),
        pl.col("comparable").sum().alias("solved"),
        pl.col("bks").count().alias("with_bks"),
        pl.col("runs", "counted", "hits", *LEFT_OUT).sum(),
        *(pl.col(name).filter("comparable").mean() for name in means),
    )


def _planned_pairs(plan: Plan) -> pl.DataFrame:
    rows = [
        (
            instance.name,
            instance.customers,
            instance.reference.set if instance.reference else None,
            solver.label,
            len(solver.seeds),
            instance.reference.bks if instance.reference else None,
        )
        for instance in plan.instances
        for solver in plan.solvers
        if solver.runs_on(instance)
    ]
    schema = {
        "instance": pl.String,
        "customers": pl.Int64,
        "set": pl.String,
        "solver": pl.String,
        "runs": pl.Int64,
        "bks": pl.Float64,
    }
    return pl.DataFrame(rows, schema, orient="row")
