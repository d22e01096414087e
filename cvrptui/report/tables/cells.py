"""How figures are written in the cells of a table."""

import math

from cvrptui.bounds.certificate import format_certified_gap, format_lower_bound
from cvrptui.experiment.scoring import InstanceScores, Score, SolverTotal
from cvrptui.problem.text import format_cost, format_duration
from cvrptui.report.render.cell import Cell, Numeral, Remark, Strong, Valued, bracketed, reword, value_of

NOT_INSTALLED = Remark("not installed")
BORROWED_MARK = "†"
_MEAN_COST_DIGITS = 5  # as in the field's 15.563


def number_cell(value: float | None, decimals: int = 2) -> Cell:
    return None if value is None else Numeral.of(f"{value:z.{decimals}f}", value)


def cost_cell(cost: float | None) -> Cell:
    return None if cost is None else Numeral.of(format_cost(cost), cost)


def mean_cell(mean: float | None, sample_cost: float | None) -> Cell:
    """With one decimal where costs are whole, as `sample_cost` shows, so that a column of means lines up."""
    if mean is not None and sample_cost is not None and sample_cost == round(sample_cost):
        return number_cell(mean, 1)
    return cost_cell(mean) if mean is None or 0 < mean < 1 else number_cell(mean)


def mean_cost_decimals(lowest_cost: float) -> int:
    """For a column of mean costs over a data set."""
    magnitude = math.floor(math.log10(lowest_cost)) if lowest_cost > 0 else 0
    return max(_MEAN_COST_DIGITS - 1 - magnitude, 1)


def seconds_cell(seconds: float | None) -> Cell:
    return number_cell(seconds, 2 if seconds is None or seconds < 100 else 0)


def format_run_time(seconds: float) -> str:
    """For a sentence."""
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s" if seconds >= 0.001 else "under 1 ms"


def duration_cell(seconds: float, mark: str = "") -> Cell:
    """With a unit that suits its size."""
    return Valued.of(format_duration(seconds) + mark, seconds)


def interval_cell(low: float, high: float, decimals: int = 2) -> Cell:
    return f"{number_cell(low, decimals)} to {number_cell(high, decimals)}" if math.isfinite(low) else None


def bound_cell(bound: float | None) -> Cell:
    return None if bound is None else format_lower_bound(bound)


def certified_cell(gap: float | None, optimal: bool = False) -> Cell:
    """Never a bare number, so that nobody takes it for a gap to a best-known cost."""
    if optimal:
        return Valued.of("optimal", -1)
    return None if gap is None else f"≤{format_certified_gap(gap)}"


def mean_certified_cell(total: SolverTotal) -> Cell:
    cell = certified_cell(total.mean_certified_gap, total.all_optimal)
    return mark_borrowed(cell, any(score.borrowed for score in total.certified))


def p_cell(p: float | None) -> Cell:
    return "<0.001" if p is not None and p < 0.001 else number_cell(p, 3)


def target_cell(scores: InstanceScores) -> Cell:
    """The BKS or, with an asterisk, the best cost found."""
    if scores.target is None:
        return None
    return Numeral.of(format_cost(scores.target) + ("*" if scores.bks is None else ""), scores.target)


def mark_cell(cell: Cell, comparable: bool, best: bool = False) -> Cell:
    """In brackets if it is not comparable, and otherwise in bold if it is the best."""
    if cell is None:
        return None
    if not comparable:
        return reword(cell, bracketed(cell))
    return Strong.of(cell, value_of(cell)) if best else cell


def mark_borrowed(cell: Cell, borrowed: bool) -> Cell:
    """Marks a figure in which a rival's mean stands in for the solver's own."""
    return reword(cell, cell + BORROWED_MARK) if cell and borrowed else cell


def mean_gap_cell(total: SolverTotal, decimals: int = 3) -> Cell:
    return mark_borrowed(number_cell(total.mean_gap, decimals), total.borrows())


def add_run_count(cell: Cell, score: Score) -> Cell:
    """Appends "(2/3)" where fewer runs are behind the value than were planned."""
    shown, planned = len(score.shown), len(score.seeds)
    return cell if shown == planned else reword(cell or "", f"{cell or ''} ({shown}/{planned})".lstrip())
