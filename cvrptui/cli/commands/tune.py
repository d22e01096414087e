"""`cvrptui tune`."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.commands.batch import ClusterOption
from cvrptui.cli.options import OutOption, QuietOption, WorkersOption, WorkspaceOption
from cvrptui.cli.output import say, show


def tune(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A grid with trials, test_instances, and ranges or lists.")
    ],
    save: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write the winner to solvers/NAME.toml.")
    ] = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    quiet: QuietOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Search a solver's settings, and test the winner against the defaults. Needs the tune extra."""
    from cvrptui.api.calling.run_arguments import RunArguments
    from cvrptui.api.tuning import plan_tuning, run_tuning
    from cvrptui.cli.conclusion import spell_command, state_faults
    from cvrptui.cli.progress import BatchProgress

    planned = plan_tuning(file, save, workspace, out)
    with BatchProgress(quiet) as progress:
        outcome = run_tuning(planned, RunArguments(out, workers, cluster, workspace), progress)
    if outcome.test is None:
        saving = ["--save", save] if save else []
        again = spell_command("tune", str(file), *saving, "--out", str(outcome.folder))
        say(f"Stopped, with the trials so far kept. To continue: {again}")
        raise typer.Exit(progress.stop_code)
    if not quiet:
        show(outcome.text)
        say(f"\nThe trials are stored in {outcome.folder}, and the test in {outcome.test.folder}")
        if outcome.config:
            say(f"Wrote {outcome.config}")
    raise typer.Exit(state_faults(outcome.test, progress.run_count, str(outcome.test.folder)))
