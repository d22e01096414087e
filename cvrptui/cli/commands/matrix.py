"""`cvrptui matrix`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvrptui.cli.options import WorkspaceOption, with_problem_options
from cvrptui.cli.output import say, warn
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions

if TYPE_CHECKING:
    from cvrptui.problem.instance import Instance

# Loads have no bearing on a matrix, so a list may lack them.
_NO_LOADS: ProblemOptions = {"capacity": 1e12}


@with_problem_options
def matrix(
    stops: Annotated[str, typer.Argument(metavar="LIST", help="Stops with latitudes and longitudes.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="A .csv or .parquet file gets a row for each leg, in kilometres and minutes. A .json file "
            "is like OSRM's own table, in metres and seconds.",
        ),
    ],
    *,
    options: ProblemOptions,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Save the road distances and times between all stops, for --matrix and --times or for other tools.

    It takes the options of `solve`, so that it reads the list in the same way, but needs no capacity.
    """
    from cvrptui.cli.saving import refuse_to_overwrite
    from cvrptui.formats.atomic import write_atomically
    from cvrptui.library.finding import locate
    from cvrptui.report.export.leg_table import check_leg_table, format_leg_table

    if "roads" not in options:
        raise InputError("matrix needs --roads, with an OpenStreetMap extract or an OSRM server's address.")
    path = locate(stops, workspace)
    refuse_to_overwrite([out], str(path), options)
    check_leg_table(out)
    instance = _read_places(path, options)
    for warning in instance.warnings:
        warn(warning)
    write_atomically(out, format_leg_table(instance, out))
    say(f"Saved {out}")


def _read_places(path: Path, options: ProblemOptions) -> "Instance":
    from cvrptui.library.loading import load_instance

    options = options if "vehicles" in options else _NO_LOADS | options
    try:
        return load_instance(path, options)
    except OptionNeededError as error:
        if "demand" not in (error.option, error.role):
            raise
        return load_instance(path, options | {"demand": 1})
