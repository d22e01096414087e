"""A line for each vehicle, which shows when it drives, serves and waits."""

from collections.abc import Sequence
from dataclasses import replace

from cvrptui.sketch.timeline import Timeline
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.route_rows import RouteRow
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.widgets.run.routes_panel import RouteRowTable
from cvrptui.tui.widgets.table.columns import WidgetColumn, width_needed


class TimelinePanel(RouteRowTable):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, "timeline")
        self._timeline: Timeline | None = None

    def show_solution(self, shown: ShownSolution) -> None:
        self._solution, rows = shown, [row for row in shown.route_rows if row.schedule]
        self._timeline = Timeline(shown.problem.instance, shown.verdict.schedules)
        self.columns = [
            replace(column, min_width=max(column.min_width, column.max_width))
            for column in self._name_columns(rows)
        ]
        self.show(rows)

    def _columns_to_fit(self) -> Sequence[WidgetColumn[RouteRow]]:
        """The days take all the room that the names leave."""
        timeline, width = self._timeline, self._inner_width - width_needed(self.columns) - 1
        if timeline is None or width < 1:
            return self.columns
        set_titles(self, [timeline.legend(self.appearance.look)])

        def day(row: RouteRow) -> StyledText:
            assert row.schedule
            return StyledText(
                timeline.draw(row.schedule, width, self.appearance.look), self._route_colour(row)
            )

        return [*self.columns, WidgetColumn("Day", width, day, heading=[timeline.caption(width)])]
