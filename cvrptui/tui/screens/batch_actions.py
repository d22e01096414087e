"""The actions on a whole batch, which both the history and the batch view offer."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from cvrptui.experiment.execute.launching import continue_batch, run_again
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import delete_batch
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.confirm import Confirm
from cvrptui.tui.dialogs.exports import make_report_dialog
from cvrptui.tui.screens.view import View

# The states of a batch in which each action is offered.
_STATES_FOR_ACTION = {
    "cancel_batch": ("running",),
    "continue": ("unfinished",),
    "again": ("finished", "unfinished"),
    "export_table": ("running", "finished", "unfinished"),
    "delete": ("finished", "unfinished", "broken"),
}


class BatchActionsView(View):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("C", "cancel_batch", "Cancel all", tooltip="Cancel the batch, keeping the best so far"),
        Binding("R", "continue", "Continue", tooltip="Continue the unfinished batch"),
        Binding("a", "again", "Run again", tooltip="Run the batch again, as a new one"),
        Binding("x", "export_table", "Export", tooltip="Export the batch's tables"),
        Binding("d", "delete", "Delete", tooltip="Delete the batch"),
    ]

    folder: Path | None = None  # the batch that the keys act on

    @property
    def state(self) -> str | None:
        raise NotImplementedError

    @property
    def reported_folders(self) -> list[Path]:
        return [self.folder] if self.folder else []

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (
            self.state in _STATES_FOR_ACTION[action]
            if action in _STATES_FOR_ACTION
            else super().check_action(action, parameters)
        )

    def action_cancel_batch(self) -> None:
        if folder := self.folder:
            question = f"Cancel {folder.name}?\nIts best solutions so far are kept, and it can be continued."
            cancel = partial(BackgroundQueue(self).submit, lambda: Batch(folder).cancel())
            self.app.push_screen(Confirm("Cancel the batch", question, cancel))

    def action_continue(self) -> None:
        if folder := self.folder:
            self.post_message(self.StartBatch(lambda: continue_batch(Batch(folder), self.workspace)))

    def action_again(self) -> None:
        if folder := self.folder:
            self.post_message(self.StartBatch(lambda: run_again(Batch(folder), self.workspace)))

    def action_export_table(self) -> None:
        if self.folder:
            self.app.push_screen(make_report_dialog(self.reported_folders, self.workspace))

    def action_delete(self) -> None:
        if self.folder and self.folder == self.session.bounder.folder:
            self.notify("A bound is being added to this batch. B in the batch stops it.", severity="warning")
        elif folder := self.folder:
            question = f"Delete {folder.name}, with all its results?\nThis cannot be undone."
            delete = partial(
                BackgroundQueue(self, must_finish=True).submit,
                partial(delete_batch, folder),
                self._leave_deleted_batch,
            )
            self.app.push_screen(Confirm("Delete the batch", question, delete))

    def _leave_deleted_batch(self, _: None) -> None:
        self.post_message(self.BatchDeleted())
        if self.can_go_back and self.is_current:
            self.app.pop_screen()
