"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from cvrptui.cli.completion import complete_instance
from cvrptui.problem.options import OPTIONS, Option, parse_options
from cvrptui.problem.options.kinds import Switch

Command = Callable[..., Any]

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, or a catalogue name such as E-n51-k5.",
        autocompletion=complete_instance,
    ),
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
SeedOption = Annotated[int, typer.Option(metavar="N", help="Seeds the random numbers.")]
StartOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Routes to start from: .sol, JSON or a table of stops. They are repaired."
    ),
]
RoutesOutOption = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Save the routes: .sol, .json, .csv, .xlsx, .html (drivers' sheets), .gpx, .geojson, .svg, "
        ".png or .pdf. Repeatable.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def with_problem_options(command: Command) -> Command:
    """Give a command a flag for each of a problem's options, in place of its parameter `options`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {key: value for key in OPTIONS if (value := arguments.pop(key)) is not None}
        typed = {key: str(value) if isinstance(value, bool) else value for key, value in given.items()}
        command(**arguments, options=parse_options(typed, as_flags=True))

    parameters = []
    for parameter in inspect.signature(command).parameters.values():
        is_placeholder = parameter.name == "options"
        parameters += (
            [_flag(key, option) for key, option in OPTIONS.items()] if is_placeholder else [parameter]
        )
    return set_parameters(run, parameters)


def set_parameters(command: Command, parameters: list[inspect.Parameter]) -> Command:
    """Typer reads a command's flags from its signature and its annotations."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _flag(key: str, option: Option) -> inspect.Parameter:
    kind = option.kind
    annotation: object
    if isinstance(kind, Switch):
        flags = f"{option.flag}/{kind.opposite(option.flag)}"
        annotation = Annotated[bool | None, typer.Option(flags, help=option.help, show_default=False)]
    elif kind.repeatable:
        text = f"{option.help} Repeatable."
        annotation = Annotated[list[str] | None, typer.Option(option.flag, metavar=kind.metavar, help=text)]
    else:
        annotation = Annotated[str | None, typer.Option(option.flag, metavar=kind.metavar, help=option.help)]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
