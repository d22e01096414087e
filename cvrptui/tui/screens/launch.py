"""Choosing instances, solvers and a budget, and starting a batch.

It is the first screen, so it imports each dialog only when that opens.
"""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message

from cvrptui.library.catalogue import XML_SET
from cvrptui.problem.options import ProblemOptions
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.styled_text import set_titles
from cvrptui.tui.model.instances import OPENED_SET, InstanceEntry, entry_for_file
from cvrptui.tui.model.saved_options import SavedOptions
from cvrptui.tui.model.selection import Selection, name_or_count
from cvrptui.tui.model.watcher import modified_time
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.launch.budget_row import BudgetRow
from cvrptui.tui.widgets.launch.instance_picker import InstancePicker
from cvrptui.tui.widgets.launch.instance_preview import InstancePreview
from cvrptui.tui.widgets.launch.solver_picker import SolverPicker, describe_solver
from cvrptui.tui.widgets.table.pick_table import PickTable
from cvrptui.tui.widgets.table.table import RowTable

_MAX_WARNINGS_NOTIFIED = 3  # each run's Details tab has them all


class LaunchView(View):
    ABOUT = (
        "Select instances and solvers, set the budget, and press r. With nothing selected, r runs the "
        "highlighted pair. Runs go on when the dashboard is closed."
    )
    MARKS: ClassVar[dict[str, str]] = {
        "Tight": "How full the fewest possible vehicles would be",
        "*": "You have given this instance options",
        "▸": "A set of instances: enter opens it, and esc closes it",
    }
    AUTO_FOCUS = "#instances"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "run", "Run", tooltip="Run the selection, or the highlighted instance and solver"),
        Binding("o", "open_file", "Open file", tooltip="Open a customer list or an instance from any folder"),
        Binding("tab", "app.focus_next", "Next"),
        Binding("e", "edit", "Edit", tooltip="Edit the solver's settings, or the instance's options"),
        Binding("w", "save_grid", "Save grid", tooltip="Save the selection as a grid for cvrptui batch"),
        Binding("f", "fetch", "Fetch", tooltip="Download the selection, with its best-known solutions"),
        Binding("b", "app.focus('seeds')", "Budget", tooltip="Set the seeds, the budget and the title"),
        Binding("B", "run(True)", "Bound", tooltip="Run, and compute lower bounds for certified gaps"),
        Binding("d", "forget", "Forget", tooltip="Forget the instance's options, or the opened file"),
    ]

    class Filled(Message):
        """The lists have been on screen for the first time."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._saved = SavedOptions(self.workspace)
        self.instances = InstancePicker(self.appearance, self.workspace, self._saved)
        self.solvers, self.budget = SolverPicker(self.appearance, self.workspace), BudgetRow()
        self._preview = InstancePreview(self.appearance, self.workspace)
        self._examining, self._saving = BackgroundQueue(self), BackgroundQueue(self, must_finish=True)
        self._folder_times: list[int | None] = []
        self._filled = False

    @property
    def selection(self) -> Selection:
        return Selection(self.workspace, self.instances.picked, self.solvers.picked, self.budget.grid_keys())

    @property
    def is_loading(self) -> bool:
        return self.instances.is_loading or self.solvers.is_loading or self._examining.busy

    def compose_body(self) -> ComposeResult:
        yield self.instances
        yield self._preview
        yield self.solvers
        yield TextPanel(id="settings")
        yield self.budget

    def on_screen_resume(self, _: events.ScreenResume) -> None:
        self._folder_times = []
        self.poll()

    def poll(self) -> None:
        times = [modified_time(self.workspace / folder) for folder in ("instances", "solvers")]
        if times != self._folder_times:
            self._folder_times = times
            self.instances.reload()
            self.solvers.reload()

    @on(PickTable.Listed)
    def _announce_filled(self) -> None:
        if not (self._filled or self.instances.is_loading or self.solvers.is_loading):
            self._filled = True
            self.call_after_refresh(self.post_message, self.Filled())

    def on_launch_view_filled(self) -> None:
        self.instances.start_reading_ahead()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "forget":
            entry = self._current_file if self.table is self.instances else None
            return bool(entry and (entry.options or entry.listing.set == OPENED_SET))
        if action == "open_set":
            entry = self.instances.current
            return bool(entry and entry.listing.is_set and not entry.error)
        return super().check_action(action, parameters)

    @property
    def _current_file(self) -> InstanceEntry | None:
        return self.instances.current.file_entry if self.instances.current else None

    def action_open_set(self) -> None:
        if entry := self.instances.current:
            self.show_data_set(entry.use)

    def show_data_set(self, name: str | None) -> None:
        self.data_set = name
        self.instances.open_set(name)
        self.update_key_bar()

    def action_run(self, with_bounds: bool = False) -> None:
        """The user's own files are read first, since one may need an option or deserve a warning."""
        if with_bounds:
            self.budget.ask_for_bounds()
        selection = self.selection
        unread = [e for e in selection.files if e.listing.path and not (e.examined or e.is_plain_benchmark)]

        def examine() -> InstanceEntry | None:
            """Returns a new list whose form has options to offer. Several lists run as they are."""
            for entry in unread:
                entry.examine(self.workspace)
            files = selection.files
            return files[0] if len(files) == 1 and self._recall(files[0]) else None

        def run_unless_recalled(entry: InstanceEntry | None) -> None:
            if entry:
                self._edit_instance(entry, then_run=True)
            else:
                self._run(selection)

        if unread or any(entry.is_own_file for entry in selection.files):
            self._examining.submit(examine, run_unless_recalled)
        else:
            self._run(selection)

    def action_open_file(self) -> None:
        from cvrptui.tui.dialogs.file_picker import FilePicker

        def edit(path: Path | None) -> None:
            if path:
                if self.data_set:
                    self.show_data_set(None)
                self._edit_instance(
                    entry_for_file(path, self.workspace, self.instances.all_rows), opened=True
                )

        entry = self._current_file
        last_opened = entry.listing.path if entry and entry.listing.set == OPENED_SET else None
        self.app.push_screen(
            FilePicker(self.appearance, last_opened.parent if last_opened else self.workspace), edit
        )

    def action_edit(self) -> None:
        from cvrptui.tui.dialogs.solver_form import SolverForm

        entry, listing = self._current_file, self.solvers.current
        if self.table is self.solvers and listing:
            if listing.error:
                self.notify(listing.error, severity="error")
            else:
                self.app.push_screen(SolverForm(listing, self.workspace), self.solvers.reload)
        elif entry and entry.instance_path:
            self._edit_instance(entry)

    def action_forget(self) -> None:
        from cvrptui.tui.dialogs.confirm import Confirm

        if entry := self._current_file:
            if entry.listing.set == OPENED_SET:
                question = (
                    f"Take {entry.name} off the list, and forget its options?\nThe file itself is kept."
                )
            else:
                question = f"Forget the options that you gave {entry.name}?"
            self.app.push_screen(Confirm("Forget", question, partial(self._remember, entry, None)))

    def action_fetch(self) -> None:
        from cvrptui.tui.dialogs.fetch import Fetch

        picked = self.instances.picked
        if [entry.name for entry in picked] == [XML_SET]:
            self.notify("Open this set with enter, and select the instances to fetch. The key a selects all.")
        else:
            self.app.push_screen(Fetch([entry.name for entry in picked]))

    def action_save_grid(self) -> None:
        from cvrptui.tui.dialogs.save_as import SaveAs

        selection, hint = self.selection, "Run it with cvrptui batch FILE."
        with self.reporting_errors():
            selection.as_grid()  # refuses an empty selection before the dialog opens
            self.app.push_screen(
                SaveAs(self.workspace, "Save as a grid", "my-grid", [".toml"], selection.write_grid, hint)
            )

    def _run(self, selection: Selection) -> None:
        if incomplete := next((entry for entry in selection.files if entry.needed_option), None):
            self._edit_instance(incomplete, then_run=True)
        elif missing := selection.not_installed:
            self.notify(
                f"Not installed: {name_or_count(missing, 'instance')}. Press f to fetch.", severity="warning"
            )
        else:
            with self.reporting_errors():
                launch = partial(_launch, selection.as_grid(), self.workspace, self.budget.count_workers())
                self.post_message(self.StartBatch(launch))
            warnings = [warning for entry in selection.files for warning in entry.warnings]
            for warning in warnings[:_MAX_WARNINGS_NOTIFIED]:
                self.notify(warning, severity="warning")

    def _edit_instance(self, entry: InstanceEntry, *, opened: bool = False, then_run: bool = False) -> None:
        from cvrptui.tui.dialogs.instance_form import Answer, InstanceForm
        from cvrptui.tui.screens.plan import open_plan

        def accept(answer: Answer | None) -> None:
            if answer is None:
                return
            if self.instances.ticked and (opened or answer.run) and entry.use != self.data_set:
                self.instances.set_ticked(self.instances.ticked | {entry.use})
            worth_keeping = answer.options or entry.listing.set == OPENED_SET
            runs = (then_run or answer.run) and not answer.plan
            self._remember(entry, answer.options if worth_keeping else None, runs)
            if answer.plan:
                open_plan(self, answer.plan, str(entry.instance_path), answer.options)

        def open_form(recalled: ProblemOptions) -> None:
            self.app.push_screen(InstanceForm(self.appearance, entry, self.workspace, recalled), accept)

        self._examining.submit(partial(self._recall, entry), open_form)

    def _recall(self, entry: InstanceEntry) -> ProblemOptions:
        """It reads the list's headers, so call it in a BackgroundQueue."""
        headers = entry.read_headers()
        return {} if entry.options else self._saved.recall(headers)

    def _remember(self, entry: InstanceEntry, options: ProblemOptions | None, then_run: bool = False) -> None:
        """None forgets the instance."""
        if options is None and entry.listing.set == OPENED_SET:
            if self.data_set:
                self.show_data_set(None)
            gone = {each.use for each in self.instances.listed if each.file_entry is entry}
            self.instances.set_ticked(self.instances.ticked - gone)
        self._saved.change(entry.use, options)
        self._saved.change_for_headers(entry.headers, options)
        self._saving.submit(self._saved.save, on_error=partial(self.notify, severity="warning"))
        current = self.instances.current
        stays_on = current if current and current.file_entry is entry else entry
        self.instances.reload(go_to=stays_on.use, then=self.action_run if then_run else None)

    @on(RowTable.Moved, "#instances")
    def _preview_instance(self) -> None:
        self._preview.show_instance(self.instances.current)
        self._summarise_selection()
        self.update_key_bar()

    @on(InstancePreview.Examined)
    def _show_findings(self) -> None:
        self.instances.redraw()
        self._preview.show_state(self.instances.current)
        self._summarise_selection()

    @on(RowTable.Moved, "#solvers")
    def _preview_solver(self) -> None:
        listing, panel = self.solvers.current, self.query_one(TextPanel)
        if listing:
            set_titles(panel, [listing.name])
            panel.show(describe_solver(listing))
        self._summarise_selection()

    def on_descendant_focus(self) -> None:
        self._summarise_selection()

    @on(Field.Changed)
    def _summarise_selection(self) -> None:
        self.budget.summarise(self.selection)


def _launch(grid: dict[str, Any], workspace: Path, workers: int | None) -> Path:
    from cvrptui.experiment.execute.launching import launch  # imported late, for a quick start

    return launch(grid, workspace, workers=workers)
