"""Has the lower bound of one instance computed in another process, and added to its batch."""

from pathlib import Path
from typing import TYPE_CHECKING

from cvrptui.bounds.certificate import BoundReport
from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.storage.status import LiveBound

if TYPE_CHECKING:
    from cvrptui.experiment.storage.batch import Batch


class Bounder:
    """Works on one bound at a time. The batch's own code runs the search and stores what it finds."""

    def __init__(self) -> None:
        self.progress: LiveBound | None = None  # None while no bound is being computed
        self.folder: Path | None = None  # the batch that this bound is for
        self._stopping = False

    def prepare(self, batch: "Batch", instance: PlannedInstance) -> None:
        """Call this before `run`, on the app's own thread, so that the next key finds the bounder busy."""
        self.progress = LiveBound(
            instance=instance.name, lower_bound=None, seconds=0, stage="starting", compiling=False
        )
        self.folder, self._stopping = batch.folder, False

    def run(self, batch: "Batch", instance: PlannedInstance, seconds: float) -> BoundReport | None:
        """Returns when the bound is stored, so call it in a BackgroundQueue."""
        from cvrptui.experiment.execute.bounding import add_bound  # imported late, for a quick start

        def note_report(report: BoundReport) -> None:
            self._note(lower_bound=report.bound.cost, seconds=report.seconds, compiling=False)

        try:
            return add_bound(
                batch,
                instance,
                seconds,
                on_progress=note_report,
                cancelled=lambda: self._stopping,
                on_compile=lambda: self._note(compiling=True),
            )
        finally:
            self.progress, self.folder = None, None

    def stop(self) -> None:
        """The best bound so far is stored all the same."""
        self._stopping = True

    def _note(self, **changes: object) -> None:
        self.progress = self.progress and self.progress.model_copy(update=changes)
