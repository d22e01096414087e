"""Fitting a solution that the user brings, perhaps another day's, to the problem at hand."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import MatchedSolution, UnknownStop, match_solution
from cvrptui.methods.repair import drop_unknown_and_repeated, repair_start
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check_route
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.text import counted, list_briefly


class FleetStart(NamedTuple):
    """Routes that have a vehicle, and visit known stops once. The solver completes and mends them."""

    solution: Solution
    locked_routes: tuple[int, ...]  # places in its routes
    warnings: list[str]


def fit_start(problem: Problem, start: WrittenSolution) -> tuple[Routes, list[str]]:
    """For a plain problem: routes that serve every customer within the rules, and a warning of any change."""
    matched = match_solution(problem.instance, start)
    repaired = repair_start(
        problem, [trip for route in matched.solution.routes for trip in route.trips if trip]
    )
    return repaired.routes, [
        *start.warnings,
        *_warning([*_dropped(matched.unknown_stops), *repaired.changes]),
    ]


def fit_fleet_start(problem: Problem, start: WrittenSolution, lock: Sequence[str] = ()) -> FleetStart:
    """`lock` names routes by their numbers or their vehicles."""
    matched = match_solution(problem.instance, start)
    locked = {number for name in lock for number in _routes_named(problem, matched, name)}
    changes, gone = _dropped(matched.unknown_stops), matched.unknown_vehicles
    if gone:
        names = list_briefly(map(repr, dict.fromkeys(gone.values())))
        changes.append(f"Gave up {counted(len(gone), 'route')} whose vehicle is not in the fleet: {names}.")
    routes, dropped = _visiting_once(problem, with_vehicles_left(matched).by_number, locked)
    if surplus := _without_a_vehicle(problem, routes, locked):
        numbers = list_briefly(map(str, surplus))
        changes.append(f"Gave up {counted(len(surplus), 'route')} for which no vehicle is left: {numbers}.")
    for number in sorted(locked):
        if number in gone or number in surplus:
            why = f"its vehicle {gone[number]!r} is gone" if number in gone else "no vehicle is left for it"
            raise InputError(f"Route {number} cannot be locked, because {why}. Leave its --lock out.")
        if number in routes and (broken := check_route(problem, routes[number], number)[1]):
            raise InputError(f"A locked route breaks a rule: {broken[0]}. Mend it, or leave its --lock out.")
    kept = [number for number in routes if number not in surplus]
    return FleetStart(
        Solution([routes[number] for number in kept]),
        tuple(place for place, number in enumerate(kept) if number in locked),
        [*start.warnings, *_warning(changes + dropped)],
    )


def with_vehicles_left(start: MatchedSolution) -> Solution:
    """The route of a vehicle that is gone is left empty, so that no other route takes its number."""
    return Solution.numbered(start.solution.by_number | dict.fromkeys(start.unknown_vehicles, Route(0, [])))


def _routes_named(problem: Problem, start: MatchedSolution, name: str) -> list[int]:
    """A number is a route's before it is a vehicle's. Several vehicles may share a name."""
    instance = problem.instance
    names = [vehicle.name if instance.vehicle_types else "" for vehicle in instance.vehicle_of_type]
    vehicles = {
        number: start.unknown_vehicles.get(number, names[route.vehicle_type])
        for number, route in start.solution.by_number.items()
        if route.customers
    }
    numbers = [number for number in vehicles if name == str(number)] or [
        number for number, vehicle in vehicles.items() if vehicle and vehicle.casefold() == name.casefold()
    ]
    if not numbers:
        known = (f"{number} ({vehicle})" if vehicle else str(number) for number, vehicle in vehicles.items())
        raise InputError(f"--lock: the start has no route {name!r}. It has {list_briefly(known, most=30)}.")
    return numbers


def _visiting_once(
    problem: Problem, routes: dict[int, Route], locked: Collection[int]
) -> tuple[dict[int, Route], list[str]]:
    """The routes that still have a stop. Of two visits, that of a locked route counts as the first."""
    numbers = sorted(routes, key=lambda number: number not in locked)
    trips, dropped = drop_unknown_and_repeated(problem, [trip for at in numbers for trip in routes[at].trips])
    cleaned = iter(trips)
    left = {number: [trip for _ in routes[number].trips if (trip := next(cleaned))] for number in numbers}
    return {number: routes[number]._replace(trips=left[number]) for number in routes if left[number]}, dropped


def _without_a_vehicle(problem: Problem, routes: dict[int, Route], locked: Collection[int]) -> list[int]:
    """Where there are more routes than vehicles, those with the fewest stops go without."""
    used, surplus = Counter[int](), []
    for number in sorted(routes, key=lambda number: (number not in locked, -len(routes[number].customers))):
        vehicle_type = routes[number].vehicle_type
        available = problem.instance.vehicle_of_type[vehicle_type].available
        if used[vehicle_type] >= available or used.total() == problem.fleet.limit:
            surplus.append(number)
        else:
            used[vehicle_type] += 1
    return sorted(surplus)


def _dropped(stops: list[UnknownStop]) -> list[str]:
    listed = list_briefly(repr(stop.name) for stop in stops)
    return (
        [f"Dropped {counted(len(stops), 'stop')} that the instance does not have: {listed}."] if stops else []
    )


def _warning(changes: list[str]) -> list[str]:
    return [" ".join(["the start solution was changed.", *changes])] if changes else []
