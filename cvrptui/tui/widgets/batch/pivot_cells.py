"""How the cells of a pivot are written: a figure, followed by a mark or a space."""

from typing import Literal

from cvrptui.report.tables.cells import BORROWED_MARK
from cvrptui.tui.display.formatting import (
    format_certified,
    format_gap,
    format_mean_cost,
    format_optional_cost,
)
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.model.pivot import PivotCell, PivotRow, TotalCell

Figure = Literal["gap", "certified gap", "cost"]


def format_cell(column: str, figure: Figure, row: PivotRow) -> StyledText:
    cell = row.cells.get(column)
    if cell is None:
        return StyledText("")
    if isinstance(cell, TotalCell):
        return _format_total(cell)
    text, tone = _format_figure(cell, figure, of_data_set=row.data_set is not None)
    if cell.running:
        return StyledText(f"{text}●" if text else "● ", "primary")
    if cell.failed:
        return StyledText(f"{text}!" if text else "✗ ", "error")
    if not text:
        return StyledText("· ", "muted")
    mark = "~" if cell.incomplete else "*" if cell.best else " "
    return StyledText(text + mark, "success" if cell.best and tone == "foreground" else tone)


def sort_by_figure(column: str, figure: Figure, row: PivotRow) -> float | None:
    cell = row.cells.get(column)
    if not isinstance(cell, PivotCell):
        return None
    return {"gap": cell.gap, "certified gap": cell.certified_gap, "cost": cell.cost}[_known(cell, figure)]


def _known(cell: PivotCell, figure: Figure) -> Figure:
    """The certified gap stands in for a gap that is not known, and the cost for either."""
    if figure == "gap" and cell.gap is not None:
        return "gap"
    return "certified gap" if figure != "cost" and cell.certified_gap is not None else "cost"


def _format_figure(cell: PivotCell, figure: Figure, of_data_set: bool) -> StyledText:
    figure, tone = _known(cell, figure), "foreground" if cell.comparable else "muted"
    if figure == "gap":
        return StyledText(format_gap(cell.gap, cell.comparable).text, tone)
    if figure == "certified gap":
        return format_certified(cell.certified_gap, cell.optimal)
    cost = format_mean_cost(cell.cost) if of_data_set else format_optional_cost(cell.cost)
    return StyledText(cost if cell.comparable or not cost else f"[{cost}]", tone)


def _format_total(cell: TotalCell) -> StyledText:
    if cell.runs is not None:
        return StyledText(f"{cell.runs:,} ", "error" if cell.runs else "muted")
    if cell.gap is None:
        return StyledText("apart ", "warning")
    mark = BORROWED_MARK if cell.borrowed else " "
    if cell.certified:
        text, tone = format_certified(cell.gap, cell.optimal)
        return StyledText(text + mark, tone)
    return StyledText(format_gap(cell.gap).text + mark)
