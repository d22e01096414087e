"""The actions on one run, which both the batch view and the run view offer."""

from functools import partial

from cvrptui.experiment.execute.launching import run_one_again
from cvrptui.problem.errors import InputError
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.model.solution import Solution
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch
from cvrptui.tui.screens.compare import CompareView
from cvrptui.tui.screens.view import View


def cancel_run(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    with view.reporting_errors():
        if entry.record and not entry.live:
            raise InputError("That run has ended. C cancels the whole batch.")
        tracked.batch.cancel(entry.key)
        view.notify(f"Cancelling {entry.run}." if entry.live else f"{entry.run} will be skipped.")


def run_again(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    view.post_message(View.StartBatch(partial(run_one_again, tracked.batch, entry.run, view.workspace)))


def mark_run(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    BackgroundQueue(view).submit(partial(Solution.of, tracked, entry), partial(mark_solution, view))


def mark_solution(view: View, solution: Solution) -> None:
    """Compare it with the solution marked before, from any batch, if that is of the same instance."""
    first, instance = view.session.marked, solution.entry.run.instance
    if first and first.entry.run.instance.fingerprint == instance.fingerprint:
        view.session.marked = None
        view.app.clear_notifications()
        view.app.push_screen(CompareView(view.session, first, solution))
    else:
        view.session.marked = solution
        view.notify(f"Marked {solution.title}. Press m on another run of {instance.name} to compare them.")
