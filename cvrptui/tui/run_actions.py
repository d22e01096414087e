"""What can be done to one run, from its batch or from the run itself."""

from functools import partial

from cvrptui.experiment.execute.launching import launch
from cvrptui.experiment.plan.planned import Plan
from cvrptui.problem.errors import InputError
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.feed import Feed, RunEntry
from cvrptui.tui.model.solution import Solution
from cvrptui.tui.screens.compare import CompareView
from cvrptui.tui.screens.view import View


def cancel(view: View, feed: Feed, entry: RunEntry) -> None:
    with view.complaining():
        if entry.record and not entry.live:
            raise InputError("That run has ended. C cancels the whole batch.")
        feed.batch.cancel(entry.key)
        view.notify(f"Cancelling {entry.run}." if entry.live else f"{entry.run} will be skipped.")


def again(view: View, entry: RunEntry) -> None:
    app, (instance, solver, seed) = dashboard(view), entry.run
    alone = solver.model_copy(update={"seeds": [seed], "instances": None})
    plan = Plan(title=f"{solver.label} on {instance.name}", instances=[instance], solvers=[alone])
    app.start(partial(launch, plan.as_grid(), app.workspace))


def mark(view: View, feed: Feed, entry: RunEntry) -> None:
    Lane(view).submit(partial(Solution.of, feed, entry), partial(mark_solution, view))


def mark_solution(view: View, solution: Solution) -> None:
    """The first mark waits, in whatever batch, for a second on the same instance."""
    app = dashboard(view)
    first, instance = app.marked, solution.entry.run.instance
    if first and first.entry.run.instance.fingerprint == instance.fingerprint:
        app.marked = None
        app.clear_notifications()
        app.push_screen(CompareView(first, solution))
    else:
        app.marked = solution
        view.notify(f"Marked {solution.title}. Press m on another run of {instance.name} to compare them.")
