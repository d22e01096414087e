"""`cvrptui report`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import ExitCode, say, show
from cvrptui.problem.text import counted

BATCH_HELP = 'A batch folder, its name under runs/, or "latest".'
FormatOption = Annotated[
    str | None,
    typer.Option(metavar="F", help="text, md, csv, latex or html. By default as --out ends, or text."),
]
FileOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write to this file instead of stdout.")
]


def report(
    batches: Annotated[
        list[str], typer.Argument(metavar="BATCH...", help=f"{BATCH_HELP} Several make one report.")
    ],
    solver: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this solver, or this pattern. Repeatable.")
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="NAME", help="Test each solver against this one alone.")
    ] = None,
    format: FormatOption = None,
    out: FileOption = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this table, such as wide, totals or pairs.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the figures here. Needs the plot extra.")
    ] = None,
    figure_format: Annotated[
        str | None, typer.Option(metavar="F", help="svg, png or pdf. By default pdf for LaTeX, else svg.")
    ] = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Tables, significance tests and figures for one batch or several, fit to publish."""
    from cvrptui.api.reports import write_report

    written = write_report(
        batches,
        out,
        format=format,
        table=table,
        solver=solver or (),
        reference=reference,
        figures=figures,
        figure_format=figure_format,
        width=text_width(),
        workspace=workspace,
    )
    print_page(written.text, out)
    if out or format == "csv":  # otherwise the user has just read them
        for caveat in written.caveats:
            say(f"warning: {caveat}")
    if figures:
        say(f"Wrote {counted(len(written.figures), 'figure')} to {figures}")
    for fault in written.faults:
        say(f"error: {fault}")
    if written.faults:
        raise typer.Exit(ExitCode.FAILED)


def text_width() -> int:
    return max(shutil.get_terminal_size((120, 0)).columns, 80)


def print_page(text: str, saved_to: Path | None) -> None:
    """Print the text, or else say where it was saved."""
    if saved_to:
        say(f"Wrote {saved_to}")
    else:
        show(text)
