"""The batch that is running, wherever it was started."""

from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from cvrptui.tui.screens.batch import BatchView
from cvrptui.tui.session import Session


class LiveView(BatchView):
    """Stays with its batch when that ends, until another starts."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "next_batch", "Next batch", tooltip="Watch another of the running batches"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seen_running: set[Path] = set()  # the batches that were running at the last poll
        self._has_looked = False  # whether it has yet looked among the workspace's batches for one to show

    @property
    def is_loading(self) -> bool:
        return not self._has_looked or super().is_loading

    def poll(self) -> None:
        session = self.session
        scanned = session.watcher.scanned
        running = [batch.folder for batch in session.watcher.running]
        new = [folder for folder in running if folder not in self._seen_running and folder != self.folder]
        if session.just_started:
            folder, session.just_started = session.just_started, None
            self.open_folder(folder)
        elif scanned and not (self.folder and self.folder.exists()):
            readable = [batch.folder for batch in session.watcher.batches if batch.state != "broken"]
            self.open_folder(next(filter(Path.exists, running + readable), None))
        elif new and self.state != "running" and not self._reading.busy:
            self.open_folder(new[0])
        if set(running) != self._seen_running:
            self.update_key_bar()
        self._seen_running, self._has_looked = set(running), scanned
        super().poll()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (
            bool(self._other_running) if action == "next_batch" else super().check_action(action, parameters)
        )

    def action_next_batch(self) -> None:
        self.open_folder(self._other_running[0])

    @property
    def _other_running(self) -> list[Path]:
        """The other running batches, from the one after this."""
        running = [batch.folder for batch in self.session.watcher.running]
        place = running.index(self.folder) if self.folder in running else -1
        return running[place + 1 :] + running[: max(place, 0)]
