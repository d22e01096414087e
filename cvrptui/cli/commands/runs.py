"""`cvrptui runs`."""

from datetime import datetime
from pathlib import Path

from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import say, show


def runs(workspace: WorkspaceOption = Path()) -> None:
    """List the workspace's batches, the newest first."""
    from cvrptui.experiment.storage.history import list_batches
    from cvrptui.report.render.table import Cell, Column, Table, to_text

    rows: list[list[Cell]] = []
    for listing in list_batches(workspace):
        if status := listing.status:
            started = f"{datetime.fromtimestamp(status.created):%Y-%m-%d %H:%M}"
            gap = None if status.mean_gap is None else f"{status.mean_gap:.2f}"
            rows.append(
                [
                    listing.folder.name,
                    started,
                    status.state,
                    f"{status.done}/{status.total}",
                    str(status.bad),
                    gap,
                ]
            )
        else:
            rows.append([listing.folder.name, None, "broken", None, None, None])
            say(f"warning: {listing.error}")
    if not rows:
        say(f"No batches in {workspace / 'runs'} yet. `cvrptui batch GRID` starts one.")
        return
    words = [Column(heading, numeric=False) for heading in ("Batch", "Started", "State")]
    show(to_text(Table("", [*words, Column("Runs"), Column("Bad"), Column("Mean gap %")], rows), width=1000))
