"""The parts of a printed result that `solve` and `bound` share."""

import math
import shutil
from dataclasses import replace

from rich.console import Console

from cvrptui.api.results.bound_result import BoundResult
from cvrptui.api.results.result import Result
from cvrptui.bounds.certificate import format_certified_gap, format_lower_bound
from cvrptui.cli.output import show
from cvrptui.library.reference import Reference
from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.plan import PlannedRoute, is_real_fleet
from cvrptui.report.plan_text import describe_cost, itinerary, plan_table
from cvrptui.report.render.terminal import summary_width
from cvrptui.sketch import sketch_routes, unicode_supported

Facts = dict[str, str]  # a line of text under each name

_MOST_STOPS_LISTED = 200


def show_facts(facts: Facts) -> None:
    show("\n".join(f"{name:9} {printable(text)}" for name, text in facts.items()))


def problem_facts(problem: Problem) -> Facts:
    instance, rules = problem.instance, problem.describe_rules()
    size, conventions = counted(instance.customers, "customer"), f"rounding {problem.rounding}"
    facts = {"instance": f"{instance.name}: {size}, {conventions}, fleet {_describe_fleet(problem)}"}
    return facts | ({"rules": ", ".join(rules)} if rules else {})


def _describe_fleet(problem: Problem) -> str:
    """A table of vehicles limits the fleet too, unless one of its kinds has no count."""
    available = sum(vehicle.available for vehicle in problem.instance.vehicle_of_type)
    if problem.instance.vehicle_types and available < (problem.fleet.limit or math.inf):
        return str(replace(problem.fleet, limit=int(available)))
    return str(problem.fleet)


def cost_facts(result: Result | BoundResult, problem: Problem) -> Facts:
    if result.cost is None or result.distance is None:
        return {}
    return {
        "cost": describe_cost(result.cost, result.distance, result.vehicles or 0, not is_real_fleet(problem))
    }


def gap_facts(result: Result | BoundResult, reference: Reference | None) -> Facts:
    if reference is None or result.gap is None:
        return {}
    known = f"{reference.title}, {format_cost(reference.bks)}"
    if result.comparable:
        return {"gap": f"{result.gap:.2f}% to {known}"}
    return {"gap": f"[{result.gap:.2f}%] to {known}, which has {reference.fleet} routes: not comparable"}


def bound_facts(result: Result | BoundResult, found: BoundResult) -> Facts:
    """What the bound in `found` says, and what follows for the routes of `result`."""
    if found.lower_bound is None:
        return {"bound": "it is proven that no solution keeps every rule"}
    # A bound is rounded down and a cost is not, so two equal figures could look different.
    least = "this one" if result.certified_gap == 0 else format_lower_bound(found.lower_bound)
    most_routes = found.max_routes
    if found.max_left_out is not None:
        at_most = f"leaves out at most {counted(found.max_left_out, 'required stop')}"
        covered = at_most if found.max_left_out else "serves every required stop"
        facts = {"bound": f"no solution that {covered} costs less than {least}"}
        if found.min_left_out:
            facts["bound"] += f", and none leaves out fewer than {found.min_left_out}"
    elif most_routes is None:
        facts = {"bound": f"no solution costs less than {least}"}
    else:
        fewest = counted(found.min_routes, "route")
        facts = {
            "bound": f"no solution has fewer than {fewest}, "
            f"and none with at most {most_routes} costs less than {least}"
        }
    certified = _describe_certificate(result, found)
    return facts | ({"certified": certified} if certified else {})


def _describe_certificate(result: Result | BoundResult, found: BoundResult) -> str | None:
    fewest_first, vehicles = found.max_routes is not None, result.vehicles or 0
    if result.optimal:
        return "optimal: the fewest routes, and the lowest cost with so few" if fewest_first else "optimal"
    if result.certified_gap is None:
        has_more_routes = found.max_routes is not None and vehicles > found.max_routes
        return (
            f"not optimal: {counted(found.max_routes or 0, 'route')} are enough" if has_more_routes else None
        )
    gap = format_certified_gap(result.certified_gap)
    if (found.max_left_out or 0) > found.min_left_out:
        return f"at most {gap} above the lowest cost with so many stops served, but more may be possible"
    if not fewest_first:
        return f"at most {gap} above the optimum"
    proof = "which is the fewest" if vehicles == found.min_routes else "but fewer may be possible"
    return f"at most {gap} above the lowest cost with {counted(vehicles, 'route')}, {proof}"


def show_sketch(instance: Instance, routes: Solution | Routes, ascii_only: bool) -> None:
    columns, lines = shutil.get_terminal_size()
    console = Console(width=columns)
    sketch = sketch_routes(
        instance,
        routes,
        min(columns, 120),
        min(max(lines - 10, 14), 36),
        ascii_only=ascii_only or not unicode_supported(),
        colour=console.is_terminal and not console.no_color,
    )
    with console.capture() as drawn:
        console.print(sketch, crop=True, no_wrap=True)
    show("\n" + "\n".join(line.rstrip() for line in drawn.get().splitlines()) + "\n")


def show_plan(instance: Instance, plan: list[PlannedRoute]) -> None:
    """A line for each route, after its stops unless there are many."""
    if plan and instance.customers <= _MOST_STOPS_LISTED:
        show("\n".join(itinerary(route, summary_width()) for route in plan) + "\n")
    show(plan_table(plan, summary_width()))


def list_routes(instance: Instance, routes: Solution | Routes) -> None:
    if instance.customers > _MOST_STOPS_LISTED:
        return
    labels = instance.labels
    solution = Solution.of(instance, routes)
    for number, route in zip(solution.numbers, solution.customer_lists, strict=True):
        stops = " > ".join(labels[stop] for stop in route) if labels else " ".join(map(str, route))
        show(printable(f"Route #{number}: {stops}"))
