"""`cvrptui bound`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvrptui.bounds import DEFAULT_SECONDS
from cvrptui.cli.options import (
    InstanceArgument,
    JsonOption,
    RoutesOutOption,
    SeedOption,
    StartOption,
    WorkspaceOption,
    with_problem_options,
)
from cvrptui.cli.output import ExitCode, say, warn
from cvrptui.cli.signals import StopRequest
from cvrptui.problem.options import ProblemOptions, as_flags

if TYPE_CHECKING:
    from cvrptui.bounds.certificate import BoundReport


@with_problem_options
def bound(
    instance: InstanceArgument,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="The time limit. A proof of optimality ends the search sooner.")
    ] = DEFAULT_SECONDS,
    seed: SeedOption = 1,
    *,
    options: ProblemOptions,
    start: StartOption = None,
    out: RoutesOutOption = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Find good routes, and prove how far from the optimum they can be at most.

    It improves a solution and raises a lower bound on the cost, until the two meet or the time is up. Ctrl-C
    keeps the best of both. It exits with 1 if it finds no solution, or proves that there is none.
    """
    from cvrptui.api.bounding import BoundSearch
    from cvrptui.cli.display.bound import show_bound
    from cvrptui.cli.display.ticker import BoundTicker
    from cvrptui.cli.saving import check_out, save_routes

    search = BoundSearch.prepare(
        instance, seconds, options, start=start, seed=seed, workspace=workspace, warn=warn
    )
    check_out(out or [], search.problem, options)

    def conclude(report: "BoundReport | None") -> None:
        if report is None:
            say("Stopped before there was a solution or a bound.")
            return
        result = search.result(report, stop.requested())
        show_bound(search, result, as_json)
        save_routes(result, out or [])

    with StopRequest(abrupt=True) as stop:
        with BoundTicker(search.seconds, stop, keep=conclude) as ticker:
            report = search.run(ticker.on_progress, ticker.on_compile, stop.requested)
            ticker.print_row(report)
        conclude(report)
    raise typer.Exit(stop.exit_code or (ExitCode.FAILED if report.routes is None else ExitCode.DONE))


def format_bound_command(instance: str, options: ProblemOptions, workspace: Path, start: Path | None) -> str:
    """A command that can be pasted into a shell, and bounds the same problem."""
    flags = as_flags(options)
    if workspace != Path():
        flags += ["--workspace", str(workspace)]
    if start:
        flags += ["--start", str(start)]
    words = [*flags, "--", instance] if instance.startswith("-") else [instance, *flags]
    return shlex.join(["cvrptui", "bound", *words])
