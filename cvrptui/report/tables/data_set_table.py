"""A data set as papers report it, with a row for each solver, and the runs that failed by name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import Score, SolverTotal, Totals, mean_of
from cvrptui.problem.text import list_briefly
from cvrptui.report.analysis.statistics import mean_interval
from cvrptui.report.render.cell import Cell, Row
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import (
    duration_cell,
    interval_cell,
    mark_borrowed,
    mark_cell,
    mean_certified_cell,
    mean_cost_decimals,
    number_cell,
)
from cvrptui.report.tables.totals_table import TotalCells

_FAILURE_MARK = "‡"
_GAP_DECIMALS = 3
_WRONG_FLEET = "with a wrong number of routes"
_CAUSES = {"ok": _WRONG_FLEET, "fleet_missed": _WRONG_FLEET, "no_tour": "missing", "timeout": "timed out"}


def data_set_tables(data_sets: Mapping[str, Totals]) -> list[ReportTable]:
    return [_data_set_table(name, totals) for name, totals in data_sets.items()]


def failures_tables(totals: Totals) -> list[ReportTable]:
    """A row for each run that has ended and is not counted."""
    rows: list[Row] = [
        [label, row.instance, str(row.seed), _cause(row), row.error]
        for label, total in totals.solvers.items()
        for row in _uncounted_runs(total)
    ]
    columns = [Column(name, name == "Seed") for name in ("Solver", "Instance", "Seed", "Cause", "Message")]
    return [ReportTable("Runs that are not counted", columns, rows, [notes.COUNTED], keys=3)] if rows else []


def name_failures(totals: Totals, mark: str = "") -> Iterator[str]:
    """A note for each solver with runs that are not counted, which names the first few of each cause."""
    for label, total in totals.solvers.items():
        by_cause = defaultdict(list)
        for row in _uncounted_runs(total):
            by_cause[_cause(row)].append(row.instance)
        causes = (
            f"{len(names):,} {cause} ({list_briefly(dict.fromkeys(names), 3)})"
            for cause, names in by_cause.items()
        )
        if by_cause:
            yield f"{mark}Failures of {label}: {'; '.join(causes)}."


def _data_set_table(name: str, totals: Totals) -> ReportTable:
    cells = _figure_cells(totals)
    cells["Failures"] = lambda total: str(len(_uncounted_runs(total)))
    cells["Total time"] = _time_cell
    rows: list[Row] = [
        [label, *(cell(total) for cell in cells.values())] for label, total in totals.solvers.items()
    ]
    sizes = sorted({scores.instance.customers for scores in totals.instances})
    size = f"{sizes[0]:,}" if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,}"
    title = f"{name}: {len(totals.instances):,} instances of {size} customers"
    return ReportTable(title, [Column("Solver", False), *map(Column, cells)], rows, list(_explain(totals)))


def _figure_cells(totals: Totals) -> TotalCells:
    costs = [cost for total in totals.solvers.values() if (cost := total.mean_cost)]
    lowest = min(costs, default=1.0)
    decimals = mean_cost_decimals(lowest)

    def mark(cell: Cell, total: SolverTotal) -> Cell:
        cell = mark_borrowed(cell, total.borrows() or total.borrows(with_bks=False))
        if cell and _uncounted_runs(total):
            return cell + _FAILURE_MARK
        return mark_cell(cell, comparable=True, best=len(costs) > 1 and total.mean_cost == lowest)

    cells: TotalCells = {"Mean cost": lambda total: mark(number_cell(total.mean_cost, decimals), total)}
    if _has_gaps(totals):
        heading = "Gap %" if totals.common_with_bks else "Gap to best %"
        cells[heading] = lambda total: mark(number_cell(mean_of(total.main_gaps), _GAP_DECIMALS), total)
        cells["95% interval"] = lambda total: interval_cell(
            *mean_interval(total.main_gaps)[1:], _GAP_DECIMALS
        )
    else:
        cells["95% interval"] = lambda total: interval_cell(
            *mean_interval([score.compared_cost or 0.0 for score in total.compared])[1:], decimals
        )
    if totals.common_with_bound:
        cells["Certified"] = mean_certified_cell
    return cells


def _has_gaps(totals: Totals) -> bool:
    """A lone solver's gap to the best cost found would only compare it with itself."""
    return bool(totals.common_with_bks) or len(totals.solvers) - len(totals.set_apart) > 1


def _time_cell(total: SolverTotal) -> Cell:
    if (seconds := total.total_seconds) is None:
        return "unknown" if any(score.ended for score in total.scores) else None
    return duration_cell(seconds, " (stated)" if total.time_is_stated else "")


def _explain(totals: Totals) -> Iterator[str]:
    if not _has_gaps(totals):
        yield "The interval is the 95% confidence interval of the mean cost."
    else:
        yield f"Gaps are to {notes.name_target(totals)}, with the 95% confidence interval of their mean."
    if 0 < len(totals.common_with_bks) < len(totals.common):
        yield f"They are over the {len(totals.common_with_bks):,} instances that have such a cost."
    seeds = max(len(score.seeds) for total in totals.solvers.values() for score in total.scores[:1])
    yield f"Total time adds up the runs{' of one seed' if seeds > 1 else ''}, as if made one after another."
    yield from notes.explain_stated_times(totals)
    yield from notes.explain_certified(totals)
    yield from name_failures(totals, f"{_FAILURE_MARK} ")
    if unended := sum(total.uncounted["missing"] for total in totals.solvers.values()):
        yield f"The batch is incomplete: {unended:,} of the runs on this data set have not ended."
    if on_means := list(notes.explain_means(totals)):
        yield from ["A run is counted if it has ended and is not one of the failures.", *on_means]


def _uncounted_runs(total: SolverTotal) -> list[RunRow]:
    lacking: Iterator[Score] = (score for score in total.scores if len(score.counted) < len(score.ended))
    return [row for score in lacking for row in score.ended if row.seed not in score.costs_by_seed]


def _cause(row: RunRow) -> str:
    return _CAUSES.get(row.status, row.status)
