"""The actions on one run, which both the batch view and the run view offer."""

from functools import partial

from textual.binding import Binding

from cvrptui.experiment.execute.launching import run_one_again
from cvrptui.formats.stop_names import MatchedSolution
from cvrptui.problem.errors import InputError
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.bound_form import BoundForm
from cvrptui.tui.dialogs.confirm import Confirm
from cvrptui.tui.display.formatting import describe_bound
from cvrptui.tui.model.edited_plan import EditedPlan
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch
from cvrptui.tui.screens.compare import CompareView
from cvrptui.tui.screens.plan import open_plan
from cvrptui.tui.screens.view import View

BOUND_KEY = Binding("B", "bound", "Bound", tooltip="Compute the instance's lower bound, for a certified gap")


def cancel_run(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    with view.reporting_errors():
        if entry.record and not entry.live:
            raise InputError("That run has ended. C cancels the whole batch.")
        tracked.batch.cancel(entry.key)
        view.notify(f"Cancelling {entry.run}." if entry.live else f"{entry.run} will be skipped.")


def bound_instance(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    """Ask for the seconds and add the instance's bound to the batch, or offer to stop the one in progress."""
    app, bounder, instance = view.app, view.session.bounder, entry.run.instance

    def start(seconds: float | None) -> None:
        if seconds:
            bounder.prepare(tracked.batch, instance)
            # The app owns the job, since the view may close first.
            BackgroundQueue(app, must_finish=True).submit(
                partial(bounder.run, tracked.batch, instance, seconds),
                lambda report: app.notify(describe_bound(instance.name, report)),
            )

    if busy := bounder.progress:
        question = f"Stop bounding {busy.instance}?\nIts best lower bound so far is kept."
        app.push_screen(Confirm("Stop the bound", question, bounder.stop))
    else:
        app.push_screen(BoundForm(instance.name, view.workspace), start)


def run_again(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    view.post_message(View.StartBatch(partial(run_one_again, tracked.batch, entry.run, view.workspace)))


def edit_solution(view: View, shown: ShownSolution) -> None:
    instance = shown.entry.run.instance
    plan = EditedPlan.of(shown.problem, MatchedSolution(shown.solution, [], {}))
    BackgroundQueue(view).submit(
        plan.examined, lambda _: open_plan(view, plan, instance.use, instance.options_in_force)
    )


def mark_run(view: View, tracked: TrackedBatch, entry: RunEntry) -> None:
    BackgroundQueue(view).submit(partial(ShownSolution.of, tracked, entry), partial(mark_solution, view))


def mark_solution(view: View, solution: ShownSolution) -> None:
    """Compare it with the solution marked before, from any batch, if that is of the same instance."""
    first, instance = view.session.marked, solution.entry.run.instance
    if first and first.entry.run.instance.fingerprint == instance.fingerprint:
        view.session.marked = None
        view.app.clear_notifications()
        view.app.push_screen(CompareView(view.session, first, solution))
    else:
        view.session.marked = solution
        view.notify(f"Marked {solution.title}. Press m on another run of {instance.name} to compare them.")
