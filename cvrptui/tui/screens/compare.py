"""Two solutions of one instance, side by side."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from cvrptui.problem.conventions import is_same_cost
from cvrptui.problem.text import counted, format_cost
from cvrptui.sketch.routes import RouteSketch, count_differing_edges
from cvrptui.tui.display.formatting import format_outcome
from cvrptui.tui.display.styled_text import StyledText, set_titles, styled_line
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.map_view import MAP_KEYS, MapView


class CompareView(View):
    ABOUT = "The edges that only one of the two solutions has are drawn solid. Shared ones are dotted."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "v", "toggle_differences", "Routes/differences", tooltip="Show the routes, or the differences"
        ),
        *MAP_KEYS,
    ]

    def __init__(self, session: Session, left: ShownSolution, right: ShownSolution) -> None:
        super().__init__(session)
        self._pairs = [(left, right), (right, left)]
        self._differences = False

    def compose_body(self) -> ComposeResult:
        yield Static(id="headline")
        yield Horizontal(MapView(self.appearance, id="left"), MapView(self.appearance, id="right"))

    def on_mount(self) -> None:
        left, right = self._pairs[0]
        instance, saving = left.problem.instance, left.verdict.cost - right.verdict.cost
        edges = [count_differing_edges(instance, own.solution, other.solution) for own, other in self._pairs]
        lower = (
            "shorter" if all(own.verdict.cost == own.verdict.distance for own in (left, right)) else "cheaper"
        )
        costs = f"the {'right' if saving > 0 else 'left'} is {format_cost(abs(saving))} {lower}"
        if left.problem.rounding != right.problem.rounding:
            costs = f"the roundings differ ({left.problem.rounding}, {right.problem.rounding})"
        elif more := left.verdict.left_out - right.verdict.left_out:
            costs = f"the {'right' if more > 0 else 'left'} serves {counted(abs(more), 'more required stop')}"
        elif is_same_cost(left.verdict.cost, right.verdict.cost):
            costs = "the costs are equal"
        differing = (
            f"{counted(edges[0], 'edge')} only left, {edges[1]} only right"
            if any(edges)
            else "the same edges"
        )
        name = styled_line(f"{left.entry.run.instance.name}  ").stylize("bold")
        self.query_one(Static).update(
            name + styled_line(StyledText(differing, "error" if any(edges) else "success"), f"; {costs}")
        )
        self.action_toggle_differences()

    def on_resize(self) -> None:
        self.call_after_refresh(self._write_titles)  # they are cut to the panels' widths

    def _write_titles(self) -> None:
        for view, (own, _) in zip(self.query(MapView), self._pairs, strict=True):
            fleet = StyledText(f"  {counted(own.verdict.vehicles, 'route')}", "muted")
            fault = StyledText("  infeasible" if own.verdict.faults else "", "error")
            set_titles(view, [own.title], [*format_outcome(own.row), fleet, fault])

    def action_toggle_differences(self) -> None:
        self._differences = not self._differences
        for view, (own, other) in zip(self.query(MapView), self._pairs, strict=True):
            view.show_map(
                RouteSketch(
                    own.problem.instance, own.solution, against=other.solution if self._differences else None
                )
            )

    def on_map_view_viewport_changed(self, event: MapView.ViewportChanged) -> None:
        for view in self.query(MapView):
            view.set_viewport(event.viewport)
