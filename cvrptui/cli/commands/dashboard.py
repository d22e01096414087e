"""`cvrptui` without a command: the dashboard."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cvrptui import __version__
from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import show
from cvrptui.problem.errors import InputError


class Theme(StrEnum):
    DARK = "dark"
    LIGHT = "light"


def dashboard(
    context: typer.Context,
    workspace: WorkspaceOption = Path(),
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Draw the dashboard without Unicode.")] = False,
    theme: Annotated[
        Theme, typer.Option(envvar="CVRPTUI_THEME", help="The dashboard's colours.")
    ] = Theme.DARK,
    precompile: Annotated[
        bool,
        typer.Option(
            envvar="CVRPTUI_PRECOMPILE", help="Compile the default solver while you choose what to run."
        ),
    ] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        show(f"cvrptui {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        # So that `cvrptui --workspace DIR runs` means what it seems to.
        os.environ["CVRPTUI_WORKSPACE"] = str(workspace)
        return
    if not (os.isatty(0) and os.isatty(2)) or os.environ.get("TERM") == "dumb":
        raise InputError(
            "The dashboard needs a terminal (over SSH: ssh -t). `cvrptui --help` lists the commands."
        )
    if workspace.exists() and not workspace.is_dir():
        raise InputError(f"{workspace} is a file. The workspace must be a folder.")
    # The dashboard does no linear algebra, and the threads that numpy starts for it would slow its start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from cvrptui.sketch import unicode_supported
    from cvrptui.tui.app import Dashboard
    from cvrptui.tui.terminal import run_in_terminal

    app = Dashboard(
        workspace, ascii_only=ascii_only or not unicode_supported(), theme=theme, precompile=precompile
    )
    raise typer.Exit(run_in_terminal(app))
