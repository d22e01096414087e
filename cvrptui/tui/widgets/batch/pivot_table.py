"""The table of instances × solvers or generators, with a cursor on one cell."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from cvrptui.report.tables.cells import BORROWED_MARK
from cvrptui.tui.display.formatting import format_gap, format_hidden_columns, format_optional_cost
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.pivot import Pivot, PivotCell, PivotRow, TotalCell
from cvrptui.tui.model.tracked_batch import RunEntry
from cvrptui.tui.widgets.batch.pivot_headings import make_headings
from cvrptui.tui.widgets.table.columns import Column, max_width_of, scroll_to_column, width_needed
from cvrptui.tui.widgets.table.table import Table

_GAP_WIDTH = len("12.34%")
_MAX_FOOTER_ROWS = 4  # more totals than this scroll with the other rows


class PivotTable(Table[PivotRow]):
    """Its first two columns, the instance and its BKS, stay in view while the others scroll sideways."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "move_across(-1)", "Left", show=False),
        Binding("right,l", "move_across(1)", "Right", show=False),
        Binding("u", "toggle_costs", "Cost/gap", tooltip="Show costs or gaps"),
    ]

    def __init__(self, appearance: Appearance, *, id: str, empty: str) -> None:
        super().__init__(appearance, id=id, identity=lambda row: row.name, search_text=lambda row: row.name)
        self._if_empty = empty
        self._pivot = Pivot()
        self._as_costs = False
        self._cursor_column = 0  # an index into the pivot's columns
        self._first_column = 0  # the first of them in view

    @property
    def entry(self) -> RunEntry | None:
        """The run behind the highlighted cell."""
        cell = self.current.cells.get(self._pivot.columns[self._cursor_column]) if self.current else None
        return cell.entry if isinstance(cell, PivotCell) else None

    def show_pivot(self, pivot: Pivot) -> None:
        self._pivot, self.empty = pivot, self._if_empty
        self._cursor_column = max(0, min(self._cursor_column, len(pivot.columns) - 1))
        self.columns = self._make_columns()
        self.footer = pivot.totals if len(pivot.totals) <= _MAX_FOOTER_ROWS else ()
        self.show(pivot.rows if self.footer else pivot.rows + pivot.totals)
        self.post_message(self.Moved(self))  # the cell may stand for another run now

    def redraw(self) -> None:
        super().redraw()
        shown = [column for column, _ in self._column_widths if column in self.columns[2:]]
        before = self._first_column
        after = len(self._pivot.columns) - before - len(shown) if self.rows else 0
        figure = "cost" if self._as_costs or not any(row.bks for row in self._pivot.rows) else "gap"
        title = f"Mean {figure} of walks" if self._pivot.walked else f"Mean {figure}"
        hidden = format_hidden_columns(before, after)
        set_titles(self, [title, "  " if hidden.text else "", hidden] if self.rows else [])

    def on_resize(self) -> None:
        self.columns = self._make_columns()  # Table's own handler, which redraws, runs after this one

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and (column := self._column_at(offset.x)) in self.columns[2:]:
            self.action_move_across(self.columns[2:].index(column) - self._cursor_column)

    def action_move_across(self, step: int) -> None:
        self._cursor_column = max(0, min(self._cursor_column + step, len(self._pivot.columns) - 1))
        self.redraw()
        self.post_message(self.Moved(self))

    def action_toggle_costs(self) -> None:
        self._as_costs = not self._as_costs
        self.show_pivot(self._pivot)

    def _make_columns(self) -> list[Column[PivotRow]]:
        pivot = self._pivot
        names = max_width_of((row.name for row in pivot.rows + pivot.totals), "Instance")
        instance = Column[PivotRow](
            "Instance", min(names, 30), lambda row: row.name, _sort_by_name, max_width=names
        )
        bks = Column[PivotRow](
            "BKS",
            max_width_of((format_optional_cost(row.bks) for row in pivot.rows), "BKS"),
            lambda row: StyledText(format_optional_cost(row.bks), "muted"),
            lambda row: row.bks,
            align_right=True,
        )
        gaps_only = not self._as_costs and all(row.bks for row in pivot.rows)
        cell_width = _GAP_WIDTH if gaps_only else max(_GAP_WIDTH, bks.min_width + len(".00"))
        # The room allows for a scrollbar, so that the headings stay as they are when one appears.
        headings = make_headings(pivot.columns, cell_width, self.size.width - 1 - width_needed([instance]))
        return [
            instance,
            bks,
            *(
                Column(
                    key,
                    max(cell_width, max_width_of(lines)) + 1,
                    partial(self._format_cell, key),
                    partial(_sort_by_figure, key),
                    align_right=True,
                    heading=[f"{line} " for line in lines],  # the space stands above the cells' marks
                )
                for key, lines in zip(pivot.columns, headings, strict=True)
            ),
        ]

    def _columns_to_fit(self) -> Sequence[Column[PivotRow]]:
        """The BKS makes way if all other columns then fit. Otherwise they scroll to the cursor."""
        pinned, figures = self.columns[:2], self.columns[2:]
        only_bks_too_many = (
            width_needed([*pinned[:1], *figures]) <= self._inner_width < width_needed(self.columns)
        )
        if only_bks_too_many or not any(row.bks for row in self._pivot.rows):
            pinned = pinned[:1]
        room = self._inner_width - width_needed(pinned) + 1
        self._first_column = scroll_to_column(figures, self._first_column, self._cursor_column, room)
        return [*pinned, *figures[self._first_column :][: max(room // _GAP_WIDTH, 1)]]

    def _is_under_cursor(self, column: Column[PivotRow]) -> bool:
        return column in self.columns[2 + self._cursor_column :][:1]

    def _format_cell(self, key: str, row: PivotRow) -> StyledText:
        """A figure, followed by a mark or a space."""
        cell = row.cells.get(key)
        if cell is None:
            return StyledText("")
        if isinstance(cell, TotalCell):
            return _format_total(cell)
        if cell.gap is not None and not self._as_costs:
            figure = format_gap(cell.gap, cell.comparable).text
        elif cell.cost is not None:
            figure = (
                format_optional_cost(cell.cost) if cell.comparable else f"[{format_optional_cost(cell.cost)}]"
            )
        elif cell.running:
            return StyledText("● ", "primary")
        else:
            return StyledText("✗ ", "error") if cell.failed else StyledText("· ", "muted")
        if cell.running:
            return StyledText(f"{figure}●", "primary")
        if cell.failed:
            return StyledText(f"{figure}!", "error")
        mark = "~" if cell.incomplete else "*" if cell.best else " "
        return StyledText(
            figure + mark, "success" if cell.best else "foreground" if cell.comparable else "muted"
        )


def _format_total(cell: TotalCell) -> StyledText:
    if cell.runs is not None:
        return StyledText(f"{cell.runs:,} ", "error" if cell.runs else "muted")
    if cell.gap is None:
        return StyledText("apart ", "warning")
    return StyledText(format_gap(cell.gap).text + (BORROWED_MARK if cell.borrowed else " "))


def _sort_by_name(row: PivotRow) -> str | None:
    """Totals go last."""
    return None if any(isinstance(cell, TotalCell) for cell in row.cells.values()) else row.name


def _sort_by_figure(key: str, row: PivotRow) -> float | None:
    cell = row.cells.get(key)
    if not isinstance(cell, PivotCell):
        return None
    return cell.cost if cell.gap is None else cell.gap
