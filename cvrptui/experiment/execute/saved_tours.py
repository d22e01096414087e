"""The run of a solver that is a file of tours. It only checks a tour, so it needs no worker."""

from dataclasses import replace

from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.plan.saved_tours import SolverTours
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails, RunRow
from cvrptui.formats.data_sets.best_start import best_start, describe_choice
from cvrptui.formats.data_sets.tours import MissingTourError
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.external.saved_tours import check_saved_tour
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem


def judge_saved_tour(run: Run, problem: Problem, saved: SolverTours) -> tuple[RunRow, RunDetails]:
    tours, seconds = saved.tours, saved.seconds_each
    place = (saved.position(run.instance), run.instance.name)
    try:
        starts = tours.starts_of(*place)
        best = best_start(problem, starts)
        attempt = check_saved_tour(problem, best.routes, best.stated_cost, seconds or 0.0)
        if len(starts) > 1:
            choice = describe_choice(len(starts), attempt.status == "ok")
            attempt.note = "; ".join(filter(None, [choice, attempt.note]))
    except MissingTourError as error:
        attempt = Attempt("no_tour", str(error))
        if seconds and (tours.by_name or not saved.has_place_for(run.instance)):
            seconds = 0.0  # the stated time is that of the file's other tours
    except InputError as error:
        attempt = Attempt("infeasible", str(error))
    return record_with_time(run, attempt, seconds)


def record_with_time(run: Run, attempt: Attempt, seconds: float | None) -> tuple[RunRow, RunDetails]:
    """The time is what the user has stated, or unknown. It is never the time that checking took."""
    row = replace(
        make_row(run, attempt, run.budget),
        timing="unknown" if seconds is None else "stated",
        seconds=seconds,
        seconds_to_best=seconds if attempt.best else None,
    )
    return row, RunDetails(attempt.solution, [] if seconds is None else attempt.trace)
