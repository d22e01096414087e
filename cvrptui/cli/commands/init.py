"""`cvrptui init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.output import say, show
from cvrptui.problem.text import counted, printable

_NEXT_STEPS = {
    "cvrptui solve instances/bakery.csv --capacity 30": "plan the sample routes",
    "cvrptui manual fleets": "add time windows and vans",
    "cvrptui batch grid.toml": "compare solvers",
    "cvrptui solvers": "list the solvers",
    "cvrptui": "open the dashboard",
}


def init(
    folder: Annotated[
        Path,
        typer.Argument(metavar="[DIR]", show_default=False, help="Where to make it. By default here."),
    ] = Path(),
) -> None:
    """Make a workspace to start from.

    It holds a grid, sample customer lists and vans, a commented config for the default solver and for each
    paper's method, and three examples of solvers of your own. A file that exists is never overwritten, so
    running the command again only brings back the files that are missing.
    """
    from cvrptui.api.starter import write_starter_files

    new_files = 0
    for path, written in write_starter_files(folder):
        new_files += written
        show(printable(f"{'wrote' if written else 'kept':5}  {path}"))
    say(f"\nWrote {counted(new_files, 'file')}, and changed none that was there. Try next:\n")
    if folder.resolve() != Path.cwd():
        say(f"  cd {shlex.quote(str(folder))}")
    for command, purpose in _NEXT_STEPS.items():
        say(f"  {command:48}  # {purpose}")
