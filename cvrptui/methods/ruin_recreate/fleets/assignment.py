"""What the search is asked to do: the problem, the valid part of a user's start, and the preferences."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Task
from cvrptui.methods.ruin_recreate.fleets.kernels.state import NO_HOME, Indices
from cvrptui.problem.checker import check_route
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.vehicles import VehicleType


class Assignment(NamedTuple):
    problem: Problem
    start: list[Route]  # these keep the rules, and there are vehicles for them
    locked: list[Route]  # besides those
    balance: bool
    change_cost: float
    homes: Indices  # for each node, the vehicle type by which it is served without a change, or NO_HOME
    given_types: list[int]  # for each vehicle type, the one of the task's problem that it stands for

    def as_given(self, routes: list[Route]) -> Solution:
        return Solution(
            [route._replace(vehicle_type=self.given_types[route.vehicle_type]) for route in routes]
        )


def assignment_of(task: Task) -> Assignment:
    problem, instance = task.problem, task.problem.instance
    routes = (task.start_solution or Solution.of(instance, task.start or [])).without_empty_routes().routes
    homes = np.full(len(instance.demands), NO_HOME, np.int32)
    given_types = list(range(len(instance.vehicle_of_type)))
    if task.change_cost and routes:
        problem, routes, given_types = _with_a_type_for_each_route(problem, routes)
        for route in routes:
            homes[[stop for stop in route.customers if stop in instance.customer_nodes]] = route.vehicle_type
    locked = [routes[place] for place in set(task.locked_routes)]
    free = [route for place, route in enumerate(routes) if place not in task.locked_routes]
    start = _valid_part(problem, free, locked)
    return Assignment(problem, start, locked, task.balance, task.change_cost, homes, given_types)


def _with_a_type_for_each_route(
    problem: Problem, routes: list[Route]
) -> tuple[Problem, list[Route], list[int]]:
    """A stop then changes its route exactly when it changes its type of vehicle, as the kernels see it."""
    instance, used = problem.instance, Counter(route.vehicle_type for route in routes)
    listed = instance.vehicle_types or [
        VehicleType(count=None, depot=depot.node) for depot in instance.depots
    ]
    named = [
        replace(given, name=each.name) for given, each in zip(listed, instance.vehicle_of_type, strict=True)
    ]
    types = [(route.vehicle_type, replace(named[route.vehicle_type], count=1)) for route in routes]
    for number, given in enumerate(named):
        if given.count is None or given.count > used[number]:
            types.append((number, replace(given, count=given.count and given.count - used[number])))
    split = replace(problem, instance=replace(instance, vehicle_types=tuple(each for _, each in types)))
    own_routes = [route._replace(vehicle_type=place) for place, route in enumerate(routes)]
    return split, own_routes, [number for number, _ in types]


def _valid_part(problem: Problem, routes: list[Route], locked: list[Route]) -> list[Route]:
    """Where there are too many routes, the shortest go. The search inserts the customers that are dropped."""
    kept, used = list[Route](), Counter(route.vehicle_type for route in locked)
    seen = {stop for route in locked for stop in route.customers}
    for route in sorted(routes, key=lambda route: -len(route.customers)):
        available = problem.instance.vehicle_of_type[route.vehicle_type].available
        if used[route.vehicle_type] < available and used.total() != problem.fleet.limit:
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
    while True:
        schedule, violations = check_route(problem, route)
        if not violations:
            return route._replace(trips=schedule.trips)
        dropped = violations[0].stop if violations[0].stop in schedule.customers else schedule.customers[-1]
        route = route._replace(trips=[[stop for stop in trip if stop != dropped] for trip in schedule.trips])
