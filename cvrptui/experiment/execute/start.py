"""Fitting a solution that the user brings, perhaps another day's, to the problem at hand."""

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import match_solution
from cvrptui.methods.repair import drop_unknown_and_repeated, repair_start
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.text import counted, list_briefly


def fit_start(problem: Problem, start: WrittenSolution) -> tuple[Routes, list[str]]:
    """For a plain problem: routes that serve every customer within the rules, and a warning of any change."""
    matched = match_solution(problem.instance, start)
    repaired = repair_start(
        problem, [trip for route in matched.solution.routes for trip in route.trips if trip]
    )
    return repaired.routes, _warning([*_dropped(matched.unknown_stops), *repaired.changes])


def fit_fleet_start(problem: Problem, start: WrittenSolution) -> tuple[Solution, list[str]]:
    """Routes of known vehicles that visit known stops once. The solver completes and mends them."""
    matched = match_solution(problem.instance, start)
    changes, gone = _dropped(matched.unknown_stops), matched.unknown_vehicles
    if gone:
        names = list_briefly(map(repr, dict.fromkeys(gone.values())))
        changes.append(f"Gave up {counted(len(gone), 'route')} whose vehicle is not in the fleet: {names}.")
    kept = [route for place, route in enumerate(matched.solution.routes) if place not in gone]
    trips, dropped = drop_unknown_and_repeated(problem, [trip for route in kept for trip in route.trips])
    cleaned = iter(trips)
    routes = [
        Route(route.vehicle_type, [trip for _ in route.trips if (trip := next(cleaned))]) for route in kept
    ]
    return Solution(routes).without_empty_routes(), _warning(changes + dropped)


def _dropped(names: list[str]) -> list[str]:
    listed = list_briefly(map(repr, names))
    return (
        [f"Dropped {counted(len(names), 'stop')} that the instance does not have: {listed}."] if names else []
    )


def _warning(changes: list[str]) -> list[str]:
    return [" ".join(["the start solution was changed.", *changes])] if changes else []
