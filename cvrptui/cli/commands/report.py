"""`cvrptui report`."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import say, show
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.text import counted

if TYPE_CHECKING:
    from cvrptui.report.render.figures import ImageFormat
    from cvrptui.report.render.table import Format

Choice = TypeVar("Choice", bound=str)

BATCH_HELP = 'A batch folder, its name under runs/, or "latest".'
FormatOption = Annotated[
    str | None,
    typer.Option(metavar="F", help="text, md, csv, latex or html. By default as --out ends, or text."),
]
FileOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write to this file instead of stdout.")
]

_FORMATS: "dict[str, Format]" = {".txt": "text", ".md": "md", ".csv": "csv", ".tex": "latex", ".html": "html"}
_IMAGE_FORMATS: "list[ImageFormat]" = ["svg", "png", "pdf"]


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
    chosen = choose_format(format, out)
    image_format = _choose(
        figure_format or ("pdf" if chosen == "latex" else "svg"), _IMAGE_FORMATS, "figure-format"
    )
    if figure_format and not figures:
        raise InputError("--figure-format needs a folder to write to. Add --figures DIR.")

    from cvrptui.experiment.storage.history import open_batch
    from cvrptui.report.analysis.batch_analysis import Analysis
    from cvrptui.report.document import report_text, save_figures, seen_from, table_text

    analysis, width = Analysis(open_batch(batch, workspace)), text_width()
    text = table_text(analysis, table, chosen, width) if table else None
    drawn = save_figures(analysis, figures, image_format) if figures else []
    deliver(text or report_text(analysis, chosen, width, drawn, seen_from(out, figures or Path())), out)
    if figures:
        say(f"Wrote {counted(len(drawn), 'figure')} to {figures}")


def choose_format(name: str | None, out: Path | None) -> "Format":
    if name is None:
        if out and out.suffix and out.suffix.lower() not in _FORMATS:
            raise InputError(f"{out}: end the name in {', '.join(_FORMATS)}, or give --format.")
        return _FORMATS.get(out.suffix.lower(), "text") if out else "text"
    return _choose(name, list(_FORMATS.values()), "format")


def text_width() -> int:
    return max(shutil.get_terminal_size((120, 0)).columns, 80)


def deliver(text: str, out: Path | None) -> None:
    from cvrptui.problem.formats.atomic import write_atomically

    if out:
        write_atomically(out, text + "\n")
        say(f"Wrote {out}")
    else:
        show(text)


def _choose(name: str, choices: list[Choice], option: str) -> Choice:
    if name not in choices:
        raise InputError(f"--{option} cannot be {name!r}. {suggestion(name, choices)}")
    return next(choice for choice in choices if choice == name)
