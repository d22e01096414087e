"""How the figures of a summary are spelled, and the notes that explain them."""

from collections.abc import Mapping
from typing import Any

from cvrptui.problem.text import format_cost
from cvrptui.report.analysis.summary import LEFT_OUT
from cvrptui.report.render.table import Cell, Strong, bracketed

Figures = Mapping[str, Any]  # a row of a frame

NOT_INSTALLED = "not installed"
BRACKETS_NOTE = "[ ] Not comparable: the number of routes is outside the fleet rule."
PARTIAL_NOTE = "[ ] Not comparable: the solver has no counted run on some of the instances."
SHORT_NOTE = (
    "(k/n) Only k of n runs are behind the value. The rest failed, are missing or are not comparable."
)
BEST_FOUND_NOTE = "* No BKS is known for this data and rounding, so gaps are to the best cost found here."


def fixed(value: float | None, decimals: int = 2) -> Cell:
    return None if value is None else f"{value:z.{decimals}f}"


def cost_cell(cost: float | None) -> Cell:
    return None if cost is None else format_cost(cost)


def mean_cell(mean: float | None, like: float | None) -> Cell:
    """With one decimal if the cost `like` is whole, so that a column of means lines up."""
    if mean is not None and like is not None and like == round(like):
        return fixed(mean, 1)
    return cost_cell(mean) if mean is None or 0 < mean < 1 else fixed(mean)


def seconds_cell(seconds: float | None) -> Cell:
    return fixed(seconds, 2 if seconds is None or seconds < 100 else 0)


def p_cell(p: float | None) -> Cell:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def target_cell(row: Figures) -> Cell:
    if row["target"] is None:
        return None
    return format_cost(row["target"]) + ("*" if row["bks"] is None else "")


def marked(cell: Cell, comparable: bool, best: bool = False) -> Cell:
    if cell is None:
        return None
    if not comparable:
        return bracketed(cell)
    return Strong(cell) if best else cell


def with_count(cell: Cell, count: int, runs: int) -> Cell:
    """Says so where a value stands on fewer runs than were planned."""
    return cell if count == runs else f"{cell or ''} ({count}/{runs})".lstrip()


def left_out(row: Figures) -> str:
    """The runs that are in no mean, by their cause."""
    return ", ".join(f"{row[kind]} {kind.replace('_', '-')}" for kind in LEFT_OUT if row[kind])
