"""Fitting a solution that the user brings, perhaps another day's, to the problem at hand."""

from collections import defaultdict, deque

from cvrptui.methods.repair import repair_start
from cvrptui.problem.arrays import Routes
from cvrptui.problem.formats.solution import Solution
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted

_MOST_NAMES_LISTED = 5


def fit_start(problem: Problem, start: Solution) -> tuple[Routes, list[str]]:
    """Routes that serve every customer within the rules, and a warning if that took any change.

    Where both sides have names, stops are matched by them, since a customer's number changes with the list.
    """
    instance, routes, changes = problem.instance, start.routes, []
    if start.stop_names and not _numbers_agree(instance, start):
        routes, unknown = match_by_name(instance, start.stop_names)
        if unknown:
            names = ", ".join(map(repr, unknown[:_MOST_NAMES_LISTED]))
            names += ", ..." if unknown[_MOST_NAMES_LISTED:] else ""
            changes.append(
                f"Dropped {counted(len(unknown), 'stop')} that the instance does not have: {names}."
            )
    repaired = repair_start(problem, [route for route in routes if route])
    changes += repaired.changes
    return repaired.routes, [" ".join(["the start solution was changed.", *changes])] if changes else []


def match_by_name(instance: Instance, named_routes: list[list[str]]) -> tuple[Routes, list[str]]:
    """The routes in the instance's numbers, and the names that it lacks. Namesakes are taken in order."""
    unused: defaultdict[str, deque[int]] = defaultdict(deque)
    for customer, label in enumerate((instance.labels or ())[1:], start=1):
        unused[label].append(customer)
    routes: Routes = []
    unknown = []
    for names in named_routes:
        routes.append([])
        for name in names:
            if unused[name]:
                routes[-1].append(unused[name].popleft())
            else:
                unknown.append(name)
    return routes, unknown


def _numbers_agree(instance: Instance, start: Solution) -> bool:
    """Whether the solution's own numbers can stand, which keeps namesakes apart."""
    labels = instance.labels
    if not start.routes or labels is None:
        return bool(start.routes)
    known = [[labels[stop] for stop in route if 0 < stop < len(labels)] for route in start.routes]
    return known == start.stop_names
