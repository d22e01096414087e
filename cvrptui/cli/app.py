"""The `cvrptui` command: its subcommands, and how errors become exit codes."""

import gc
import sys
from contextlib import nullcontext
from functools import wraps
from typing import Any

import typer

from cvrptui.cli.commands.batch import batch
from cvrptui.cli.commands.bound import bound
from cvrptui.cli.commands.check import check
from cvrptui.cli.commands.compare import compare
from cvrptui.cli.commands.dashboard import dashboard
from cvrptui.cli.commands.export import export
from cvrptui.cli.commands.init import init
from cvrptui.cli.commands.instances import instances
from cvrptui.cli.commands.manual import manual
from cvrptui.cli.commands.matrix import matrix
from cvrptui.cli.commands.report import report
from cvrptui.cli.commands.reproduce import reproduce
from cvrptui.cli.commands.runs import runs
from cvrptui.cli.commands.solve import solve
from cvrptui.cli.commands.solvers import solvers
from cvrptui.cli.commands.tune import tune
from cvrptui.cli.debugging import is_debugging, show_traceback_if_debugging, with_debug_flag
from cvrptui.cli.options import Command
from cvrptui.cli.output import ExitCode, say
from cvrptui.problem.errors import InputError
from cvrptui.roads.progress import reporting_to


def _with_progress(command: Command) -> Command:
    """Any command may have to prepare a map, or wait for a routing server."""

    @wraps(command)
    def run(**arguments: Any) -> Any:
        with nullcontext() if arguments.get("quiet") else reporting_to(say):
            return command(**arguments)

    return run


app = typer.Typer(
    help="Run, watch and compare solvers for the capacitated vehicle routing problem.\n\n"
    "Without a command, it opens the dashboard.",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(short_help="Make a workspace with a grid, configs and samples.")(init)
app.command(short_help="Solve one instance.")(solve)
app.command(short_help="Prove how close to optimal a solution is.")(bound)
app.command(short_help="Check a solution, or a data set's saved tours.")(check)
app.command(short_help="Save the road distances and times between stops.")(matrix)
app.command(short_help="Run a grid of instances, solvers and seeds.")(batch)
app.command(short_help="Search a solver's settings, and test the winner.")(tune)
app.command(short_help="Run a paper's experiments and judge its claims.")(reproduce)
app.command(short_help="Write a batch's tables, tests and figures.")(report)
app.command(short_help="Show what changed between two batches.")(compare)
app.command(short_help="Write a batch's best solutions as training labels.")(export)
app.command(short_help="List the solvers, or one's settings.")(solvers)
app.command(short_help="List the workspace's batches.")(runs)
app.command(short_help="Print a page of the manual.")(manual)
app.add_typer(instances)
app.callback(invoke_without_command=True)(with_debug_flag(dashboard))
for command in [*app.registered_commands, *instances.registered_commands]:
    command.callback = command.callback and with_debug_flag(_with_progress(command.callback))


def main() -> None:
    # Imports make many objects that stay, and looking through them delays both the start and the exit.
    gc.set_threshold(50_000)
    try:
        app()
    except InputError as error:
        show_traceback_if_debugging(error)
        say(f"error: {error}")
        sys.exit(ExitCode.BAD_INPUT)
    except Exception as error:
        from cvrptui.bounds.certificate import FalseBoundError  # it loads numpy

        show_traceback_if_debugging(error)
        if isinstance(error, FalseBoundError):
            say(f"error: FALSE BOUND: {error}")
            sys.exit(ExitCode.FAILED)
        hint = "" if is_debugging() else " Add --debug to see where it happened."
        say(f"unexpected error: {type(error).__name__}: {str(error).rstrip('.')}.{hint}")
        sys.exit(ExitCode.FAILED)
    finally:
        gc.freeze()
