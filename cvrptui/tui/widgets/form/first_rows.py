"""The first rows of an instance's file, with the role of each column under its header."""

from collections.abc import Mapping, Sequence
from functools import partial

from cvrptui.problem.instance import Instance
from cvrptui.problem.text import format_amount
from cvrptui.tui.display.formatting import format_hidden_columns
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of, scroll_to_column
from cvrptui.tui.widgets.table.table import RowTable

Row = Sequence[str]

_MAX_COLUMN_WIDTH = 20
_NODES_SHOWN = 20


class FirstRows(RowTable[Row], can_focus=False):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, id="first-rows", identity=tuple, empty="Reading…")
        self._first_column = self._wanted_column = 0

    def show_table(self, headers: Sequence[str], rows: Sequence[Row], roles: Mapping[str, str]) -> None:
        """`roles` maps a role to its header. Columns without a role are dimmed."""
        self.columns = []
        for place, header in enumerate(headers):
            role = ", ".join(role for role, its_header in roles.items() if its_header == header)
            heading = [header, f"({role})" if role else ""] if roles else [header]
            width = max_width_of([*heading, *(row[place] for row in rows if place < len(row))])
            cell = partial(_cell, place, "foreground" if role or not roles else "muted")
            self.columns.append(
                WidgetColumn(
                    header, min(max(width, 1), _MAX_COLUMN_WIDTH), cell, max_width=width, heading=heading
                )
            )
        self.empty = "No rows to show."
        self.show(rows)

    def show_nodes(self, instance: Instance) -> None:
        """For a file that is not a table."""
        nodes = range(min(len(instance.demands), _NODES_SHOWN))
        columns = {"node": [instance.labels[node] if instance.labels else str(node + 1) for node in nodes]}
        if instance.coordinates is not None:
            axes = ("lat", "lon") if instance.is_on_globe else ("x", "y", "z")
            for axis, values in zip(axes, instance.coordinates[:_NODES_SHOWN].T, strict=False):
                columns[axis] = list(map(format_amount, values))
        columns["demand"] = list(map(format_amount, instance.demands[:_NODES_SHOWN]))
        self.show_table(list(columns), list(zip(*columns.values(), strict=True)), {})

    def reveal(self, header: str) -> None:
        """Scroll sideways to that column, if there is one."""
        places = (place for place, column in enumerate(self.columns) if column.title == header)
        self._wanted_column = next(places, self._wanted_column)
        self.redraw()

    def _columns_to_fit(self) -> Sequence[WidgetColumn[Row]]:
        wanted = min(self._wanted_column, max(len(self.columns) - 1, 0))
        self._first_column = scroll_to_column(self.columns, self._first_column, wanted, self._inner_width)
        return self.columns[self._first_column :]

    def _is_under_cursor(self, column: WidgetColumn[Row]) -> bool:
        return False

    def _show_count(self) -> None:
        before = self._first_column
        set_titles(
            self, None, [format_hidden_columns(before, len(self.columns) - before - len(self._column_widths))]
        )


def _cell(place: int, tone: str, row: Row) -> StyledText:
    return StyledText(row[place] if place < len(row) else "", tone)
