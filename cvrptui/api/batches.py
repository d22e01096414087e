"""Running batches, and loading what they stored."""

from pathlib import Path
from typing import TYPE_CHECKING

from cvrptui.api.workspace import current_workspace
from cvrptui.experiment.storage.history import open_batch

if TYPE_CHECKING:
    import polars as pl


def load_results(batch: str | Path) -> "pl.DataFrame":
    """A row for each run that has ended, from a batch folder, its name in runs/, or "latest"."""
    from cvrptui.experiment.storage.frames import results_frame

    return results_frame(open_batch(batch, current_workspace()))


def load_trace(batch: str | Path) -> "pl.DataFrame":
    """A row for each improvement in those runs."""
    from cvrptui.experiment.storage.frames import trace_frame

    return trace_frame(open_batch(batch, current_workspace()))
