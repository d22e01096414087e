"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.problem.conventions import FleetChoice
from cvrptui.problem.errors import InputError

InstanceArgument = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, or a catalogue name such as E-n51-k5.")
]
WorkspaceOption = Annotated[
    Path,
    typer.Option(
        envvar="CVRPTUI_WORKSPACE",
        metavar="DIR",
        show_default=False,
        help="The folder with instances/, solvers/ and runs/. By default the current one.",
    ),
]
RoundingOption = Annotated[str, typer.Option(metavar="R", help="auto, round, exact, ceil or trunc.")]
FleetOption = Annotated[str, typer.Option(metavar="F", help="auto, free, or the most vehicles allowed.")]
CapacityOption = Annotated[float | None, typer.Option(metavar="Q", help="What a vehicle holds.")]
MatrixOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of road distances or times.")
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The batch folder; an unfinished one is continued. By default new, in runs/."
    ),
]
WorkersOption = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=4096, help="Runs at a time. By default one for each core."),
]
QuietOption = Annotated[bool, typer.Option("--quiet", "-q", help="Print only problems.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def parse_fleet(text: str) -> FleetChoice:
    if text == "auto":
        return "auto"
    if text == "free":
        return "free"
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise InputError(f"--fleet must be auto, free or a number of vehicles, not {text!r}.")
