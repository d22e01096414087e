"""`cvrptui solve`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from cvrptui.cli.completion import complete_solver
from cvrptui.cli.options import InstanceArgument, JsonOption, WorkspaceOption, with_problem_options
from cvrptui.cli.output import ExitCode, say
from cvrptui.cli.signals import StopRequest
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions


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
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the random numbers.")] = 1,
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
    start: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Routes to start from, as .sol or JSON. They are completed and repaired."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save the routes: .sol, .json, .csv, .xlsx, .geojson, .svg, .png or .pdf."
        ),
    ] = None,
    as_json: JsonOption = False,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Sketch the routes without Unicode.")] = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Solve one instance, and show the result, its gap and a sketch of the routes."""
    from cvrptui.api.solving import prepare_solve, run_solve
    from cvrptui.cli.solve_display import show_result
    from cvrptui.cli.ticker import Ticker
    from cvrptui.experiment.results import ended_badly

    table = dict(map(_parse_setting, settings or []))
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    single = prepare_solve(instance, table, keys, options, seed=seed, start=start, workspace=workspace)
    if out:
        from cvrptui.report.export import check_export

        _refuse_overwriting_input(out, single.problem.instance.source_file, options.get("matrix"))
        check_export(out, single.problem)
    for warning in single.warnings:
        say(f"warning: {warning}")
    # A Python solver's prints must not end up in the data on stdout.
    with StopRequest(abrupt=True) as stop, Ticker(single.budget, stop) as ticker, redirect_stdout(sys.stderr):
        result = run_solve(single, ticker.on_slice, ticker.on_compile, stop.requested)
    show_result(single, result, as_json, ascii_only)
    if out and result.routes is not None:
        result.save(out)
        say(f"Saved {out}")
    raise typer.Exit(stop.exit_code or (ExitCode.FAILED if ended_badly(result) else ExitCode.DONE))


def _refuse_overwriting_input(out: Path, *inputs: str | None) -> None:
    for source in map(Path, filter(None, inputs)):
        if out.exists() and source.exists() and out.samefile(source):
            raise InputError(f"--out would overwrite the input {source}. Choose another file.")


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
