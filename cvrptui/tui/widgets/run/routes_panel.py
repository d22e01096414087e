"""A solution's routes, with their vehicles, loads and lengths."""

from collections.abc import Callable, Iterator
from functools import partial

from cvrptui.problem.text import format_amount, format_cost
from cvrptui.report.plan import load_kinds
from cvrptui.sketch.look import series_letter
from cvrptui.tui.display.formatting import draw_meter
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.route_rows import RouteRow, name_stop
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.table import RowTable

_METER_WIDTH = 10
_LONGEST_NAME = 20


class RouteRowTable(RowTable[RouteRow]):
    """A table with a row for each route, which the filter finds by its vehicle or any of its stops."""

    def __init__(self, appearance: Appearance, id: str) -> None:
        super().__init__(
            appearance,
            id=id,
            identity=lambda row: row.number,
            search_text=self._list_names,
            empty="No solution.",
        )
        self._solution: ShownSolution | None = None

    def _name_columns(self, rows: list[RouteRow]) -> Iterator[WidgetColumn[RouteRow]]:
        yield WidgetColumn("Route", max(5, len(str(len(rows))) + 2), self._label_cell)
        if any(row.vehicle for row in rows):
            width = min(max_width_of((row.vehicle for row in rows), "Vehicle"), _LONGEST_NAME)
            yield WidgetColumn(
                "Vehicle", 7, lambda row: row.vehicle, lambda row: row.vehicle, max_width=width
            )

    def _list_names(self, row: RouteRow) -> str:
        if not (self._solution and row.schedule):
            return ""
        problem = self._solution.problem
        return " ".join([*(name_stop(problem, stop) for stop in row.schedule.customers), row.vehicle])

    def _route_colour(self, row: RouteRow) -> str:
        return "muted" if row.number is None else self.appearance.look.series(row.number) or "foreground"

    def _label_cell(self, row: RouteRow) -> StyledText:
        if row.number is None:
            return StyledText("all")
        return StyledText(f"{series_letter(row.number)} {row.number + 1}", self._route_colour(row))


class RoutesPanel(RouteRowTable):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, "routes")

    def show_solution(self, shown: ShownSolution) -> None:
        self._solution, rows = shown, shown.route_rows
        self.columns = [*self._name_columns(rows), *self._figure_columns(shown)]
        self.show(rows)

    def _figure_columns(self, shown: ShownSolution) -> Iterator[WidgetColumn[RouteRow]]:
        rows, kinds = shown.route_rows, load_kinds(shown.problem.instance)

        def column(
            title: str, figure: Callable[[RouteRow], float], text: Callable[[float], str], drop_order: int = 0
        ) -> WidgetColumn[RouteRow]:
            width = max_width_of((text(figure(row)) for row in rows), title)
            return WidgetColumn(
                title, width, lambda row: text(figure(row)), figure, align_right=True, drop_order=drop_order
            )

        yield column("Stops", lambda row: row.stops, str)
        if any(row.trips > 1 for row in rows if row.schedule):
            yield column("Trips", lambda row: row.trips, str, drop_order=3)
        # Where the vehicles or the kinds of load differ, the share says more than the amounts.
        amounts_go = 2 if len(kinds) > 1 or any(row.vehicle for row in rows) else 0
        for kind, name in enumerate(kinds):
            yield column(name if len(kinds) > 1 else "Load", partial(_load, kind), format_amount, amounts_go)
        yield WidgetColumn("Full", 4, _fill_cell, align_right=True, drop_order=1)
        yield WidgetColumn("", _METER_WIDTH, self._meter_cell, drop_order=5)
        yield column("Length", lambda row: row.length, format_cost)
        if any(row.cost != row.length for row in rows):
            yield column("Cost", lambda row: row.cost, format_cost, drop_order=4)

    def _meter_cell(self, row: RouteRow) -> StyledText:
        filled, _ = draw_meter(row.fill, _METER_WIDTH, self.appearance.look)
        return StyledText(filled, self._route_colour(row))


def _load(kind: int, row: RouteRow) -> float:
    return row.loads[kind]


def _fill_cell(row: RouteRow) -> StyledText:
    return StyledText(f"{row.fill:.0%}", "error" if round(row.fill, 9) > 1 else "muted")
