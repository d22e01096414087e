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
    batch: Annotated[str, typer.Argument(metavar="BATCH", help=BATCH_HELP)],
    format: FormatOption = None,
    out: FileOption = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this table, such as results, totals or pairs.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the figures here. Needs the plot extra.")
    ] = None,
    figure_format: Annotated[
        str | None, typer.Option(metavar="F", help="svg, png or pdf. By default pdf for LaTeX, else svg.")
    ] = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Tables, significance tests and figures for a batch, fit to publish."""
    from cvrptui.api.reports import write_report

    written = write_report(
        batch,
        out,
        format=format,
        table=table,
        figures=figures,
        figure_format=figure_format,
        width=text_width(),
        workspace=workspace,
    )
    print_page(written.text, out)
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
