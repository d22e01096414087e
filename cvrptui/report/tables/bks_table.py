"""Each solver against the best-known costs: for each instance, and in total."""

from collections.abc import Iterator, Sequence

import polars as pl

from cvrptui.experiment.plan.planned import Plan
from cvrptui.library.catalogue import entry_named
from cvrptui.problem.text import counted
from cvrptui.report.analysis.summary import total
from cvrptui.report.render.table import Cell, Column, Row, Table
from cvrptui.report.tables import cells
from cvrptui.report.tables.cells import Figures, cost_cell, fixed, marked, mean_cell, seconds_cell

_BRIEF = ("Best", "Mean", "Gap %", "Hits", "Time s", "Counted")
_FULL = ("Best", "Mean", "SD", "Gap %", "Hits", "To best s", "PI", "Counted")
_MEANINGS = "Figures are over the counted runs: those that ended well and are comparable. Hits reach the BKS."
_FULL_MEANINGS = "SD is the standard deviation. PI is the mean primal integral, in percent: lower is better."


def catalogue_bks(name: str) -> float | None:
    entry = entry_named(name)
    return entry.bks if entry else None


def with_missing_instances(frame: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Adds `installed`, and a row for each instance that is not, where the grid lists it."""
    places = {name: place for place, name in enumerate(plan.order)}
    absent = pl.DataFrame(
        {"instance": plan.missing, "bks": list(map(catalogue_bks, plan.missing))},
        {"instance": pl.String, "bks": pl.Float64},
    ).with_columns(installed=False)
    whole = pl.concat([frame.with_columns(installed=True), absent], how="diagonal")
    place = pl.col("instance").replace_strict(places, default=len(places), return_dtype=pl.Int64)
    return whole.sort(place, maintain_order=True)


def with_leaders(summary: pl.DataFrame) -> pl.DataFrame:
    """Adds `leads`, for the lowest comparable mean on an instance that has several."""
    mean = pl.when("comparable").then("mean")
    lowest = mean <= mean.min().over("instance") * (1 + 1e-12)
    return summary.with_columns(leads=lowest & (mean.count().over("instance") > 1))


def bks_frame(plan: Plan, summary: pl.DataFrame) -> pl.DataFrame:
    names = ["instance", "solver", "bks", "best", "mean", "gap", "hits", "seconds", "runs", "counted"]
    return with_missing_instances(summary.select(*names, "comparable"), plan)


def bks_table(plan: Plan, summary: pl.DataFrame, full: bool = False) -> Table:
    """`full` adds the spread and the anytime figures, and needs a summary with the primal integral."""
    headings = _FULL if full else _BRIEF
    rows: list[Row] = []
    for row in with_missing_instances(with_leaders(summary), plan).iter_rows(named=True):
        if row["installed"]:
            figures = _figures(row)
            rows.append([row["instance"], cells.target_cell(row), row["solver"], *map(figures.get, headings)])
        else:
            rows.append([row["instance"], cost_cell(row["bks"]), cells.NOT_INSTALLED, *[""] * len(headings)])
    return Table(
        "Results against the best-known costs (BKS)",
        [Column("Instance", False), Column("BKS"), Column("Solver", False), *map(Column, headings)],
        rows,
        [_MEANINGS, *([_FULL_MEANINGS] if full else []), *summary_notes(summary)],
        keys=3,
        grouped=2,
    )


def totals_table(summary: pl.DataFrame, title: str = "Totals", by: str | None = None) -> Table:
    """A row for each solver, within each value of the column `by` if one is given."""
    groups = [by] if by else []
    totals = total(summary, [*groups, "solver"])
    anytime = "primal_integral" in totals.columns
    headings = ["Gap %", "Hits", *(["To best s", "PI"] if anytime else ["Time s"]), "Instances", "Counted"]
    rows = [
        [*(row[name] for name in groups), row["solver"], *map(_total_figures(row).get, headings)]
        for row in totals.iter_rows(named=True)
    ]
    partial = totals.filter(pl.col("solved").is_between(1, pl.col("instances"), closed="left")).height
    notes = [cells.PARTIAL_NOTE] if partial else []
    if without := summary.filter(pl.col("bks").is_null())["instance"].n_unique():
        notes.append(
            f"On {counted(without, 'instance')} without a BKS, gaps are to the best cost found here."
        )
    if not by:
        notes += _left_out_notes(totals)
    names = [Column(name.capitalize(), False) for name in [*groups, "solver"]]
    return Table(title, [*names, *map(Column, headings)], rows, notes, keys=len(names), grouped=len(groups))


def _figures(row: Figures) -> dict[str, Cell]:
    comparable = row["comparable"]
    return {
        "Best": marked(cost_cell(row["best"]), comparable),
        "Mean": marked(mean_cell(row["mean"], row["best"]), comparable, row["leads"]),
        "SD": marked(mean_cell(row["std"], row["best"]), comparable),
        "Gap %": marked(fixed(row["target_gap"]), comparable, row["leads"]),
        "PI": marked(fixed(row.get("primal_integral"), 3), comparable),
        **_effort(row, has_bks=row["bks"] is not None),
    }


def _total_figures(row: Figures) -> dict[str, Cell]:
    complete = row["solved"] == row["instances"]
    return {
        "Gap %": marked(fixed(row["target_gap"], 3), complete),
        "PI": marked(fixed(row.get("primal_integral"), 3), complete),
        "Instances": f"{row['solved']}/{row['instances']}",
        **_effort(row, has_bks=row["with_bks"] > 0),
    }


def _effort(row: Figures, has_bks: bool) -> dict[str, Cell]:
    return {
        "Hits": str(row["hits"]) if has_bks else None,
        "Time s": seconds_cell(row["seconds"]),
        "To best s": seconds_cell(row["seconds_to_best"]),
        "Counted": f"{row['counted']}/{row['runs']}",
    }


def summary_notes(summary: pl.DataFrame) -> Iterator[str]:
    if summary.filter(~pl.col("comparable") & pl.col("best").is_not_null()).height:
        yield cells.BRACKETS_NOTE
    if summary.filter(pl.col("bks").is_null() & pl.col("target").is_not_null()).height:
        yield cells.BEST_FOUND_NOTE
    for row in summary.filter(pl.col("records") > 0).iter_rows(named=True):
        yield (
            f"Possible record: {row['solver']} found {cost_cell(row['best'])} on {row['instance']}, "
            f"below the BKS of {cost_cell(row['bks'])}."
        )


def _left_out_notes(totals: pl.DataFrame) -> Sequence[str]:
    short = totals.filter(pl.col("counted") < pl.col("runs"))
    only_fleet = pl.col("counted") + pl.col("non_comparable") == pl.col("runs")
    notes = [
        f"Not counted for {row['solver']}: {cells.left_out(row)}."
        for row in short.filter(~only_fleet).iter_rows(named=True)
    ]
    if outside := short.filter(only_fleet)["non_comparable"].sum():
        whose = " of the other solvers" if notes else ""
        notes.append(f"Not counted: {counted(int(outside), 'non-comparable run')}{whose}.")
    return notes
