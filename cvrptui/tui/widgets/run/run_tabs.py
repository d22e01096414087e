"""The tabs beside a run's map, and below them the stops of the highlighted route."""

from textual.app import ComposeResult
from textual.containers import Container

from cvrptui.experiment.results import RunDetails
from cvrptui.tui.display.run_description import describe_itinerary
from cvrptui.tui.display.styled_text import set_titles, styled_line
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.route_rows import RouteRow
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.widgets.common.bars import TabBar
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.run.pool_table import PoolTable
from cvrptui.tui.widgets.run.routes_panel import RoutesPanel
from cvrptui.tui.widgets.run.timeline_panel import TimelinePanel
from cvrptui.tui.widgets.run.unserved_table import UnservedTable

_TITLES = {
    "routes": "Routes",
    "timeline": "Times",
    "unserved": "Left out",
    "details": "Details",
    "pool": "Pool",
    "log": "Log",
}


class RunTabs(Container):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(id="side")
        self.tab = "routes"
        self.offered = ["routes", "details"]
        self.routes, self.timeline = RoutesPanel(appearance), TimelinePanel(appearance)
        self.unserved, self.pool = UnservedTable(appearance), PoolTable(appearance)
        self._shown: ShownSolution | None = None

    @property
    def route(self) -> RouteRow | None:
        """The highlighted one, on the tabs that list routes."""
        return {"routes": self.routes.current, "timeline": self.timeline.current}.get(self.tab)

    def compose(self) -> ComposeResult:
        yield TabBar("screen.show_tab")
        with Container(id="panes"):
            yield from (self.routes, self.timeline, self.unserved, self.pool)
            yield TextPanel(id="log")
            yield TextPanel(id="details")
        yield TextPanel(id="stops")

    def offer(self, details: RunDetails, best: ShownSolution | None) -> None:
        """The tab in front stays, though the run may since have served all its stops."""
        wanted = {
            "timeline": best and best.problem.instance.has_travel_times,
            "unserved": best and best.unserved,
            "pool": details.alternatives,
            "log": details.log,
        }
        self.offered = [tab for tab in _TITLES if wanted.get(tab, True) or tab == self.tab]
        self._show_bar()

    def show_tab(self, tab: str) -> None:
        route, self.tab = self.route, tab
        self._show_bar()
        for name in _TITLES:
            self.query_one(f"#{name}").set_class(name != tab, "-hidden")
        if route and route.schedule:
            self.routes.move_to_row(route.number)
            self.timeline.move_to_row(route.number)

    def show_solution(self, shown: ShownSolution) -> None:
        self._shown = shown
        self.routes.show_solution(shown)
        self.unserved.show_solution(shown)
        if shown.problem.instance.has_travel_times:
            self.timeline.show_solution(shown)

    def describe_highlighted(self) -> None:
        title, text = "Stops", ""
        if self._shown and self.route and self.route.schedule:
            text = describe_itinerary(self._shown.problem, self.route.schedule)
        elif self.tab == "unserved" and (stop := self.unserved.current):
            title, text = "Why", f"{stop['name']}: {stop['detail']}."
        panel = self.query_one("#stops", TextPanel)
        panel.display = bool(text)
        set_titles(panel, [title])
        panel.show(styled_line(text))

    def _show_bar(self) -> None:
        self.query_one(TabBar).show({tab: _TITLES[tab] for tab in self.offered}, self.tab)
