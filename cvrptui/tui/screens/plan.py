"""Changing a plan by hand, and having the solver go on from there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted
from cvrptui.report.changes import count_changes
from cvrptui.report.export import SUFFIXES, export_solution
from cvrptui.report.plan_text import describe_cost
from cvrptui.sketch.routes import RouteSketch
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.plan_forms import MovePicker, SolveAgainForm, format_difference
from cvrptui.tui.dialogs.save_as import SaveAs
from cvrptui.tui.display.styled_text import StyledText, set_titles, styled_line, styled_lines
from cvrptui.tui.model.edited_plan import EditedPlan, PlanRow, StopMove
from cvrptui.tui.model.replanner import Replanner, SolveRequest, write_driver_sheets
from cvrptui.tui.model.route_rows import name_stop
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.map_view import MAP_KEYS, MapView
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.run.plan_table import PlanTable
from cvrptui.tui.widgets.table.table import RowTable

SHEETS_KEY = Binding("w", "sheets", "Sheets", tooltip="Write the drivers' sheets, to print or to send")
_EDITS = ("move_stop", "shift", "lock", "undo", "solve")
_FIRST_REQUEST = SolveRequest(seconds=5.0, change_cost=0.0, balance=False)


class PlanView(View):
    ABOUT = (
        "Move stops, lock the routes that are settled, and let the solver improve the others. The solver may "
        "move any stop whose route is not locked. Each change is saved in the workspace's folder plans/."
    )
    MARKS: ClassVar[dict[str, str]] = {"✗": "A rule is broken at this stop"}
    AUTO_FOCUS = "#plan"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("m", "move_stop", "Move", tooltip="Move the stop to another route"),
        Binding("comma", "shift(-1)", "Order", key_display=",.", tooltip="Serve the stop earlier, or later"),
        Binding("full_stop", "shift(1)", show=False),
        Binding("l", "lock", "Lock", tooltip="Lock the stop's route, or unlock it"),
        Binding("r", "solve", "Solve", tooltip="Solve again from this plan"),
        Binding("c", "stop", "Stop", tooltip="Stop the solver, and take its best plan so far"),
        Binding("u", "undo", "Undo", tooltip="Take back the last change"),
        SHEETS_KEY,
        Binding("x", "export", "Export", show=False, tooltip="Export the plan"),
        Binding("slash", "filter", "Filter", show=False, tooltip="Find a stop"),
        *(replace(key, show=False) for key in MAP_KEYS if isinstance(key, Binding)),
    ]

    def __init__(self, session: Session, plan: EditedPlan, replanner: Replanner) -> None:
        super().__init__(session)
        self._history, self._replanner, self._request = [plan], replanner, _FIRST_REQUEST
        self._stops, self._map = PlanTable(self.appearance, plan), MapView(self.appearance, id="map")
        self._editing, self._solving = BackgroundQueue(self), BackgroundQueue(self)
        self._saving = BackgroundQueue(self.app, must_finish=True)  # the view may close first

    @property
    def plan(self) -> EditedPlan:
        return self._history[-1]

    @property
    def is_loading(self) -> bool:
        return self._editing.busy or not self.is_mounted

    def compose_body(self) -> ComposeResult:
        yield Static(id="headline")
        yield self._stops
        yield self._map
        yield TextPanel(id="broken")

    def on_mount(self) -> None:
        self._show()

    def on_unmount(self) -> None:
        self._replanner.stop()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in _EDITS:
            return not self._solving.busy and (action != "undo" or len(self._history) > 1)
        return self._solving.busy if action == "stop" else super().check_action(action, parameters)

    @on(RowTable.Chosen)
    def action_move_stop(self) -> None:
        plan, row = self.plan, self._stops.current
        if row is None or self._solving.busy:
            return

        def make(move: StopMove | None) -> None:
            if move:
                self._edit(partial(plan.moved, move=move))

        def choose(moves: list[StopMove]) -> None:
            picker = MovePicker(self.appearance, plan, name_stop(plan.problem, row.stop), moves)
            self.app.push_screen(picker, make)

        self._editing.submit(partial(plan.moves, row), choose)

    def action_shift(self, step: int) -> None:
        self._edit(partial(self.plan.shifted, step=step))

    def action_lock(self) -> None:
        self._edit(self.plan.with_lock_toggled)

    def action_undo(self) -> None:
        self._history.pop()
        self._show_and_save()

    def action_solve(self) -> None:
        def start(request: SolveRequest | None) -> None:
            if request:
                self._request = request
                self._solving.submit(partial(self._replanner.solve, self.plan, request), self._adopt, fail)
                self._show()

        def fail(reason: str) -> None:
            self.notify(reason, severity="error")
            self._show()

        self.app.push_screen(SolveAgainForm(self._request, self.workspace), start)

    def action_stop(self) -> None:
        self._replanner.stop()

    def action_sheets(self) -> None:
        write_sheets(self, self.plan.problem, self.plan.driven)

    def action_export(self) -> None:
        plan, stem = self.plan, f"exports/{self._replanner.file.stem}"
        record = {"changes": plan.comparison.changes}
        write = partial(export_solution, problem=plan.problem, routes=plan.driven, record=record)
        self.app.push_screen(SaveAs(self.workspace, "Export the plan", stem, SUFFIXES, write))

    def _edit(self, change: Callable[[PlanRow], EditedPlan]) -> None:
        if row := self._stops.current:
            self._editing.submit(lambda: change(row).examined(), self._adopt)

    def _adopt(self, plan: EditedPlan) -> None:
        self._history.append(plan)
        self._show_and_save()

    def _show_and_save(self) -> None:
        self._saving.submit(partial(self._replanner.save, self.plan))
        set_titles(self._stops, [str(self._replanner.file.relative_to(self.workspace))])
        self._show()

    def _show(self) -> None:
        plan, panel = self.plan, self.query_one("#broken", TextPanel)
        self.query_one("#headline", Static).update(_headline(plan, self._solving.busy))
        self._stops.show_plan(plan)
        messages = plan.verdict.messages
        set_titles(panel, [f"{counted(len(messages), 'rule')} broken" if messages else "Rules"])
        panel.show(
            styled_lines("\n".join(messages) or "✓ Every rule is kept.", "error" if messages else "success")
        )
        self._draw_map()
        self.update_key_bar()

    @on(RowTable.Moved)
    def _draw_map(self) -> None:
        plan, row = self.plan, self._stops.current
        self._map.show_map(RouteSketch(plan.problem.instance, plan.solution, self._stops.route_place))
        title = "Map"
        if row and row.route:
            vehicle = plan.verdict.driven[row.route].vehicle.name
            title = (
                f"Route {row.route}: {vehicle}"
                if plan.problem.instance.vehicle_types
                else f"Route {row.route}"
            )
        set_titles(self._map, [title])


def open_plan(view: View, plan: EditedPlan, instance: str, options: ProblemOptions) -> None:
    """`instance` and `options` are those from which the plan's problem was made."""
    replanner = Replanner(view.workspace, plan.problem, instance, options)
    view.app.push_screen(PlanView(view.session, plan, replanner))


def write_sheets(view: View, problem: Problem, solution: Solution) -> None:
    app = view.app  # it owns the job, since the view may close first
    BackgroundQueue(app, must_finish=True).submit(
        partial(write_driver_sheets, view.workspace, problem, solution),
        lambda file: app.notify(f"Saved {file}"),
    )


def _headline(plan: EditedPlan, is_solving: bool) -> Content:
    verdict, (changes, _, saving) = plan.verdict, plan.comparison
    cost = describe_cost(verdict.cost, verdict.cost, verdict.vehicles, plain=True)
    difference = StyledText("")
    if saving:
        difference = StyledText(f"  {format_difference(-saving)}", "success" if saving > 0 else "warning")
    state = StyledText("● solving", "accent") if is_solving else StyledText(count_changes(changes), "muted")
    return styled_line(
        StyledText(plan.problem.instance.name, "primary"), f"  cost {cost}", difference, "  ", state
    )
