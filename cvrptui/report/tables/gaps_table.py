"""Instances against solvers, with the mean gap in each cell: the table that most papers print."""

import polars as pl

from cvrptui.experiment.plan.planned import Plan
from cvrptui.report.analysis.summary import total
from cvrptui.report.render.table import Cell, Column, Row, Table
from cvrptui.report.tables import cells
from cvrptui.report.tables.bks_table import summary_notes, with_leaders, with_missing_instances
from cvrptui.report.tables.cells import Figures, fixed, marked


def gaps_table(plan: Plan, summary: pl.DataFrame) -> Table:
    labels = [solver.label for solver in plan.solvers]
    rows: list[Row] = []
    whole = with_missing_instances(with_leaders(summary), plan)
    for (name,), own in whole.group_by("instance", maintain_order=True):
        first, gaps = own.row(0, named=True), {row["solver"]: row for row in own.iter_rows(named=True)}
        if first["installed"]:
            rows.append([name, cells.target_cell(first), *(_gap(gaps.get(label)) for label in labels)])
        else:
            rows.append([name, cells.cost_cell(first["bks"]), cells.NOT_INSTALLED, *[""] * (len(labels) - 1)])
    totals = {row["solver"]: row for row in total(summary, ["solver"]).iter_rows(named=True)}
    whole_way = {label: totals[label]["solved"] == len(plan.instances) for label in labels}
    means = [marked(fixed(totals[label]["target_gap"], 3), whole_way[label]) for label in labels]
    notes = list(summary_notes(summary))
    if any(_runs_behind(row) < row["runs"] for row in summary.iter_rows(named=True)):
        notes.append(cells.SHORT_NOTE)
    if not all(whole_way.values()):
        notes.append("A mean in brackets lacks some of the instances.")
    columns = [Column("Instance", False), Column("BKS"), *map(Column, labels)]
    return Table("Mean gap to the BKS, %", columns, rows, notes, totals=[["Mean", "", *means]], keys=2)


def _gap(row: Figures | None) -> Cell:
    if row is None:
        return None
    cell = marked(fixed(row["target_gap"]), row["comparable"], row["leads"])
    return cells.with_count(cell, _runs_behind(row), row["runs"])


def _runs_behind(row: Figures) -> int:
    return int(row["counted"] or row["non_comparable"])
