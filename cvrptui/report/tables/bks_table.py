"""Each solver on each instance, against the best-known cost."""

from collections.abc import Callable

from cvrptui.experiment.scoring import Score, Scoreboard
from cvrptui.report.analysis.anytime import Anytime
from cvrptui.report.render.cell import Cell, Row
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import (
    bound_cell,
    certified_cell,
    cost_cell,
    mark_cell,
    mean_cell,
    number_cell,
    seconds_cell,
    target_cell,
)
from cvrptui.report.tables.not_installed import in_grid_order, not_installed_row

_BRIEF = ("Best", "Mean", "Gap %", "Hits", "Time s", "Counted")
_FULL = ("Best", "Mean", "SD", "Gap %", "Hits", "To best s", "PI", "Counted", "CPU s")
_BOUND_HEADINGS = ("Bound", "Certified")
_TO_BEST = "Gap to best %"
_BOLD_IF_BEST = ("Mean", "Gap %")
_MEANINGS = "Figures are over the counted runs. Hits are the runs that reach the BKS."
_FULL_MEANINGS = "SD is the standard deviation. PI is the mean primal integral, in percent: lower is better."

# These stand in brackets where no run is counted.
_COST_CELLS: dict[str, Callable[[Score], Cell]] = {
    "Best": lambda score: cost_cell(score.best_cost),
    "Mean": lambda score: mean_cell(score.mean_cost, score.best_cost),
    "SD": lambda score: mean_cell(score.cost_deviation, score.best_cost),
    "Gap %": lambda score: number_cell(score.target_gap),
    _TO_BEST: lambda score: number_cell(score.target_gap),
}
_OTHER_CELLS: dict[str, Callable[[Score], Cell]] = {
    "Hits": lambda score: None if score.bks is None else str(score.hits),
    "Time s": lambda score: seconds_cell(score.mean(lambda row: row.seconds)),
    "To best s": lambda score: seconds_cell(score.mean(lambda row: row.seconds_to_best)),
    "CPU s": lambda score: seconds_cell(score.mean(lambda row: row.cpu_seconds)),
    "Bound": lambda score: bound_cell(score.lower_bound),
    "Certified": lambda score: certified_cell(score.certified_gap, score.optimal),
    "Counted": lambda score: f"{len(score.counted)}/{len(score.seeds)}",
}


def bks_table(scoreboard: Scoreboard, anytime: Anytime | None = None) -> ReportTable:
    """With `anytime` it is the report's full table, which adds the spread and the primal integral."""
    has_bounds = any(scores.lower_bound is not None for scores in scoreboard.instances())
    headings = [*(_FULL if anytime else _BRIEF), *(_BOUND_HEADINGS if has_bounds else ())]
    columns = [Column("Instance", False), Column("BKS"), Column("Solver", False), *map(Column, headings)]
    rows: list[Row] = []
    runs = {}
    for name, scores in in_grid_order(scoreboard):
        if scores is None:
            rows.append(not_installed_row(name, len(columns)))
            continue
        leaders, target = scores.leaders(), target_cell(scores)
        for label, score in scores.scores.items():
            figures = (_cell(heading, score, label in leaders, anytime) for heading in headings)
            if score.best_run:
                runs[len(rows), 3 + headings.index("Best")] = score.best_run.run
            rows.append([name, target, label, *figures])
    meanings = (
        [_MEANINGS, _FULL_MEANINGS, *notes.explain_missing_integrals(anytime)] if anytime else [_MEANINGS]
    )
    return ReportTable(
        "Results against the best-known costs (BKS)",
        columns,
        rows,
        [
            notes.GAP,
            notes.COUNTED,
            *meanings,
            *([notes.CERTIFIED] if has_bounds else []),
            *notes.explain_marks(scoreboard.instances()),
        ],
        runs=runs,
        keys=3,
        grouped=2,
    )


def own_costs_table(scoreboard: Scoreboard) -> ReportTable:
    """For a summary in which no instance has a BKS. A lone solver gets no gap, which would be to itself."""
    instances, has_rivals = scoreboard.instances(), len(scoreboard.plan.solvers) > 1
    has_bounds = any(scores.lower_bound is not None for scores in instances)
    headings = ["Best", "Mean", *([_TO_BEST] if has_rivals else []), "Time s", "Counted"]
    headings += _BOUND_HEADINGS if has_bounds else ()
    rows: list[Row] = [
        [scores.instance.name, label, *(_cell(heading, score, False, None) for heading in headings)]
        for scores in instances
        for label, score in scores.scores.items()
    ]
    explanations = [
        "No best-known cost (BKS) is known for this data and rounding.",
        "Figures are over the counted runs, whose solutions keep every rule.",
        *([notes.CERTIFIED] if has_bounds else []),
        *notes.explain_brackets(instances),
        *notes.announce_records(instances),
    ]
    columns = [Column("Instance", False), Column("Solver", False), *map(Column, headings)]
    return ReportTable("Costs", columns, rows, explanations, keys=2, grouped=1)


def _cell(heading: str, score: Score, leads: bool, anytime: Anytime | None) -> Cell:
    if heading in _COST_CELLS:
        return mark_cell(_COST_CELLS[heading](score), score.comparable, leads and heading in _BOLD_IF_BEST)
    if heading == "PI" and anytime:
        return number_cell(score.mean(anytime.primal_integral), 3)
    return _OTHER_CELLS[heading](score)
