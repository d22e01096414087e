"""`cvrptui runs`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import say, show

if TYPE_CHECKING:
    from cvrptui.experiment.storage.status import BatchStatus

_WORD_HEADINGS = ("Batch", "Started", "State")
_FIGURE_HEADINGS = ("Runs", "Bad", "Mean gap %", "Instances", "Counted")
_BORROWED_NOTE = "Not measured: a solver that lacks runs enters it with a rival's mean. See the report."


def runs(workspace: WorkspaceOption = Path()) -> None:
    """List the workspace's batches, the newest first."""
    from cvrptui.experiment.storage.history import list_batches
    from cvrptui.report.render.cell import Cell
    from cvrptui.report.render.table import Column, ReportTable, to_text
    from cvrptui.report.tables.cells import BORROWED_MARK

    listings = list_batches(workspace)
    if not listings:
        say(f"No batches in {workspace / 'runs'} yet. `cvrptui batch GRID` starts one.")
        return
    rows: list[list[Cell]] = []
    for listing in listings:
        if listing.status:
            rows.append([listing.folder.name, *_status_cells(listing.status)])
        else:
            rows.append([listing.folder.name, None, "broken", *[None] * len(_FIGURE_HEADINGS)])
            say(f"warning: {listing.error}")
    borrowed = any(listing.status and listing.status.gap_is_borrowed for listing in listings)
    notes = [f"{BORROWED_MARK} {_BORROWED_NOTE}"] if borrowed else []
    columns = [
        *(Column(heading, numeric=False) for heading in _WORD_HEADINGS),
        *map(Column, _FIGURE_HEADINGS),
    ]
    if any(noted := [listing.status.note if listing.status else None for listing in listings]):
        columns.append(Column("Note", numeric=False))
        rows = [[*row, note or ""] for row, note in zip(rows, noted, strict=True)]
    show(to_text(ReportTable("", columns, rows, notes), width=1000))


def _status_cells(status: "BatchStatus") -> list[str | None]:
    from cvrptui.report.tables.cells import mark_borrowed, number_cell

    state = status.state
    return [
        f"{datetime.fromtimestamp(status.created):%Y-%m-%d %H:%M}",
        f"{state}, {status.unfinished} to retry" if state == "unfinished" and status.unfinished else state,
        f"{status.done}/{status.total}",
        str(status.bad),
        mark_borrowed(number_cell(status.mean_gap), status.gap_is_borrowed),
        f"{status.gap_instances}/{status.instance_count}" if status.gap_instances else None,
        None if status.counted is None else f"{status.counted}/{status.total}",
    ]
