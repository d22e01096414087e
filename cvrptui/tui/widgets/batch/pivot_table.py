"""Instances × solvers or generators, with a cursor on one cell."""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from cvrptui.tui.display.formatting import (
    format_gap,
    format_optional_cost,
)
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.pivot import Pivot, PivotCell, PivotRow
from cvrptui.tui.model.tracked_batch import RunEntry
from cvrptui.tui.widgets.table.columns import Column, max_width_of
from cvrptui.tui.widgets.table.table import Table

_PINNED = 2  # the instance and its BKS stay while the other columns scroll
_WIDEST_HEADING = 24


class PivotTable(Table[PivotRow]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "across(-1)", "Left", show=False),
        Binding("right,l", "across(1)", "Right", show=False),
        Binding("u", "units", "Cost/gap", tooltip="Show costs or gaps"),
    ]

    def __init__(self, appearance: Appearance, *, id: str, empty: str) -> None:
        super().__init__(appearance, id=id, identity=lambda row: row.name, search_text=lambda row: row.name)
        self._if_empty = empty
        self._pivot = Pivot()
        self._as_costs = False
        self._across = 0  # the cursor's place among the pivot's columns
        self._first = 0  # the first of them in view

    @property
    def entry(self) -> RunEntry | None:
        cell = self.current.cells.get(self._pivot.columns[self._across]) if self.current else None
        return cell.entry if cell else None

    def show_pivot(self, pivot: Pivot) -> None:
        self._pivot, self.empty = pivot, self._if_empty
        self._across = max(0, min(self._across, len(pivot.columns) - 1))
        names = max_width_of((row.name for row in pivot.rows), "Instance")
        bks = max_width_of((format_optional_cost(row.bks) for row in pivot.rows), "BKS")
        width = (
            max(9, bks + 5)
            if self._as_costs or not all(row.bks for row in pivot.rows[:-1] or pivot.rows)
            else 9
        )
        self.columns = [
            Column("Instance", min(names, 30), lambda row: row.name, lambda row: row.name, max_width=names),
            Column(
                "BKS",
                bks,
                lambda row: StyledText(format_optional_cost(row.bks), "muted"),
                lambda row: row.bks,
                align_right=True,
            ),
            *(
                Column(
                    heading,
                    max(width, min(max_width_of([heading]), _WIDEST_HEADING)),
                    partial(self._cell, key),
                    partial(_order, key),
                    align_right=True,
                )
                for key, heading in zip(pivot.columns, _headings(pivot.columns), strict=True)
            ),
        ]
        self.show(pivot.rows)
        self.post_message(self.Moved(self))  # the cell may stand for another run now

    def redraw(self) -> None:
        super().redraw()
        hidden = len(self.columns) - len(self._column_widths) - self._first if self.rows else 0
        title = (
            f"Mean {'cost' if self._as_costs else 'gap'}{' where the tree walk ended' * self._pivot.walked}"
        )
        more = f"  ◂ {self._first} more" * bool(self._first) + f"  {hidden} more ▸" * (hidden > 0)
        set_titles(self, [title, StyledText(more, "warning")])

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and (column := self._column_at(offset.x)) in self.columns[_PINNED:]:
            self.action_across(self.columns.index(column) - _PINNED - self._across)

    def action_across(self, step: int) -> None:
        self._across = max(0, min(self._across + step, len(self._pivot.columns) - 1))
        self.redraw()
        self.post_message(self.Moved(self))

    def action_units(self) -> None:
        self._as_costs = not self._as_costs
        self.show_pivot(self._pivot)

    def _columns_to_fit(self) -> Sequence[Column[PivotRow]]:
        """Scrolls sideways by whole columns, as far as the cursor needs."""
        pinned, rest = self.columns[:_PINNED], self.columns[_PINNED:]
        room = self._inner_width - 1 - sum(column.min_width + 1 for column in pinned)
        self._first = min(self._first, self._across) if sum(c.min_width + 1 for c in rest) > room else 0
        while (
            self._first < self._across
            and sum(c.min_width + 1 for c in rest[self._first : self._across + 1]) > room
        ):
            self._first += 1
        return [*pinned, *rest[self._first : self._first + max(room // 8, 1)]]

    def _is_under_cursor(self, column: Column[PivotRow]) -> bool:
        return column in self.columns[_PINNED + self._across :][:1]

    def _cell(self, key: str, row: PivotRow) -> StyledText:
        cell = row.cells.get(key)
        if cell is None:
            return StyledText("")
        if cell.cost is None and cell.gap is None:
            return (
                StyledText("✗ ", "error")
                if cell.bad
                else StyledText("● ", "primary")
                if cell.running
                else StyledText("· ", "muted")
            )
        mark = "●" if cell.running else "!" if cell.bad else "~" if cell.short else " "
        if cell.running or cell.bad:
            return StyledText(self._value(cell) + mark, "primary" if cell.running else "error")
        best = cell.comparable and cell.cost is not None and cell.cost == row.lowest
        tone = "success" if best else "foreground" if cell.comparable else "muted"
        return StyledText(self._value(cell) + ("*" if best and not cell.short else mark), tone)

    def _value(self, cell: PivotCell) -> str:
        if cell.cost is None or (cell.gap is not None and not self._as_costs):
            return format_gap(cell.gap, cell.comparable).text
        return format_optional_cost(cell.cost) if cell.comparable else f"[{format_optional_cost(cell.cost)}]"


def _order(key: str, row: PivotRow) -> float | None:
    cell = row.cells.get(key, PivotCell())
    return None if cell.entry is None else cell.cost if cell.gap is None else cell.gap


def _headings(labels: list[str]) -> list[str]:
    """Without the words that all begin with. A space follows each, above the cells' marks."""
    columns = zip(*(label.split(" ")[:-1] for label in labels), strict=False)
    shared = len(list(takewhile(lambda words: len(set(words)) == 1 < len(words), columns)))
    return [" ".join(label.split(" ")[shared:]) + " " for label in labels]
