"""What a command prints when its batch has ended: the results, what to try next, and whatever went wrong."""

import shlex
import shutil
import sys
from pathlib import Path

from cvrptui.cli.output import ExitCode, say, show
from cvrptui.cli.progress import BatchProgress
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.storage.batch import GRID_FILE
from cvrptui.problem.text import counted


def conclude(outcome: BatchOutcome, progress: BatchProgress, *, quiet: bool, full: bool, is_new: bool) -> int:
    """Returns the exit code. `is_new` says that the batch is the latest of the current folder's workspace."""
    folder = outcome.folder
    if not outcome.completed:
        again = spell_command("batch", str(folder / GRID_FILE), "--out", str(folder))
        say(f"Stopped, with the best solutions so far kept. To continue: {again}")
        return progress.stop_code
    name = "latest" if is_new else str(folder)
    if not quiet:
        show(_full_tables(folder) if full else outcome.tables)
        say(f"\nStored in {folder}")
        if outcome.ok:
            _suggest_next_steps(name)
    return state_faults(outcome, progress.run_count, name)


def state_faults(outcome: BatchOutcome, run_count: int, name: str) -> int:
    """Says what went wrong in a batch that was completed, and returns the exit code."""
    if failures := outcome.failures:
        statuses = ", ".join(sorted({row.status for row in failures}))
        say(f"error: {len(failures)} of {counted(run_count, 'run')} did not end well ({statuses}).")
        say(f"To list them: {spell_command('report', name, '--table', 'failures')}")
    for fault in outcome.bound_faults:
        say(f"error: {fault}")
    for gate in outcome.missed_gates:
        say(f"error: missed the gate {gate}.")
    return ExitCode.DONE if outcome.ok else ExitCode.FAILED


def _full_tables(folder: Path) -> str:
    from cvrptui.experiment.storage.batch import Batch
    from cvrptui.papers.writing import full_reproduction_text
    from cvrptui.report.stored import full_tables

    batch = Batch(folder)
    return full_reproduction_text(batch) if batch.plan.paper else full_tables(batch)


def _suggest_next_steps(batch_name: str) -> None:
    say(f"Next, for the full report:  {spell_command('report', batch_name, '--out', 'report.html')}")
    say(f"      for the dashboard:    {spell_command()}")
    say(f"      for your own data:    {spell_command('solve', 'FILE')}")


def spell_command(*arguments: str) -> str:
    """As the user can type it. After `make run`, the program is in a folder that is not on the PATH."""
    is_off_the_path = Path(sys.argv[0]).name == "cvrptui" and not shutil.which("cvrptui")
    return shlex.join([sys.argv[0] if is_off_the_path else "cvrptui", *arguments])
