"""`cvrptui solve`."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cvrptui.cli.commands.bound import format_bound_command
from cvrptui.cli.completion import complete_solver
from cvrptui.cli.options import (
    InstanceArgument,
    JsonOption,
    RoutesOutOption,
    SeedOption,
    StartOption,
    WorkspaceOption,
    with_problem_options,
)
from cvrptui.cli.output import ExitCode, warn
from cvrptui.cli.signals import StopRequest
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions

if TYPE_CHECKING:
    from cvrptui.api.bounding import BoundSearch
    from cvrptui.api.results.result import Result
    from cvrptui.bounds.certificate import BoundReport


@with_problem_options
def solve(
    instance: InstanceArgument,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A method or a config in solvers/. By default ruin-recreate.",
            autocompletion=complete_solver,
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting of the solver. Repeatable."),
    ] = None,
    seed: SeedOption = 1,
    seconds: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="The time budget. By default the method's own rule, or 0.1 s a customer."
        ),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget that gives the same routes each time.")
    ] = None,
    *,
    options: ProblemOptions,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Cores to put on the instance.")] = None,
    start: StartOption = None,
    change_cost: Annotated[
        float | None,
        typer.Option(metavar="C", help="With --start, count C against each stop that changes its route."),
    ] = None,
    lock: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROUTE", help="Keep this route of --start as it is, by number or vehicle. Repeatable."
        ),
    ] = None,
    balance: Annotated[
        bool,
        typer.Option(
            "--balance", help="With the vehicles given, make the longest route as short as possible."
        ),
    ] = False,
    bound: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="Then spend up to S seconds on a lower bound, to certify the solver's gap."
        ),
    ] = None,
    out: RoutesOutOption = None,
    as_json: JsonOption = False,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Sketch the routes without Unicode.")] = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Solve one instance, and show the result, its gap and a sketch of the routes."""
    from cvrptui.api.bounding import BoundSearch, check_bound_seconds
    from cvrptui.api.solving import prepare_solve, run_solve
    from cvrptui.bounds.rules import refuse_unbounded
    from cvrptui.cli.display.solve import advise_on_bound, show_result
    from cvrptui.cli.display.ticker import SolveTicker
    from cvrptui.cli.saving import check_out, save_routes
    from cvrptui.experiment.execute.preferences import Preferences
    from cvrptui.experiment.results import ended_badly

    table = dict(map(_parse_setting, settings or []))
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    bound = None if bound is None else check_bound_seconds(bound, "--bound")
    preferences = Preferences.checked(change_cost, lock, balance)
    single = prepare_solve(
        instance, table, keys, options, seed=seed, start=start, workspace=workspace, preferences=preferences
    )
    files = out or []
    check_out(files, single.problem, options)
    if bound is not None:
        refuse_unbounded(single.problem)
    for warning in single.warnings:
        warn(warning)

    def conclude(result: "Result") -> None:
        show_result(single, result, as_json, ascii_only)
        save_routes(result, files)
        bound_fell_through = bound and not result.bound
        if not (as_json or bound_fell_through):
            readable = (file for file in files if file.suffix.lower() in (".sol", ".json"))
            saved = next(readable, None) if result.routes else None
            advise_on_bound(single.problem, result, format_bound_command(instance, options, workspace, saved))

    with StopRequest(abrupt=True) as stop:
        # A Python solver's prints must not end up in the data on stdout.
        with SolveTicker(single.budget, stop) as ticker, redirect_stdout(sys.stderr):
            result = run_solve(single, ticker.on_slice, ticker.on_compile, stop.requested)
        if bound and not stop.requested():
            result = _certify(BoundSearch.after(single, result, bound), result, stop, conclude)
    conclude(result)
    raise typer.Exit(stop.exit_code or (ExitCode.FAILED if ended_badly(result) else ExitCode.DONE))


def _certify(
    search: "BoundSearch", solved: "Result", stop: StopRequest, conclude: Callable[["Result"], None]
) -> "Result":
    """Add the bound to a result. If this cannot return, `conclude` still gets the solver's routes."""
    from cvrptui.cli.display.ticker import BoundTicker

    def keep(report: "BoundReport | None") -> None:
        conclude(search.certify(solved, report, cancelled=True) if report else solved)

    try:
        with BoundTicker(search.seconds, stop, keep) as ticker:
            report = search.run(ticker.on_progress, ticker.on_compile, stop.requested)
            ticker.print_row(report)
        return search.certify(solved, report, stop.requested())
    except Exception:
        conclude(solved)
        raise


def _parse_setting(text: str) -> tuple[str, Any]:
    """The value is read as TOML where it can be, so that numbers and lists work and words need no quotes."""
    import tomllib

    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, not {text!r}.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except ValueError:
        return key.strip(), value.strip()
