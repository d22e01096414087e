"""The texts of the run view: its headline, a route's stops and its Details tab."""

import json

from textual.content import Content

from cvrptui.bounds.certificate import format_lower_bound
from cvrptui.experiment.results import RunRow, describe_left_out
from cvrptui.library.reference import Reference
from cvrptui.problem.checker.schedule import Schedule, Visit
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_clock, format_cost, format_duration
from cvrptui.report.plan import is_real_fleet
from cvrptui.tui.display.formatting import (
    format_certified,
    format_optional_cost,
    format_rules,
    format_run_state,
    format_speed,
    format_time,
)
from cvrptui.tui.display.styled_text import StyledText, labelled_values, styled_line
from cvrptui.tui.model.route_rows import name_stop
from cvrptui.tui.model.settings import format_value
from cvrptui.tui.model.tracked_batch import RunEntry


def make_headline(row: RunRow, problem: Problem | None) -> Content:
    """The run's name and state, its distance if that is not its cost and, on a second line, its rules."""
    headline = styled_line(row.instance).stylize("bold") + styled_line(
        f"  {row.solver}", StyledText(f"  seed {row.seed}  ", "muted"), format_run_state(row)
    )
    if row.left_out:
        headline += styled_line(StyledText(f"  {describe_left_out(row.left_out)}", "warning"))
    if row.cost is not None and row.distance is not None and row.distance != row.cost:
        headline += styled_line(
            StyledText("  cost ", "muted"),
            format_cost(row.cost),
            StyledText("  distance ", "muted"),
            format_cost(row.distance),
        )
    if rules := format_rules(problem) if problem else "":
        headline += Content("\n") + styled_line(StyledText("Rules: ", "muted"), StyledText(rules, "accent"))
    return headline


def describe_itinerary(problem: Problem, schedule: Schedule) -> str:
    """A real fleet's route is told with its depots, and with the time at which each service begins."""
    if is_real_fleet(problem):
        stops = [_describe_visit(problem, visit) for visit in schedule.visits]
    else:
        stops = [name_stop(problem, stop) for stop in schedule.customers]
    return " → ".join(stops) + ("" if schedule.vehicle.end else ", and the route ends there")


def _describe_visit(problem: Problem, visit: Visit) -> str:
    instance, name = problem.instance, name_stop(problem, visit.node)
    if not instance.has_travel_times:
        return name
    time = format_clock(int(visit.start)) if instance.has_clock else f"at {format_cost(visit.start)}"
    waiting = round(visit.waiting) if instance.has_clock else round(visit.waiting, 2)
    return f"{name} {time}" + (f" (waited {instance.format_span(waiting)})" if waiting else "")


def describe_run(entry: RunEntry, command: str, warnings: list[str]) -> Content:
    row, reference = entry.row, entry.run.instance.reference
    best_at = "" if row.seconds_to_best is None else format_duration(row.seconds_to_best)
    outcome: dict[str, str | StyledText] = {
        "Error": StyledText(row.error or "", "error"),
        "Note": StyledText(row.note or "", "warning"),
        "Warning": StyledText(" ".join(warnings), "warning"),
        "BKS": _describe_reference(reference),
        "Cost": format_optional_cost(row.cost),
        "Distance": "" if row.distance == row.cost else format_optional_cost(row.distance),
        "Lower bound": "" if row.lower_bound is None else format_lower_bound(row.lower_bound),
        "Certified": format_certified(row.certified_gap, row.optimal),
        "Rounding": row.rounding,
        "Fleet": row.fleet,
        "Time": format_time(row) + (", as stated" if row.timing == "stated" else ""),
        "Best at": best_at,
        "Iterations": f"{row.iterations:,}",
        "Speed": format_speed(row),
        "Walk's end": format_optional_cost(row.walk_cost),
        **{name: f"{value:,.6g}" for name, value in json.loads(row.stats).items()},
    }
    settings = {
        "method": row.method,
        **{key: format_value(value) for key, value in entry.run.solver.params.items()},
    }
    return Content("\n\n").join(
        [styled_line(StyledText(command, "primary")), labelled_values(outcome), labelled_values(settings)]
    )


def _describe_reference(reference: Reference | None) -> str:
    if reference is None:
        return "none known"
    return f"{format_cost(reference.bks)}, {reference.title}"
