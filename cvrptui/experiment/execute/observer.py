"""How the caller of a batch follows it and stops it."""

from pathlib import Path

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.status import LiveBound, LiveRun


class BatchObserver:
    """Does nothing by itself. A subclass overrides the methods for the events that it cares about."""

    def on_start(self, folder: Path, workload: str, done: int, total: int) -> None:
        """The first run is about to start. `done` of the `total` runs were finished by earlier starts."""

    def on_warning(self, text: str) -> None:
        """Something that the user should hear, though the batch goes on."""

    def on_run_ended(self, row: RunRow) -> None:
        """That run has been stored."""

    def on_tick(self, live: list[LiveRun]) -> None:
        """Called about four times a second, with the runs in progress."""

    def on_bounds(self, live: list[LiveBound], done: int, total: int) -> None:
        """Called as often as `on_tick` while the lower bounds are computed, which follow the runs."""

    def on_runs_over(self, completed: bool) -> None:
        """The runs and bounds are over, and the tables come next. `completed` is False after a stop."""

    def should_stop(self) -> bool:
        """Once this is True, the runs in progress are stored as cancelled and no others are started."""
        return False
