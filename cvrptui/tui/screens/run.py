"""One run: its routes and their times, its settings, pool and log, and a replay of its improvements."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from cvrptui.experiment.results import RunDetails
from cvrptui.problem.arrays import Routes
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import format_duration
from cvrptui.report.plan import is_real_fleet
from cvrptui.sketch.routes import RouteSketch
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.exports import make_pool_dialog, make_solution_dialog
from cvrptui.tui.display.formatting import format_outcome
from cvrptui.tui.display.run_charts import make_convergence_chart, make_route_map
from cvrptui.tui.display.run_description import describe_run, make_headline
from cvrptui.tui.display.styled_text import StyledText, set_titles, styled_lines
from cvrptui.tui.model.loaded_run import LoadedRun, load_run
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch
from cvrptui.tui.screens import run_actions
from cvrptui.tui.screens.compare import CompareView
from cvrptui.tui.screens.plan import SHEETS_KEY, write_sheets
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.drawing import Drawing
from cvrptui.tui.widgets.common.map_view import MAP_KEYS, MapView
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.run.run_tabs import RunTabs
from cvrptui.tui.widgets.table.table import RowTable

_ACTIONS_ON_A_SOLUTION = ("export", "edit", "sheets", "mark", "best_known", "map")


class RunView(View):
    ABOUT = (
        "Move through the routes to highlight one. The wheel zooms the map, and dragging pans it. Full "
        "is the largest share of a capacity that is in use. On the map, × is a stop that is left out. In the "
        "pool, Loads and Lengths give the smallest route's load and length as a share of the largest's. A "
        "solution is of class A within 0.1% of the BKS, of class B within 2%, and otherwise of class C."
    )
    AUTO_FOCUS = "#routes"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "v",
            "next_tab(1)",
            "View",
            tooltip="The next view: routes, times, stops left out, details, pool, log",
        ),
        Binding("V", "next_tab(-1)", "View", show=False, tooltip="The previous view"),
        Binding("c", "cancel", "Cancel", tooltip="Cancel the run, keeping its best so far"),
        Binding("p", "replay", "Replay", tooltip="Replay the improvements, or pause"),
        Binding("comma", "step(-1)", "Earlier", show=False, tooltip="The improvement before"),
        Binding("full_stop", "step(1)", "Later", show=False, tooltip="The improvement after"),
        Binding("b", "best_known", "vs BKS", tooltip="Compare with the best-known solution"),
        run_actions.BOUND_KEY,
        Binding("x", "export", "Export", tooltip="Export the solution on the map"),
        Binding("e", "edit", "Edit", show=False, tooltip="Move stops, lock routes, and solve again"),
        SHEETS_KEY,
        Binding("X", "export_pool", "Export pool", tooltip="Export all alternatives of the pool"),
        *MAP_KEYS,
        Binding("m", "mark", "Compare", tooltip="Mark the solution, to compare it with the next one marked"),
        Binding("a", "again", "Run again", tooltip="Run this one again, as a new batch"),
        Binding(
            "slash", "filter", "Filter", show=False, tooltip="Find the route that has a stop or a vehicle"
        ),
        Binding("y", "copy", "Copy command", tooltip="Copy the command that repeats the run"),
    ]

    def __init__(self, session: Session, tracked: TrackedBatch, entry: RunEntry) -> None:
        super().__init__(session)
        self.tracked, self.entry = tracked, entry
        self.details = RunDetails()
        self.solution: ShownSolution | None = None  # the one on the map
        self.frame: int | None = None  # the improvement being replayed
        self.playing = False
        self.tabs = RunTabs(self.appearance)
        self.map = MapView(self.appearance, id="map")
        self._loaded: LoadedRun | None = None
        self._reading, self._checking = BackgroundQueue(self), BackgroundQueue(self)

    @property
    def is_loading(self) -> bool:
        if self._loaded is None:
            return self._reading.busy or not self.is_mounted
        return self._loaded.best is not None and self.solution is None

    def compose_body(self) -> ComposeResult:
        yield Static(id="headline")
        yield self.tabs
        yield self.map
        yield Drawing(self.appearance, id="curve")

    def on_mount(self) -> None:
        self.action_show_tab("routes")
        self._load()

    def poll(self) -> None:
        if self.playing:
            self._show_frame(0 if self.frame is None else self.frame + 1)
        outdated = self._loaded and self._loaded.bound != self.tracked.bound(self.entry)
        if (outdated or self._may_change or self.tracked.has_new_bounds) and not self._reading.busy:
            self._load()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        applies = {
            **dict.fromkeys(_ACTIONS_ON_A_SOLUTION, self.solution is not None),
            **dict.fromkeys(("replay", "step"), bool(self.details.frames)),
            "cancel": self._may_change,
            "export_pool": self.tabs.tab == "pool",
        }
        return applies[action] if action in applies else super().check_action(action, parameters)

    def action_next_tab(self, step: int) -> None:
        offered = self.tabs.offered
        self.action_show_tab(offered[(offered.index(self.tabs.tab) + step) % len(offered)])

    def action_show_tab(self, tab: str) -> None:
        self.frame, self.playing = None, False
        self.tabs.show_tab(tab)
        self.set_class(tab == "timeline", "-timeline")
        self.set_focus(self.query_one(f"#{tab}"))
        self._choose_solution()
        self._highlight_route()
        self.update_key_bar()

    def action_replay(self) -> None:
        self.playing = not self.playing

    def action_step(self, step: int) -> None:
        self.playing = False
        self._show_frame(max((len(self.details.frames) - 1 if self.frame is None else self.frame) + step, 0))

    def action_cancel(self) -> None:
        run_actions.cancel_run(self, self.tracked, self.entry)

    def action_bound(self) -> None:
        run_actions.bound_instance(self, self.tracked, self.entry)

    def action_again(self) -> None:
        run_actions.run_again(self, self.tracked, self.entry)

    def action_mark(self) -> None:
        self._with_solution(partial(run_actions.mark_solution, self))

    def action_best_known(self) -> None:
        self._with_solution(
            lambda own: BackgroundQueue(self).submit(
                own.load_best_known, lambda best: self.app.push_screen(CompareView(self.session, own, best))
            )
        )

    def action_edit(self) -> None:
        self._with_solution(partial(run_actions.edit_solution, self))

    def action_sheets(self) -> None:
        self._with_solution(lambda shown: write_sheets(self, shown.problem, shown.solution))

    def action_export(self) -> None:
        self._with_solution(
            lambda solution: self.app.push_screen(make_solution_dialog(solution, self.workspace))
        )

    def action_export_pool(self) -> None:
        self.app.push_screen(make_pool_dialog(self.entry.row, self.details.alternatives, self.workspace))

    def action_copy(self) -> None:
        if self._loaded:
            self.app.copy_to_clipboard(self._loaded.command)
            self.notify(self._loaded.command, title="Sent to the terminal's clipboard")

    @property
    def _may_change(self) -> bool:
        """Whether the run is still waiting or running."""
        return self.tracked.state == "running" and not (self.entry.record and not self.entry.live)

    def _with_solution(self, action: Callable[[ShownSolution], object]) -> None:
        if self.solution:
            action(self.solution)

    def _load(self) -> None:
        self._reading.submit(self._read, self._show_details, self.map.show)

    def _read(self) -> LoadedRun:
        if self._may_change or self.tracked.has_new_bounds:
            self.tracked.refresh()
        return load_run(self.tracked, self.entry, self._loaded)

    def _show_details(self, loaded: LoadedRun) -> None:
        self._loaded, self.details, row = loaded, loaded.details, self.entry.row
        details, best, command, problem, warnings, _ = loaded
        headline, text = self.query_one("#headline", Static), make_headline(row, problem)
        if headline.content != text:
            headline.update(text)
        self.query_one("#details", TextPanel).show(describe_run(self.entry, command, warnings))
        self.query_one("#log", TextPanel).show(styled_lines(details.log))
        self.tabs.offer(details, best)
        self.set_class(problem is not None and is_real_fleet(problem), "-fleet")
        self.tabs.pool.show_pool(details.alternatives, row.bks)
        if best is None:
            self.map.show(make_route_map(self.tracked, self.entry))
        self._choose_solution()
        self.update_key_bar()

    def _show_frame(self, frame: int) -> None:
        """Past the last improvement, the replay is over."""
        self.frame = frame if frame < len(self.details.frames) else None
        self.playing = self.playing and self.frame is not None
        self._choose_solution()

    @on(RowTable.Moved, "#pool")
    def _choose_solution(self) -> None:
        frames = self.details.frames
        other: tuple[str, Solution | Routes] | None = None
        moment = None if self.frame is None else frames[self.frame]
        if moment:
            other = (
                f"Replay {frames.index(moment) + 1}/{len(frames)}, at {format_duration(moment.seconds)}",
                moment.solution,
            )
        elif self.tabs.tab == "pool" and self.tabs.pool.current:
            other = f"Alternative {self.tabs.pool.current[0]}", self.tabs.pool.current[1].routes
        curve, bound = self.query_one("#curve", Drawing), self.tracked.bound(self.entry)
        curve.show(
            make_convergence_chart(self.entry, self.details.trace, bound, moment.seconds if moment else None)
        )
        set_titles(curve, ["Gap against time" if self.entry.row.bks else "Cost against time"])
        self._show_on_map(other)

    def _show_on_map(self, other: tuple[str, Solution | Routes] | None) -> None:
        """Show the best solution, or `other`: the title and routes of an alternative or a replayed frame."""

        def show(solution: ShownSolution) -> None:
            if solution is self.solution:
                return
            self.solution = solution
            set_titles(self.map, [other[0] if other else "Best solution"], format_outcome(solution.row))
            set_titles(self.tabs.routes, [StyledText("e edits, w writes the sheets", "muted")])
            self.tabs.show_solution(solution)
            self._highlight_route()
            self.update_key_bar()

        if self._loaded and (best := self._loaded.best):
            self._checking.submit(lambda: best.with_routes(*other) if other else best, show)

    @on(RowTable.Moved, "#routes, #timeline, #unserved")
    def _highlight_route(self) -> None:
        if shown := self.solution:
            route = self.tabs.route.number if self.tabs.route else None
            self.map.show_map(RouteSketch(shown.problem.instance, shown.solution, route))
        self.tabs.describe_highlighted()
