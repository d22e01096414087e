"""Fitting a solution that the user brings, perhaps another day's, to the problem at hand."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import MatchedSolution, match_solution
from cvrptui.methods.repair import drop_unknown_and_repeated, repair_start
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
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
    return repaired.routes, _warning([*_dropped(matched.unknown_stops), *repaired.changes])


def fit_fleet_start(problem: Problem, start: WrittenSolution, lock: Sequence[str] = ()) -> FleetStart:
    """`lock` names routes by their numbers or their vehicles."""
    matched = match_solution(problem.instance, start)
    locked = {place for name in lock for place in _routes_named(problem, matched, name)}
    changes, gone = _dropped(matched.unknown_stops), matched.unknown_vehicles
    if gone:
        names = list_briefly(map(repr, dict.fromkeys(gone.values())))
        changes.append(f"Gave up {counted(len(gone), 'route')} whose vehicle is not in the fleet: {names}.")
    routes = {place: route for place, route in enumerate(matched.solution.routes) if place not in gone}
    routes, dropped = _visiting_once(problem, routes, locked)
    if surplus := _without_a_vehicle(problem, routes, locked):
        numbers = list_briefly(str(place + 1) for place in surplus)
        changes.append(f"Gave up {counted(len(surplus), 'route')} for which no vehicle is left: {numbers}.")
    for place in sorted(locked):
        if place in gone or place in surplus:
            whose = f"its vehicle {gone[place]!r} is gone" if place in gone else "no vehicle is left for it"
            raise InputError(f"Route {place + 1} cannot be locked, because {whose}. Leave its --lock out.")
    _refuse_broken_locks(problem, routes, locked)
    kept = sorted(routes.keys() - surplus)
    return FleetStart(
        Solution([routes[place] for place in kept]),
        tuple(index for index, place in enumerate(kept) if place in locked),
        _warning(changes + dropped),
    )


def _routes_named(problem: Problem, start: MatchedSolution, name: str) -> list[int]:
    """A number is a route's before it is a vehicle's. Several vehicles may share a name."""
    vehicles = {
        place: start.unknown_vehicles.get(place, problem.instance.vehicle_of_type[route.vehicle_type].name)
        for place, route in enumerate(start.solution.routes)
        if route.customers
    }
    places = [place for place in vehicles if name == str(place + 1)] or [
        place for place, vehicle in vehicles.items() if vehicle and vehicle.casefold() == name.casefold()
    ]
    if not places:
        known = (f"{place + 1} ({of})" if of else str(place + 1) for place, of in vehicles.items())
        raise InputError(f"--lock: the start has no route {name!r}. Its routes are {list_briefly(known)}.")
    return places


def _visiting_once(
    problem: Problem, routes: dict[int, Route], locked: Collection[int]
) -> tuple[dict[int, Route], list[str]]:
    """The routes that still have a stop. Of two visits, that of a locked route counts as the first."""
    places = sorted(routes, key=lambda place: place not in locked)
    trips, dropped = drop_unknown_and_repeated(problem, [trip for at in places for trip in routes[at].trips])
    cleaned = iter(trips)
    left = {place: [trip for _ in routes[place].trips if (trip := next(cleaned))] for place in places}
    return {place: routes[place]._replace(trips=left[place]) for place in routes if left[place]}, dropped


def _without_a_vehicle(problem: Problem, routes: dict[int, Route], locked: Collection[int]) -> list[int]:
    """Where there are more routes than vehicles, those with the fewest stops go without."""
    used, surplus = Counter[int](), []
    for place in sorted(routes, key=lambda place: (place not in locked, -len(routes[place].customers))):
        vehicle_type = routes[place].vehicle_type
        available = problem.instance.vehicle_of_type[vehicle_type].available
        if used[vehicle_type] >= available or used.total() == problem.fleet.limit:
            surplus.append(place)
        else:
            used[vehicle_type] += 1
    return sorted(surplus)


def _refuse_broken_locks(problem: Problem, routes: dict[int, Route], locked: Collection[int]) -> None:
    # The other routes are left empty, so that a violation has the number by which the user knows its route.
    places, unused = range(max(locked, default=-1) + 1), Route(0, [])
    only_locked = Solution([routes.get(place, unused) if place in locked else unused for place in places])
    for violation in check(problem, only_locked).violations if locked else ():
        if violation.route is not None:
            raise InputError(f"A locked route breaks a rule: {violation}. Mend it, or leave its --lock out.")


def _dropped(names: list[str]) -> list[str]:
    listed = list_briefly(map(repr, names))
    return (
        [f"Dropped {counted(len(names), 'stop')} that the instance does not have: {listed}."] if names else []
    )


def _warning(changes: list[str]) -> list[str]:
    return [" ".join(["the start solution was changed.", *changes])] if changes else []
