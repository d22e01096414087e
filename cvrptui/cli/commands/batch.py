"""`cvrptui batch`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvrptui.cli.options import OutOption, QuietOption, WorkersOption, WorkspaceOption
from cvrptui.cli.output import say, show
from cvrptui.problem.text import counted, printable

if TYPE_CHECKING:
    from cvrptui.experiment.plan.planning import Prepared

ClusterOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
FullOption = Annotated[
    bool, typer.Option("--full", help="Print the full tables in place of the summary, and log every run.")
]


def batch(
    grid: Annotated[
        Path, typer.Argument(metavar="GRID", help="A TOML file of instances, solvers and seeds.")
    ],
    out: OutOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    solver: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this solver of the grid. Repeatable.")
    ] = None,
    note: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="A note for the list of batches, in place of the grid's."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the runs and their duration; run none.")
    ] = False,
    full: FullOption = False,
    quiet: QuietOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Run every instance, solver and seed of a grid, write the tables, and print a summary."""
    from cvrptui.api.batches import plan_batch, run_planned
    from cvrptui.cli.conclusion import conclude
    from cvrptui.cli.progress import BatchProgress
    from cvrptui.experiment.plan.planning import keep_solvers

    prepared = plan_batch(grid, workspace, out)
    if solver:
        prepared = keep_solvers(prepared, solver)
    if note is not None:
        prepared = replace(prepared, plan=prepared.plan.revised(note=note or None))
    if dry_run:
        _list_runs(prepared, out, workers)
        return
    with BatchProgress(quiet, every_run=full) as progress:
        outcome = run_planned(
            prepared, workspace, out=out, workers=workers, cluster=cluster, observer=progress
        )
    is_new = out is None and workspace == Path()
    raise typer.Exit(conclude(outcome, progress, quiet=quiet, full=full, is_new=is_new))


def _list_runs(prepared: "Prepared", out: Path | None, workers: int | None) -> None:
    from cvrptui.experiment.execute import workload

    for warning in prepared.warnings:
        say(f"warning: {warning}")
    plan = prepared.plan
    runs, budget_of = workload.remaining_runs(plan, out), workload.budget_finder(plan)
    on_data_sets: Counter[tuple[str, str, str]] = Counter()
    for run in runs:
        if run.instance.data_set is None:
            show(printable(f"{run}: {budget_of(run)}"))
        else:
            on_data_sets[run.instance.data_set, run.solver.label, str(budget_of(run))] += 1
    for (data_set, solver, budget), count in on_data_sets.items():
        show(printable(f"{data_set}, {solver}, {counted(count, 'run')}: {budget}"))
    show(workload.describe_workload(plan, runs, workers or workload.default_workers(plan)))
