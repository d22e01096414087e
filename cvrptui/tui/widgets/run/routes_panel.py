"""A solution's routes, with their loads and lengths."""

from typing import NamedTuple

from cvrptui.problem.text import format_amount
from cvrptui.sketch.look import series_letter
from cvrptui.tui.display.formatting import (
    draw_meter,
    format_optional_cost,
)
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.widgets.table.columns import Column, max_width_of
from cvrptui.tui.widgets.table.table import RowTable

_METER_WIDTH = 10


class RouteRow(NamedTuple):
    number: int | None  # from 0; None for the row of all routes
    stops: int
    load: float
    length: float
    fill: float  # the load as a share of the capacity


class RoutesPanel(RowTable[RouteRow]):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(
            appearance,
            id="routes",
            identity=lambda row: row.number,
            search_text=self._list_stops,
            empty="No solution.",
        )
        self._solution: ShownSolution | None = None

    def show_solution(self, solution: ShownSolution) -> None:
        self._solution, verdict, instance = solution, solution.verdict, solution.problem.instance
        figures = zip(solution.routes, verdict.loads, verdict.lengths, strict=True)
        routes = [
            RouteRow(number, len(route), load, length, load / instance.capacity)
            for number, (route, load, length) in enumerate(figures)
        ]
        stops = [stop for route in solution.routes for stop in route]
        load = instance.load_of([stop for stop in stops if 0 < stop <= instance.customers])
        total = RouteRow(
            None, len(stops), load, verdict.distance, load / instance.capacity / max(len(routes), 1)
        )
        loads = max_width_of((format_amount(row.load) for row in (total, *routes)), "Load")
        self.columns = [
            Column("Route", max(5, len(str(len(routes))) + 2), self._label_cell),
            Column("Stops", 5, lambda row: str(row.stops), lambda row: row.stops, align_right=True),
            Column(
                "Load", loads, lambda row: format_amount(row.load), lambda row: row.load, align_right=True
            ),
            Column(
                "Full",
                4,
                lambda row: StyledText(f"{row.fill:.0%}", "error" if row.fill > 1 else "muted"),
                align_right=True,
                drop_order=1,
            ),
            Column("", _METER_WIDTH, self._meter_cell, drop_order=2),
            Column(
                "Length",
                max_width_of([format_optional_cost(verdict.distance)], "Length"),
                lambda row: format_optional_cost(row.length),
                lambda row: row.length,
                align_right=True,
            ),
        ]
        self.show([total, *routes])

    def describe_itinerary(self) -> str:
        """The highlighted route's stops, under the user's own names where it has them."""
        stops = self._list_stops(self.current) if self.current else ""
        if not (stops and self._solution):
            return ""
        return f"{stops}, and the route ends there" if self._solution.problem.instance.open_routes else stops

    def _list_stops(self, row: RouteRow) -> str:
        if self._solution is None or row.number is None or row.number >= len(self._solution.routes):
            return ""
        names = self._solution.problem.instance.labels or ()
        return " → ".join(
            names[stop] if 0 < stop < len(names) else str(stop) for stop in self._solution.routes[row.number]
        )

    def _route_colour(self, row: RouteRow) -> str:
        return "muted" if row.number is None else self.appearance.look.series(row.number) or "foreground"

    def _label_cell(self, row: RouteRow) -> StyledText:
        return (
            StyledText("all")
            if row.number is None
            else StyledText(f"{series_letter(row.number)} {row.number + 1}", self._route_colour(row))
        )

    def _meter_cell(self, row: RouteRow) -> StyledText:
        return StyledText(
            draw_meter(row.fill, _METER_WIDTH, self.appearance.look)[0], self._route_colour(row)
        )
