"""Instances against solvers, with a mean gap in each cell: the table that most papers print."""

from collections.abc import Callable, Mapping, Sequence

from cvrptui.experiment.scoring import InstanceScores, Score, Scoreboard, SolverTotal, Totals
from cvrptui.report.render.cell import Cell, Row, value_of
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import (
    add_run_count,
    bound_cell,
    certified_cell,
    mark_cell,
    mean_certified_cell,
    number_cell,
    target_cell,
)
from cvrptui.report.tables.not_installed import in_grid_order, not_installed_row
from cvrptui.report.tables.totals_table import gap_columns

_MEAN_ROWS = {"Gap %": "Mean", "Gap to best %": "Mean to best*"}  # by their heading in the totals
_KEYS = 2  # the instance, and the cost that its gaps are measured from


def gaps_table(scoreboard: Scoreboard, totals: Totals, brief: bool = False) -> ReportTable:
    """If `brief`, the means have fewer decimals, and say so where they leave out instances."""
    labels = list(totals.solvers)
    columns = [Column("Instance", False), Column("BKS"), *map(Column, labels)]
    listed = list(in_grid_order(scoreboard))
    rows: list[Row] = [
        [name, target_cell(scores), *_cells(scores, labels, _gap_cell)]
        if scores
        else not_installed_row(name, len(columns))
        for name, scores in listed
    ]
    means: list[Row] = [
        [_name_mean(heading, totals) if brief else _MEAN_ROWS[heading], "", *_mean_cells(totals, cell)]
        for heading, cell in gap_columns([totals], decimals=2 if brief else 3).items()
    ]
    explanations = [notes.GAP, *notes.explain_marks(totals.instances), *explain_counts(totals)]
    runs = _best_runs([scores for _, scores in listed], labels)
    return ReportTable("Mean gap to the BKS, %", columns, rows, explanations, means, _KEYS, runs=runs)


def certified_tables(totals: Totals) -> list[ReportTable]:
    """The same with certified gaps, for the instances that have a lower bound."""
    instances = [scores for scores in totals.instances if scores.lower_bound is not None]
    if not instances:
        return []
    labels = list(totals.solvers)
    columns = [Column("Instance", False), Column("Lower bound"), *map(Column, labels)]
    rows: list[Row] = [
        [scores.instance.name, bound_cell(scores.lower_bound), *_cells(scores, labels, _certified_cell)]
        for scores in instances
    ]
    means = [["Mean", "", *map(mean_certified_cell, totals.solvers.values())]]
    explanations = [*(notes.explain_certified(totals) or [notes.CERTIFIED]), *explain_counts(totals)]
    title = "Certified gap: at most this far above the optimum"
    return [ReportTable(title, columns, rows, explanations, means, _KEYS, runs=_best_runs(instances, labels))]


def find_lowest(means: Mapping[str, float | None]) -> set[str]:
    """The solvers that share the lowest of these means. Nobody leads where there is no other."""
    known = {label: round(mean, 9) for label, mean in means.items() if mean is not None}
    lowest = min(known.values()) if len(known) > 1 else None
    return {label for label, mean in known.items() if mean == lowest}


def _mean_cells(totals: Totals, cell_of: Callable[[SolverTotal], Cell]) -> list[Cell]:
    cells = {label: cell_of(total) for label, total in totals.solvers.items()}
    lowest = find_lowest({label: value_of(cell) for label, cell in cells.items()})
    return [mark_cell(cell, comparable=True, best=label in lowest) for label, cell in cells.items()]


def _name_mean(heading: str, totals: Totals) -> str:
    name, behind = _MEAN_ROWS[heading], len(totals.common_with_bks)
    return f"{name} of {behind}" if heading == "Gap %" and 0 < behind < len(totals.instances) else name


def _cells(scores: InstanceScores, labels: list[str], cell: Callable[[Score, bool], Cell]) -> list[Cell]:
    """`cell` takes a score, and whether it leads."""
    leaders = scores.leaders()
    cells = {
        label: add_run_count(cell(score, label in leaders), score) for label, score in scores.scores.items()
    }
    return [cells.get(label) for label in labels]


def _gap_cell(score: Score, leads: bool) -> Cell:
    return mark_cell(number_cell(score.target_gap), score.comparable, leads)


def _certified_cell(score: Score, _leads: bool) -> Cell:
    """Without brackets, since a bound holds for any number of routes that the rules allow."""
    return certified_cell(score.certified_gap, score.optimal)


def explain_counts(totals: Totals) -> list[str]:
    scores = [score for total in totals.solvers.values() for score in total.scores]
    fewer_runs = [notes.FEWER_RUNS] if any(len(s.shown) < len(s.seeds) for s in scores) else []
    explanations = [*fewer_runs, *notes.explain_means(totals)]
    return [notes.COUNTED, *explanations] if explanations else []


def _best_runs(rows: Sequence[InstanceScores | None], labels: list[str]) -> dict[tuple[int, int], str]:
    columns = {label: place for place, label in enumerate(labels, _KEYS)}
    return {
        (row, columns[label]): score.best_run.run
        for row, scores in enumerate(rows)
        if scores
        for label, score in scores.scores.items()
        if score.best_run
    }
