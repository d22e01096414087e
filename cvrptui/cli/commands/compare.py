"""`cvrptui compare`."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.commands.report import BATCH_HELP, FileOption, FormatOption, print_page, text_width
from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import ExitCode, say


def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help=BATCH_HELP)],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The batch to judge against it.")],
    fail_on_regression: Annotated[
        bool,
        typer.Option(
            "--fail-on-regression", help="Exit with 1 if a solver got worse, or NEW lacks runs of OLD."
        ),
    ] = False,
    tolerance: Annotated[
        float, typer.Option(metavar="PERCENT", min=0, help="A smaller mean rise in cost is no regression.")
    ] = 0.0,
    allow_missing: Annotated[
        bool,
        typer.Option(
            "--allow-missing", help="A solver, instance or seed that only OLD has is no regression."
        ),
    ] = False,
    format: FormatOption = None,
    out: FileOption = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Pair the runs of two batches, and show what changed and how sure that is."""
    from cvrptui.api.reports import compare_batches

    comparison = compare_batches(
        old,
        new,
        out,
        tolerance=tolerance,
        allow_missing=allow_missing,
        format=format,
        width=text_width(),
        workspace=workspace,
    )
    print_page(comparison.text, out)
    if fail_on_regression and comparison.regressions:
        for regression in comparison.regressions:
            say(f"error: regression: {regression}.")
        raise typer.Exit(ExitCode.FAILED)
