"""What the run view reads in the background."""

from typing import NamedTuple

from cvrptui.bounds.certificate import LowerBound
from cvrptui.experiment.execute.launching import repeat_command
from cvrptui.experiment.results import RunDetails
from cvrptui.library.reference import problem_warnings
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.tui.model.solution import ShownSolution
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch


class LoadedRun(NamedTuple):
    details: RunDetails
    best: ShownSolution | None
    command: str  # repeats the run
    problem: Problem | None  # None if the batch's copy of the instance is damaged
    warnings: list[str]
    bound: LowerBound | None


def load_run(tracked: TrackedBatch, entry: RunEntry, earlier: LoadedRun | None) -> LoadedRun:
    """What has not changed since `earlier` is taken from there."""
    details, bound, best = tracked.details(entry), tracked.bound(entry), earlier.best if earlier else None
    if details.solution and not (best and (best.solution, best.bound) == (details.solution, bound)):
        best = ShownSolution.of(tracked, entry)
    if earlier:
        return earlier._replace(details=details, best=best, bound=bound)
    try:
        problem = tracked.problem(entry.run.instance)
    except InputError:  # the map says why, and the run's error and log are still worth showing
        return LoadedRun(details, best, _format_command(entry), None, [], bound)
    return LoadedRun(details, best, _format_command(entry), problem, problem_warnings(problem), bound)


def _format_command(entry: RunEntry) -> str:
    try:
        return repeat_command(entry.run)
    except InputError as error:  # the method is not installed here
        return f"# {error}"
