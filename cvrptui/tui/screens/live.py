"""The batch that is running, wherever it was started."""

from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from cvrptui.tui.context import dashboard
from cvrptui.tui.screens.batch import BatchView


class LiveView(BatchView):
    """Stays with its batch when that ends, until another starts."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "next_batch", "Next batch", tooltip="Watch another of the running batches"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._noticed: set[Path] = set()  # the batches that were running at the last look

    def tick(self) -> None:
        app = dashboard(self)
        running = [batch.folder for batch in app.watcher.running]
        fresh = [folder for folder in running if folder not in self._noticed and folder != self.folder]
        if app.just_started:
            folder, app.just_started = app.just_started, None
            self.open_folder(folder)
        elif app.watcher.scanned and not (self.folder and self.folder.exists()):
            readable = [batch.folder for batch in app.watcher.batches if batch.state != "broken"]
            self.open_folder(next(filter(Path.exists, running + readable), None))
        elif fresh and self.state != "running" and not self._reading.busy:
            self.open_folder(fresh[0])
        self._noticed = set(running)
        self.refresh_keys()
        super().tick()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return bool(self._others) if action == "next_batch" else super().check_action(action, parameters)

    def action_next_batch(self) -> None:
        self.open_folder(self._others[0])

    @property
    def _others(self) -> list[Path]:
        """The other running batches, from the one after this."""
        running = [batch.folder for batch in dashboard(self).watcher.running]
        place = running.index(self.folder) if self.folder in running else -1
        return running[place + 1 :] + running[: max(place, 0)]
