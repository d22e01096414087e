"""`cvrptui batch`."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.options import OutOption, QuietOption, WorkersOption, WorkspaceOption


def batch(
    grid: Annotated[
        Path, typer.Argument(metavar="GRID", help="A TOML file of instances, solvers and seeds.")
    ],
    out: OutOption = None,
    workers: WorkersOption = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the runs and their duration; run none.")
    ] = False,
    quiet: QuietOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Run every instance, solver and seed of a grid, and write the tables."""
    from cvrptui.cli.batch_run import list_runs, run_batch
    from cvrptui.experiment.plan.planning import prepare_file

    prepared = prepare_file(grid, workspace)
    if dry_run:
        list_runs(prepared, out, workers)
    else:
        raise typer.Exit(
            run_batch(prepared, workspace, out=out, workers=workers, cluster=cluster, quiet=quiet)
        )
