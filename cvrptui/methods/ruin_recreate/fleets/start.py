"""Cutting a user's start down to routes that keep the rules, and for which there are vehicles."""

from collections import Counter

from cvrptui.problem.checker.legs import leg_measure
from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.checker.violations import route_violations
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution


def valid_part(problem: Problem, start: Solution) -> list[Route]:
    """Where there are too many routes, the shortest go. The search inserts the customers that are dropped."""
    instance, kept = problem.instance, list[Route]()
    seen, used = set[int](), Counter[int]()
    for route in sorted(start.routes, key=lambda route: -len(route.customers)):
        available = instance.vehicle_of_type[route.vehicle_type].available
        if used[route.vehicle_type] < available and len(kept) != problem.fleet.limit:
            route = _trim(problem, _first_visits(route, seen))
            if route.trips:
                kept.append(route)
                used[route.vehicle_type] += 1
    return kept


def _first_visits(route: Route, seen: set[int]) -> Route:
    trips = []
    for trip in route.trips:
        trips.append([stop for stop in dict.fromkeys(trip) if stop not in seen])
        seen.update(trip)
    return route._replace(trips=trips)


def _trim(problem: Problem, route: Route) -> Route:
    """Drop the stop at which the route first breaks a rule, or else its last, until it breaks none."""
    length_of = leg_measure(problem.instance, problem.rounding)
    while True:
        schedule = Schedule(problem.instance, route, length_of)
        violation = next(route_violations(problem.instance, [schedule]), None)
        if violation is None:
            return route._replace(trips=schedule.trips)
        dropped = violation.stop if violation.stop in schedule.customers else schedule.customers[-1]
        route = route._replace(trips=[[stop for stop in trip if stop != dropped] for trip in schedule.trips])
