"""`cvrptui reproduce`: run a paper's experiments, and set the results beside the published ones."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.commands.batch import FullOption
from cvrptui.cli.options import OutOption, QuietOption, WorkersOption, WorkspaceOption
from cvrptui.cli.output import say
from cvrptui.problem.text import format_duration


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help="demirci, juan, takes, ilhan or rodrigues.")],
    quick: Annotated[bool, typer.Option("--quick", help="Run a subset of about half a minute.")] = False,
    out: OutOption = None,
    workers: WorkersOption = None,
    full: FullOption = False,
    quiet: QuietOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Run a paper's experiments, and give a verdict on each of its claims."""
    from cvrptui.api.batches import plan_reproduction, run_planned
    from cvrptui.cli.conclusion import conclude
    from cvrptui.cli.progress import BatchProgress
    from cvrptui.methods.cores import usable_cores
    from cvrptui.papers.catalogue import QUICK_CORE_SECONDS, find_paper
    from cvrptui.papers.writing import QUICK_NOTE
    from cvrptui.report.render.terminal import summary_width, wrap_text

    chosen = find_paper(paper)
    prepared = plan_reproduction(paper, quick, workspace, out)
    if not quiet:
        cores = min(workers or usable_cores(), usable_cores())
        duration = format_duration((QUICK_CORE_SECONDS if quick else chosen.core_seconds) / cores)
        wait = f"Expect about {duration}, and up to a minute more if the methods are not yet compiled."
        for paragraph in (wait, QUICK_NOTE if quick else chosen.budget):
            say(wrap_text(paragraph, summary_width()))
    with BatchProgress(quiet, every_run=full) as progress:
        outcome = run_planned(prepared, workspace, out=out, workers=workers, observer=progress)
    is_new = out is None and workspace == Path()
    raise typer.Exit(conclude(outcome, progress, quiet=quiet, full=full, is_new=is_new))
