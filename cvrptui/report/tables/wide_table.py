"""The field's usual table: a row for each instance, with the best and the mean cost of each solver."""

from cvrptui.experiment.scoring import InstanceScores, Scoreboard, Totals
from cvrptui.problem.conventions import is_same_cost
from cvrptui.report.render.cell import Cell, Row, Strong
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import (
    add_run_count,
    cost_cell,
    mark_borrowed,
    mark_cell,
    mean_cell,
    target_cell,
)
from cvrptui.report.tables.gaps_table import explain_counts, find_lowest
from cvrptui.report.tables.not_installed import in_grid_order, not_installed_row

_MEANING = "Best and Mean are over a solver's counted runs."


def wide_table(scoreboard: Scoreboard, totals: Totals) -> ReportTable:
    labels = list(totals.solvers)
    columns = [Column("Instance", False), Column("BKS")]
    columns += (Column(heading, group=label) for label in labels for heading in ("Best", "Mean"))
    rows: list[Row] = [
        [name, target_cell(scores), *(cell for label in labels for cell in _cost_cells(scores, label))]
        if scores
        else not_installed_row(name, len(columns))
        for name, scores in in_grid_order(scoreboard)
    ]
    explanations = [notes.GAP, _MEANING, *notes.explain_marks(totals.instances), *explain_counts(totals)]
    title = "Best and mean cost of each solver"
    return ReportTable(title, columns, rows, explanations, [_mean_gap_row(totals)], keys=2)


def _cost_cells(scores: InstanceScores, label: str) -> list[Cell]:
    score = scores.scores.get(label)
    if score is None:
        return [None, None]
    best, lowest = score.best_cost, scores.best_found
    leads = len(scores.solved_by) > 1 and best is not None and is_same_cost(best, lowest or 0.0)
    mean = mark_cell(mean_cell(score.mean_cost, best), score.comparable, label in scores.leaders())
    return [mark_cell(cost_cell(best), score.comparable, leads), add_run_count(mean, score)]


def _mean_gap_row(totals: Totals) -> Row:
    with_bks = bool(totals.common_with_bks)
    of_best = {label: total.main_gap_of_best_runs for label, total in totals.solvers.items()}
    of_means = {label: total.main_gap for label, total in totals.solvers.items()}
    lowest_best, lowest_mean = find_lowest(of_best), find_lowest(of_means)
    cells: list[Cell] = []
    for label, total in totals.solvers.items():
        mean = mark_borrowed(_gap_cell(of_means[label], label in lowest_mean), total.borrows(with_bks))
        cells += [_gap_cell(of_best[label], label in lowest_best), mean]
    behind = len(totals.common_with_bks or totals.common)
    return ["Mean gap" if behind == len(totals.instances) else f"Mean gap of {behind}", "", *cells]


def _gap_cell(gap: float | None, is_lowest: bool) -> Cell:
    """With its unit, since it stands below costs."""
    return None if gap is None else (Strong if is_lowest else str)(f"{gap:z.2f}%")
