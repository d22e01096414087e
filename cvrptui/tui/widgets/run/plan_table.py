"""Every stop of a plan that is being edited, route by route."""

from collections.abc import Iterator

from cvrptui.problem.text import format_clock
from cvrptui.sketch.look import series_letter
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.edited_plan import EditedPlan, PlanRow
from cvrptui.tui.model.route_rows import name_stop
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.table import RowTable


class PlanTable(RowTable[PlanRow]):
    def __init__(self, appearance: Appearance, plan: EditedPlan) -> None:
        super().__init__(appearance, id="plan", identity=lambda row: row.stop, search_text=self._stop_name)
        self._plan = plan
        self._places: dict[int, int] = {}  # of each route's number among the routes, which gives its colour
        self._marks: dict[int | None, StyledText] = {}

    def show_plan(self, plan: EditedPlan) -> None:
        self._plan, self._places = plan, {number: at for at, number in enumerate(plan.solution.numbers)}
        self._marks = {each.stop: StyledText("✗", "error") for each in plan.verdict.violations}
        self.columns = list(self._make_columns())
        self.show(plan.rows)

    @property
    def route_place(self) -> int | None:
        """Of the highlighted stop's route."""
        return self._places.get(self.current.route or 0) if self.current else None

    def _make_columns(self) -> Iterator[WidgetColumn[PlanRow]]:
        plan, instance = self._plan, self._plan.problem.instance
        yield WidgetColumn(
            "Route", max(5, len(str(max(plan.solution.numbers, default=0))) + 2), self._route_cell
        )
        yield WidgetColumn("#", 2, lambda row: str(row.place or ""), align_right=True, drop_order=1)
        widest = min(max_width_of(map(self._stop_name, plan.rows), "Stop"), 40)
        yield WidgetColumn("Stop", min(widest, 10), self._stop_name, self._stop_name, max_width=widest)
        if instance.has_travel_times:
            yield WidgetColumn("Time", 5, self._time_cell, align_right=True)
        yield WidgetColumn("", 6, self._state_cell)

    def _stop_name(self, row: PlanRow) -> str:
        return name_stop(self._plan.problem, row.stop)

    def _route_cell(self, row: PlanRow) -> StyledText:
        if row.route is None:
            return StyledText("none", "warning")
        place = self._places[row.route]
        return StyledText(
            f"{series_letter(place)} {row.route}", self.appearance.look.series(place) or "foreground"
        )

    def _time_cell(self, row: PlanRow) -> str:
        instance = self._plan.problem.instance
        if row.visit is None:
            return ""
        return (
            format_clock(int(row.visit.start))
            if instance.has_clock
            else instance.format_time(row.visit.start)
        )

    def _state_cell(self, row: PlanRow) -> StyledText:
        if row.route in self._plan.locked:
            return StyledText("locked", "accent")
        return self._marks.get(row.stop, StyledText(""))
