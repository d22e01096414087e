"""How a plan differs from the one that it started from: the `changes` and the `saving` of a result."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypedDict

from cvrptui.formats.stop_names import MatchedSolution
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import is_same_cost
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted, format_cost, list_briefly, printable
from cvrptui.report.render.terminal import wrap_text

_MOST_LINES, _MOST_NAMES = 40, 20  # in the terminal, and on one of its lines


class ChangedStop(TypedDict):
    name: str
    from_route: int | None  # None if it was added
    to_route: int | None  # None if it was dropped


class PlanComparison(NamedTuple):
    changes: dict[str, list[ChangedStop]]  # under "added", "dropped" and "moved"
    start_cost: float | None  # None unless the start does the same job, with vehicles that are still there
    saving: float | None


def compare_plans(problem: Problem, start: MatchedSolution, solution: Solution) -> PlanComparison:
    """The routes of `solution` must have the numbers of those that they continue."""
    instance, before, after = problem.instance, _route_numbers(start.solution), _route_numbers(solution)
    changes: dict[str, list[ChangedStop]] = {"added": [], "dropped": [], "moved": []}
    changes["dropped"] += (
        ChangedStop(name=name, from_route=n, to_route=None) for name, n in start.unknown_stops
    )
    for stop in after | before:
        old, new = before.get(stop), after.get(stop)
        if old != new:
            kind = "added" if old is None else "dropped" if new is None else "moved"
            name = instance.stop_name(stop) if instance.labels else str(stop)
            changes[kind].append(ChangedStop(name=name, from_route=old, to_route=new))
    differing = before.keys() ^ after.keys()
    # Leaving out a stop that has a prize is part of the cost.
    are_optional = all(
        stop in instance.customer_nodes and instance.prize(stop) < math.inf for stop in differing
    )
    if start.unknown_stops or start.unknown_vehicles or not are_optional:
        return PlanComparison(changes, None, None)
    start_cost, cost = check(problem, start.solution).cost, check(problem, solution).cost
    return PlanComparison(changes, start_cost, 0.0 if is_same_cost(start_cost, cost) else start_cost - cost)


def describe_saving(start_cost: float, saving: float) -> str:
    share = f" ({abs(saving) / start_cost:.1%})" if start_cost else ""
    amount = f"{format_cost(abs(saving))}{share}"
    verdict = f"{amount} against" if saving > 0 else f"none: {amount} more than" if saving else "none against"
    return f"{verdict} the start, which costs {format_cost(start_cost)}"


def count_changes(changes: Mapping[str, list[ChangedStop]]) -> str:
    counts = [f"{counted(len(stops), 'stop')} {kind}" for kind, stops in changes.items() if stops]
    return ", ".join(counts) or "every stop stays on its route"


def describe_changes(changes: Mapping[str, list[ChangedStop]], width: int) -> str:
    """Stops that share their old route and their new one share a line."""
    names: defaultdict[str, list[str]] = defaultdict(list)
    for kind, stops in changes.items():
        for stop in sorted(stops, key=lambda stop: (stop["from_route"] or 0, stop["to_route"] or 0)):
            ends = {"from": stop["from_route"], "to": stop["to_route"]}
            where = " ".join(f"{word} route {number}" for word, number in ends.items() if number)
            names[f"{kind} {where}"].append(printable(stop["name"]))
    lines = [f"- {what}: {list_briefly(stops, _MOST_NAMES)}" for what, stops in names.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["- and more, which --out lists in a .xlsx or .json file"]
    return "\n".join(["Changes:", *(wrap_text(line, width, "  ") for line in lines)])


def _route_numbers(solution: Solution) -> dict[int, int]:
    return {stop: number for number, route in solution.by_number.items() for stop in route.customers}
