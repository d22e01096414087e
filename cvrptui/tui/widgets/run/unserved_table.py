"""The stops that a solution leaves out, each with its reason."""

from cvrptui.report.plan import UnservedStop
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.table import RowTable


class UnservedTable(RowTable[UnservedStop]):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(
            appearance,
            id="unserved",
            identity=lambda stop: stop["customer"],
            search_text=lambda stop: f"{stop['name']} {stop['reason']}",
            empty="Every stop is served.",
        )

    def show_solution(self, shown: ShownSolution) -> None:
        """The required stops come first."""
        stops = sorted(shown.unserved, key=lambda stop: stop["prize"] is not None)
        names = max_width_of((stop["name"] for stop in stops), "Stop")
        reasons = max_width_of((stop["reason"] for stop in stops), "Reason")
        self.columns = [
            WidgetColumn("Stop", 4, lambda stop: stop["name"], lambda stop: stop["name"], max_width=names),
            WidgetColumn("Reason", reasons, _reason_cell, lambda stop: stop["reason"]),
        ]
        self.show(stops)


def _reason_cell(stop: UnservedStop) -> StyledText:
    return StyledText(stop["reason"], "warning" if stop["prize"] is None else "muted")
