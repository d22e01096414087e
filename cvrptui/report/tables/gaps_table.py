"""Instances against solvers, with the mean gap in each cell: the table that most papers print."""

from cvrptui.experiment.scoring import InstanceScores, Scoreboard, Totals
from cvrptui.report.render.table import Cell, Column, Row, Table
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import add_run_count, mark_cell, number_cell, target_cell
from cvrptui.report.tables.not_installed import in_grid_order, not_installed_row
from cvrptui.report.tables.totals_table import gap_columns

_MEAN_ROWS = {"Gap %": "Mean", "Gap to best %": "Mean to best*"}  # by their heading in the totals


def gaps_table(scoreboard: Scoreboard, totals: Totals) -> Table:
    labels = list(totals.solvers)
    columns = [Column("Instance", False), Column("BKS"), *map(Column, labels)]
    rows: list[Row] = [
        [name, target_cell(scores), *_gap_cells(scores, labels)]
        if scores
        else not_installed_row(name, len(columns))
        for name, scores in in_grid_order(scoreboard)
    ]
    means: list[Row] = [
        [_MEAN_ROWS[heading], "", *map(cell, totals.solvers.values())]
        for heading, cell in gap_columns([totals]).items()
    ]
    explanations = list(notes.explain_marks(totals.instances))
    if any(len(s.shown) < len(s.seeds) for total in totals.solvers.values() for s in total.scores):
        explanations.append(notes.FEWER_RUNS)
    explanations += notes.explain_means(totals)
    return Table("Mean gap to the BKS, %", columns, rows, explanations, totals=means, keys=2)


def _gap_cells(scores: InstanceScores, labels: list[str]) -> list[Cell]:
    leaders = scores.leaders()
    cells = {
        label: add_run_count(
            mark_cell(number_cell(score.target_gap), score.comparable, label in leaders), score
        )
        for label, score in scores.scores.items()
    }
    return [cells.get(label) for label in labels]
