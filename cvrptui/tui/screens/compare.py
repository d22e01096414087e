"""Two solutions of one instance, side by side."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from cvrptui.problem.text import counted, format_cost
from cvrptui.sketch.routes import RouteMap, count_differing_edges
from cvrptui.tui import spelling
from cvrptui.tui.model.solution import Solution
from cvrptui.tui.screens.view import View
from cvrptui.tui.theme import Toned, content, set_titles
from cvrptui.tui.widgets.map_view import MAP_KEYS, MapView


class CompareView(View):
    ABOUT = "The edges that only one of the two solutions has are drawn solid. Shared ones are dotted."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("v", "turn", "Routes/differences", tooltip="Show the routes, or the differences"),
        *MAP_KEYS,
    ]

    def __init__(self, left: Solution, right: Solution) -> None:
        super().__init__()
        self._pairs = [(left, right), (right, left)]
        self._differences = False

    def compose_body(self) -> ComposeResult:
        yield Static(id="headline")
        yield Horizontal(MapView(id="left"), MapView(id="right"))

    def on_mount(self) -> None:
        left, right = self._pairs[0]
        instance, saving = left.problem.instance, left.verdict.cost - right.verdict.cost
        edges = [count_differing_edges(instance, own.routes, other.routes) for own, other in self._pairs]
        costs = f"the {'right' if saving > 0 else 'left'} is {format_cost(abs(saving))} shorter"
        if left.problem.rounding != right.problem.rounding:
            costs = f"the roundings differ ({left.problem.rounding}, {right.problem.rounding})"
        elif abs(saving) < 1e-9:
            costs = "the costs are equal"
        differing = (
            f"{counted(edges[0], 'edge')} only left, {edges[1]} only right"
            if any(edges)
            else "the same edges"
        )
        name = content(f" {left.entry.run.instance.name}  ").stylize("bold")
        self.query_one(Static).update(
            name + content(Toned(differing, "error" if any(edges) else "success"), f"; {costs}")
        )
        for view, (own, _) in zip(self.query(MapView), self._pairs, strict=True):
            fleet = Toned(f"  {counted(own.verdict.vehicles, 'route')}", "muted")
            fault = Toned("  infeasible" * bool(own.verdict.faults), "error")
            set_titles(view, [own.title], [*spelling.outcome(own.row), fleet, fault])
        self.action_turn()

    def action_turn(self) -> None:
        self._differences = not self._differences
        for view, (own, other) in zip(self.query(MapView), self._pairs, strict=True):
            view.show_map(
                RouteMap(
                    own.problem.instance, own.routes, against=other.routes if self._differences else None
                )
            )

    def on_map_view_shifted(self, event: MapView.Shifted) -> None:
        for view in self.query(MapView):
            view.look_at(event.viewport)
