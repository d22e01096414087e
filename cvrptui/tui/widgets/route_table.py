"""A solution's routes, with their loads and lengths."""

from typing import NamedTuple

from cvrptui.problem.text import format_amount
from cvrptui.sketch.look import series_letter
from cvrptui.tui import spelling
from cvrptui.tui.context import look_of
from cvrptui.tui.model.solution import Solution
from cvrptui.tui.theme import Toned
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.table import Table

_METER = 10


class RouteRow(NamedTuple):
    number: int | None  # from 0; None for the row of all routes
    stops: int
    load: float
    length: float
    fill: float


class RouteTable(Table[RouteRow]):
    def __init__(self) -> None:
        super().__init__(
            id="routes", identity=lambda row: row.number, words=self._stops, empty="No solution."
        )
        self._solution: Solution | None = None

    def show_solution(self, solution: Solution) -> None:
        self._solution, verdict, capacity = solution, solution.verdict, solution.problem.instance.capacity
        routes = [
            RouteRow(number, len(route), load, length, load / capacity)
            for number, (route, load, length) in enumerate(
                zip(solution.routes, verdict.loads, verdict.lengths, strict=True)
            )
        ]
        load = round(sum(verdict.loads), 9)
        total = RouteRow(
            None, sum(row.stops for row in routes), load, verdict.cost, load / capacity / (len(routes) or 1)
        )
        loads = widest((format_amount(row.load) for row in (total, *routes)), "Load")
        self.columns = [
            Column("Route", max(5, len(str(len(routes))) + 2), self._label),
            Column("Stops", 5, lambda row: str(row.stops), lambda row: row.stops, right=True),
            Column("Load", loads, lambda row: format_amount(row.load), lambda row: row.load, right=True),
            Column(
                "Full",
                4,
                lambda row: Toned(f"{row.fill:.0%}", "error" if row.fill > 1 else "muted"),
                right=True,
                spare=1,
            ),
            Column("", _METER, self._meter, spare=2),
            Column(
                "Length",
                widest([spelling.cost(verdict.cost)], "Length"),
                lambda row: spelling.cost(row.length),
                lambda row: row.length,
                right=True,
            ),
        ]
        self.show([total, *routes])

    def itinerary(self) -> str:
        """The highlighted route's stops, under the user's own names where it has them."""
        return self._stops(self.current) if self.current else ""

    def _stops(self, row: RouteRow) -> str:
        if self._solution is None or row.number is None or row.number >= len(self._solution.routes):
            return ""
        names = self._solution.problem.instance.labels or ()
        return " → ".join(
            names[stop] if 0 < stop < len(names) else str(stop) for stop in self._solution.routes[row.number]
        )

    def _tone(self, row: RouteRow) -> str:
        return "muted" if row.number is None else look_of(self).series(row.number) or "foreground"

    def _label(self, row: RouteRow) -> Toned:
        return (
            Toned("all")
            if row.number is None
            else Toned(f"{series_letter(row.number)} {row.number + 1}", self._tone(row))
        )

    def _meter(self, row: RouteRow) -> Toned:
        return Toned(spelling.meter(row.fill, _METER, look_of(self))[0], self._tone(row))
