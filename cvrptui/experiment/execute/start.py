"""Fitting a solution that the user brings, perhaps another day's, to the problem at hand."""

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import number_stops
from cvrptui.methods.repair import repair_start
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, list_briefly


def fit_start(problem: Problem, start: WrittenSolution) -> tuple[Routes, list[str]]:
    """Routes that serve every customer within the rules, and a warning if that took any change."""
    routes, unknown = number_stops(problem.instance, start)
    changes = []
    if unknown:
        names = list_briefly(list(map(repr, unknown)))
        changes.append(f"Dropped {counted(len(unknown), 'stop')} that the instance does not have: {names}.")
    repaired = repair_start(problem, [route for route in routes if route])
    changes += repaired.changes
    return repaired.routes, [" ".join(["the start solution was changed.", *changes])] if changes else []
