"""`cvrptui solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cvrptui.cli.options import InstanceArgument, JsonOption, WorkspaceOption, with_problem_options
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions


@with_problem_options
def solve(
    instance: InstanceArgument,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A method or a config in solvers/. By default ruin-recreate."),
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
    start: Annotated[Path | None, typer.Option(metavar="FILE", help="A .sol file to start from.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save the routes: .sol, .json, .csv, .geojson, .svg, .png or .pdf."
        ),
    ] = None,
    as_json: JsonOption = False,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Sketch the routes without Unicode.")] = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Solve one instance, and show the result, its gap and a sketch of the routes."""
    from cvrptui.cli.solve_run import run_single
    from cvrptui.experiment.execute.single import SingleRun
    from cvrptui.library.finding import locate
    from cvrptui.library.loading import load_instance
    from cvrptui.problem.formats.solution import read_solution

    path = locate(instance, workspace)
    for source in (path, Path(options["matrix"]) if "matrix" in options else None):
        if out and source and out.exists() and source.exists() and out.samefile(source):
            raise InputError(f"--out would overwrite the input {source}. Choose another file.")
    keys = {"use": solver, "seconds": seconds, "iterations": iterations, "threads": threads}
    single = SingleRun.prepare(
        load_instance(path, options),
        dict(map(_parse_setting, settings or []))
        | {key: value for key, value in keys.items() if value is not None},
        seed=seed,
        options=options,
        start=read_solution(start).routes if start else None,
        workspace=workspace,
    )
    raise typer.Exit(run_single(single, out, as_json, ascii_only))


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
