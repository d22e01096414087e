"""The table of instances × solvers or generators, with a cursor on one cell."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from cvrptui.bounds.certificate import format_lower_bound
from cvrptui.problem.text import format_cost
from cvrptui.tui.display.formatting import format_data_set_name, format_hidden_columns
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.pivot import Pivot, PivotCell, PivotRow, TotalCell
from cvrptui.tui.model.tracked_batch import RunEntry
from cvrptui.tui.widgets.batch.pivot_cells import Figure, format_cell, sort_by_figure
from cvrptui.tui.widgets.batch.pivot_headings import make_headings
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of, scroll_to_column, width_needed
from cvrptui.tui.widgets.table.table import RowTable

_MIN_CELL_WIDTH = len("12.34%*")
_CELLS_MEASURED = 700  # for the headings; a later cell that is wider widens its column once it is in view
_MAX_FOOTER_ROWS = 5  # more totals than this scroll with the other rows


class PivotTable(RowTable[PivotRow]):
    """The instance, its BKS and its bound stay in view while the solvers' columns scroll sideways."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "move_across(-1)", "Left", show=False),
        Binding("right,l", "move_across(1)", "Right", show=False),
        Binding("u", "next_figure", "Cost/gap", tooltip="Show costs, gaps or certified gaps"),
    ]

    def __init__(self, appearance: Appearance, *, id: str, empty: str) -> None:
        super().__init__(appearance, id=id, identity=lambda row: row.name, search_text=lambda row: row.name)
        self._if_empty = empty
        self._pivot = Pivot()
        self._figures: list[Figure] = ["cost"]  # those that the pivot has, with the default first
        self._chosen_figure: Figure | None = None
        self._pinned: list[WidgetColumn[PivotRow]] = []
        self._solver_columns: list[WidgetColumn[PivotRow]] = []
        self._cursor_column = 0  # an index into the solvers' columns
        self._first_column = 0  # the first of them in view

    @property
    def entry(self) -> RunEntry | None:
        """The run behind the highlighted cell."""
        cell = self.current.cells.get(self._pivot.columns[self._cursor_column]) if self.current else None
        return cell.entry if isinstance(cell, PivotCell) else None

    @property
    def data_set(self) -> str | None:
        """The data set that the highlighted row stands for."""
        return self.current.data_set if self.current else None

    def switch_list(self, opening: bool) -> None:
        super().switch_list(opening)
        self.empty = ""

    def show_pivot(self, pivot: Pivot) -> None:
        self._pivot, self.empty, self._figures = pivot, self._if_empty, _list_figures(pivot)
        self._cursor_column = max(0, min(self._cursor_column, len(pivot.columns) - 1))
        self._make_columns()
        self.footer = pivot.totals if len(pivot.totals) <= _MAX_FOOTER_ROWS else ()
        self.show(pivot.rows if self.footer else pivot.rows + pivot.totals)
        self.post_message(self.Moved(self))  # the cell may stand for another run now

    def redraw(self) -> None:
        super().redraw()
        pivot, before = self._pivot, self._first_column
        shown = [column for column, _ in self._column_widths if column in self._solver_columns]
        hidden = format_hidden_columns(before, len(pivot.columns) - before - len(shown) if self.rows else 0)
        title = f"Mean {self._figure}{' of walks' if pivot.walked else ''}"
        place = StyledText(f" in {pivot.data_set}" if pivot.data_set else "", "primary")
        set_titles(self, [title, place, "  " if hidden.text else "", hidden] if self.rows else [])

    def on_resize(self) -> None:
        self._make_columns()  # RowTable's own handler, which redraws, runs after this one

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and (column := self._column_at(offset.x)) in self._solver_columns:
            self.action_move_across(self._solver_columns.index(column) - self._cursor_column)

    def action_move_across(self, step: int) -> None:
        self._cursor_column = max(0, min(self._cursor_column + step, len(self._pivot.columns) - 1))
        self.redraw()
        self.post_message(self.Moved(self))

    def action_next_figure(self) -> None:
        self._chosen_figure = self._figures[(self._figures.index(self._figure) + 1) % len(self._figures)]
        self.show_pivot(self._pivot)

    @property
    def _figure(self) -> Figure:
        return self._chosen_figure if self._chosen_figure in self._figures else self._figures[0]

    def _make_columns(self) -> None:
        pivot, figure = self._pivot, self._figure
        names = max_width_of((_name_cell(row).text for row in pivot.rows + pivot.totals), "Instance")
        instance = WidgetColumn[PivotRow](
            "Instance", min(names, 30), _name_cell, _sort_by_name, max_width=names
        )
        references = [
            *_reference_column("BKS", pivot, lambda row: row.bks, format_cost),
            *_reference_column("Bound", pivot, lambda row: row.lower_bound, format_lower_bound),
        ]
        self._pinned = [instance, *(references[::-1] if figure == "certified gap" else references)]
        cells = [partial(format_cell, key, figure) for key in pivot.columns]
        sample = pivot.rows[: _CELLS_MEASURED // max(len(cells), 1)] + pivot.totals
        widths = [max(_MIN_CELL_WIDTH, max_width_of(cell(row).text for row in sample)) for cell in cells]
        # The room allows for a scrollbar, so that the headings stay as they are when one appears.
        headings = make_headings(pivot.columns, widths, self.size.width - 1 - width_needed([instance]))
        self._solver_columns = [
            WidgetColumn(
                key,
                max(width, max_width_of(lines)),
                cell,
                partial(sort_by_figure, key, figure),
                align_right=True,
                # Where there is room, a space stands above the cells' marks.
                heading=[f"{line} " for line in lines] if max_width_of(lines) < width else lines,
            )
            for key, cell, width, lines in zip(pivot.columns, cells, widths, headings, strict=True)
        ]
        self.columns = [*self._pinned, *self._solver_columns]

    def _columns_to_fit(self) -> Sequence[WidgetColumn[PivotRow]]:
        """The BKS and the bound make way if all solvers then fit. Otherwise the solvers scroll."""
        solvers, width = self._solver_columns, self._inner_width
        choices = (self._pinned[:count] for count in (3, 2, 1))
        pinned = next((each for each in choices if width_needed(each + solvers) <= width), self._pinned[:2])
        room = width - width_needed(pinned) + 1
        self._first_column = scroll_to_column(solvers, self._first_column, self._cursor_column, room)
        return [*pinned, *solvers[self._first_column :][: max(room // _MIN_CELL_WIDTH, 1)]]

    def _is_under_cursor(self, column: WidgetColumn[PivotRow]) -> bool:
        return column in self._solver_columns[self._cursor_column :][:1]


def _list_figures(pivot: Pivot) -> list[Figure]:
    if pivot.has_gaps:
        return ["gap", "cost", "certified gap"] if pivot.has_bounds else ["gap", "cost"]
    return ["certified gap", "cost"] if pivot.has_bounds else ["cost"]


def _reference_column(
    title: str, pivot: Pivot, cost_of: Callable[[PivotRow], float | None], write: Callable[[float], str]
) -> list[WidgetColumn[PivotRow]]:
    """A column of the costs that gaps are measured from, or none if no row has such a cost."""

    def cell(row: PivotRow) -> StyledText:
        return StyledText("" if (cost := cost_of(row)) is None else write(cost), "muted")

    costs = [cost for cost in map(cost_of, pivot.rows) if cost is not None]
    if not costs:
        return []
    return [WidgetColumn(title, max_width_of([write(max(costs))], title), cell, cost_of, align_right=True)]


def _name_cell(row: PivotRow) -> StyledText:
    return format_data_set_name(row.name) if row.data_set else StyledText(row.name)


def _sort_by_name(row: PivotRow) -> tuple[int, str] | None:
    """Totals go last, and the instances of a data set go by their numbers."""
    if any(isinstance(cell, TotalCell) for cell in row.cells.values()):
        return None
    return row.index, row.name
