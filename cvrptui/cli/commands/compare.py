"""`cvrptui compare`."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.commands.report import (
    BATCH_HELP,
    FileOption,
    FormatOption,
    choose_format,
    deliver,
    text_width,
)
from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import ExitCode, say


def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help=BATCH_HELP)],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The batch to judge against it.")],
    fail_on_regression: Annotated[
        bool, typer.Option("--fail-on-regression", help="Exit with 1 if a solver got significantly worse.")
    ] = False,
    tolerance: Annotated[
        float, typer.Option(metavar="PERCENT", min=0, help="A smaller mean rise in cost is no regression.")
    ] = 0.0,
    format: FormatOption = None,
    out: FileOption = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Pair the runs of two batches, and show what changed and how sure that is."""
    chosen = choose_format(format, out)

    from cvrptui.experiment.storage.history import open_batch
    from cvrptui.report.analysis.comparison import compare_batches
    from cvrptui.report.comparison_page import comparison_page
    from cvrptui.report.render.page import render_page

    comparison = compare_batches(open_batch(old, workspace), open_batch(new, workspace))
    deliver(render_page(comparison_page(comparison), chosen, text_width()), out)
    if fail_on_regression and (regressions := comparison.regressions(tolerance)):
        for regression in regressions:
            say(f"error: regression: {regression}.")
        raise typer.Exit(ExitCode.FAILED)
