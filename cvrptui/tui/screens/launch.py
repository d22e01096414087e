"""Choosing instances, solvers and a budget, and starting a batch."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import tomli_w
from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from cvrptui.experiment.execute.launching import launch
from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.text import counted
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteMap
from cvrptui.tui.dialogs.fetch import Fetch
from cvrptui.tui.dialogs.instance_form import InstanceForm
from cvrptui.tui.dialogs.save_as import SaveAs
from cvrptui.tui.dialogs.solver_form import SolverForm
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.model.instances import InstanceEntry
from cvrptui.tui.model.watcher import modified_time
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.drawing import Drawing
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.launch.budget_row import BudgetRow
from cvrptui.tui.widgets.launch.instance_table import InstanceTable
from cvrptui.tui.widgets.launch.solver_table import SolverTable, describe_solver
from cvrptui.tui.widgets.table.table import Table


class LaunchView(View):
    ABOUT = (
        "Select instances and solvers, set the budget, and press r. With nothing selected, r runs the "
        "highlighted pair. Runs go on when the dashboard is closed. Tight is the share of the fewest "
        "vehicles' capacity that the demand fills."
    )
    AUTO_FOCUS = "#instances"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "run", "Run", tooltip="Run the selection, or the highlighted instance and solver"),
        Binding("tab", "app.focus_next", "Next"),
        Binding(
            "e", "edit", "Edit", tooltip="Edit the solver's settings, or the instance's capacity and matrix"
        ),
        Binding("w", "save_grid", "Save grid", tooltip="Save the selection as a grid for cvrptui batch"),
        Binding(
            "f", "fetch", "Fetch", tooltip="Download the selected instances and their best-known solutions"
        ),
        Binding("b", "app.focus('seeds')", "Budget", tooltip="Set the seeds and the budget"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.instances, self.solvers, self.budget = (
            InstanceTable(self.appearance, self.workspace),
            SolverTable(self.appearance, self.workspace),
            BudgetRow(),
        )
        self._stamps: list[int | None] = []

    def compose_body(self) -> ComposeResult:
        yield self.instances
        yield Drawing(self.appearance, id="map")
        yield self.solvers
        yield TextPanel(id="settings")
        yield self.budget

    def on_screen_resume(self) -> None:
        self._stamps = []
        self.poll()

    def poll(self) -> None:
        stamps = [modified_time(self.workspace / folder) for folder in ("instances", "solvers")]
        if stamps != self._stamps:
            self._stamps = stamps
            self.instances.reload()
            self.solvers.reload()

    @on(Table.Moved, "#instances")
    def _preview_instance(self) -> None:
        entry, preview = self.instances.current, self.query_one(Drawing)
        preview.show(partial(self._draw, entry) if entry else "")
        lacking = (
            entry and entry.listing.customers and not (entry.listing.capacity or entry.options or entry.fault)
        )
        set_titles(
            preview,
            [entry.name if entry else ""],
            [StyledText("e gives it a capacity" * bool(lacking), "warning")],
        )
        self._sum_up()

    @on(Table.Moved, "#solvers")
    def _preview_solver(self) -> None:
        listing, panel = self.solvers.current, self.query_one(TextPanel)
        if listing:
            set_titles(panel, [listing.name])
            panel.show(describe_solver(listing))
        self._sum_up()

    def _draw(self, entry: InstanceEntry, width: int, height: int, look: Look) -> list[Text] | str:
        if entry.listing.path is None:
            return "Not installed.\nPress f to fetch it."
        instance = entry.examine(self.workspace)
        self.call_later(self.instances.redraw)
        return RouteMap(instance).draw(width, height, look) if instance else entry.fault or ""

    @on(Field.Changed)
    def _sum_up(self) -> None:
        """Says what r would run."""
        instances, solvers = self.instances.picked, self.solvers.picked
        if not (instances and solvers):
            set_titles(self.budget, ["Budget"], [])
            return
        try:
            seeds = parse_grid(self._grid()).seeds
        except InputError as error:
            set_titles(self.budget, None, [StyledText(shorten_message(str(error), self.workspace), "error")])
            return
        count = seeds if isinstance(seeds, int) else len(set(seeds))
        runs = len(instances) * count * sum(solver.table.size for solver in solvers if solver.table)
        remark = StyledText(self.budget.hint or f"r starts {counted(runs, 'run')}", "success")
        if broken := [entry.name for entry in instances if entry.fault] + [
            s.name for s in solvers if s.error
        ]:
            remark = StyledText(f"{broken[0]} cannot run; r says why", "error")
        elif not all(entry.listing.path for entry in instances):
            remark = StyledText("f fetches what is not installed", "warning")
        set_titles(self.budget, [" × ".join([*self._names(), counted(count, "seed")])], [remark])

    def _names(self) -> tuple[str, str]:
        return (
            _sum_of([entry.name for entry in self.instances.picked], "instance"),
            _sum_of([solver.name for solver in self.solvers.picked], "solver"),
        )

    def on_descendant_focus(self) -> None:
        self._sum_up()

    def _grid(self) -> dict[str, Any]:
        instances, solvers = self.instances.picked, self.solvers.picked
        if not (instances and solvers):
            raise InputError(f"No {'solver' if instances else 'instance'} passes the filter. Esc clears it.")
        return {
            "title": " on ".join(reversed(self._names())),
            "instances": [entry.in_grid(self.workspace) for entry in instances],
            **self.budget.grid_keys(),
            "solver": [{"use": solver.name} for solver in solvers],
        }

    def action_run(self) -> None:
        entries = self.instances.picked
        if lacking := next((entry for entry in entries if entry.needs_capacity), None):
            self.app.push_screen(
                InstanceForm(lacking, self.workspace), lambda given: self.action_run() if given else None
            )
        elif missing := [entry.name for entry in entries if entry.listing.path is None]:
            self.notify(
                f"Not installed: {_sum_of(missing, 'instance')}. Press f to fetch.", severity="warning"
            )
        else:
            with self.reporting_errors():
                grid = self._grid()
                self.post_message(self.StartBatch(partial(launch, grid, self.workspace)))

    def action_edit(self) -> None:
        entry, listing = self.instances.current, self.solvers.current
        with self.reporting_errors():
            if self.table is self.solvers and listing:
                if listing.error:
                    raise InputError(listing.error)
                self.app.push_screen(SolverForm(listing, self.workspace), self.solvers.reload)
            elif entry and entry.listing.path:
                self.app.push_screen(InstanceForm(entry, self.workspace))

    def action_fetch(self) -> None:
        self.app.push_screen(Fetch([entry.name for entry in self.instances.picked]))

    def action_save_grid(self) -> None:
        def write(path: Path) -> None:
            missing = any(entry.listing.path is None for entry in entries)
            prepare(parse_grid({**grid, "skip_missing": missing}), workspace, workspace)
            write_atomically(
                path, tomli_w.dumps(grid if path.parent == workspace else _anchored(grid, workspace))
            )

        with self.reporting_errors():
            grid, entries, workspace = self._grid(), self.instances.picked, self.workspace
            self.app.push_screen(
                SaveAs(
                    workspace,
                    "Save as a grid",
                    "my-grid",
                    [".toml"],
                    write,
                    "Run it with cvrptui batch FILE.",
                )
            )


def _sum_of(names: list[str], noun: str) -> str:
    return names[0] if len(names) == 1 else counted(len(names), noun)


def _anchored(grid: dict[str, Any], workspace: Path) -> dict[str, Any]:
    """For a grid outside the workspace, whose relative paths would start from its own folder."""

    def anchor(entry: str | dict[str, Any]) -> str | dict[str, Any]:
        if isinstance(entry, str):
            return str(workspace / entry) if "/" in entry else entry
        matrix = {"matrix": str(workspace / entry["matrix"])} if "matrix" in entry else {}
        return {**entry, "use": anchor(entry["use"]), **matrix}

    return {**grid, "instances": list(map(anchor, grid["instances"]))}
