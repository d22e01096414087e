"""`cvrptui export`."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.commands.report import BATCH_HELP
from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import ExitCode, say
from cvrptui.problem.text import counted


def export(
    batch: Annotated[str, typer.Argument(metavar="BATCH", help=BATCH_HELP)],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="The ending picks the form: .npz, .npy, .pkl, .json, .txt for LEHD's form, or none for a "
            "folder of .sol files.",
        ),
    ],
    solver: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Take only this solver's solutions.")
    ] = None,
    data_set: Annotated[
        str | None, typer.Option(metavar="NAME", help="The data set to export, if the batch has several.")
    ] = None,
    float32: Annotated[
        bool, typer.Option("--float32", help="Write an .npz file in single precision, which RL4CO needs.")
    ] = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Write the best valid solution of each instance of a batch, as labels for supervised training.

    An instance without a valid solution keeps its place in the file with an empty tour. The command then
    names it, and exits with 1.
    """
    from cvrptui.api.tours import describe_missing, export_batch

    labels = export_batch(batch, out, solver, data_set, workspace, float32)
    written = labels.instances - len(labels.missing)
    say(f"Wrote {counted(written, 'label')} to {out}. The mean cost is {labels.mean_cost:.4f}.")
    if labels.missing:
        say(f"error: {describe_missing(labels)}")
        raise typer.Exit(ExitCode.FAILED)
