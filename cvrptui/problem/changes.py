"""Which route of a plan continues which route of an earlier one, and which stops have changed their route."""

from collections import Counter
from itertools import count

import numpy as np

from cvrptui.problem.checker import check_route
from cvrptui.problem.conventions import is_same_cost
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution


def match_routes(start: Solution, solution: Solution, *, any_vehicle: bool = False) -> dict[int, int]:
    """For a route's place in `solution`, the place in `start` of the route that it continues.

    The pairs share as many stops in all as is possible. Unless `any_vehicle` will do, a route continues only
    one with the same type of vehicle.
    """
    from scipy.optimize import linear_sum_assignment

    homes = route_of_each_stop(start)
    shared = np.zeros((len(solution.routes), len(start.routes)), np.int32)
    for place, route in enumerate(solution.routes):
        for home, stops in Counter(homes[stop] for stop in route.customers if stop in homes).items():
            if any_vehicle or start.routes[home].vehicle_type == route.vehicle_type:
                shared[place, home] = stops
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    return {int(place): int(home) for place, home in pairs if shared[place, home]}


def moved_stops(start: Solution, solution: Solution) -> list[int]:
    """The stops that both serve, but on different routes. A change cost is counted for each of them."""
    homes, continued = route_of_each_stop(start), match_routes(start, solution)
    return [
        stop
        for stop, place in route_of_each_stop(solution).items()
        if stop in homes and homes[stop] != continued.get(place)
    ]


def route_of_each_stop(solution: Solution) -> dict[int, int]:
    return {stop: place for place, route in enumerate(solution.routes) for stop in route.customers}


def continue_plan(problem: Problem, start: Solution, solution: Solution) -> Solution:
    """The same routes at the same cost, with the numbers and, where they can, the vehicles of `start`.

    A route that continues none gets a number that the start does not use.
    """
    solution = min(
        solution, _with_earlier_vehicles(problem, start, solution), key=lambda s: len(moved_stops(start, s))
    )
    continued, taken = match_routes(start, solution), set(start.numbers)
    free = (number for number in count(min(taken, default=1)) if number not in taken)
    routes = {
        start.numbers[continued[place]] if place in continued else next(free): route
        for place, route in enumerate(solution.routes)
    }
    return Solution.numbered(dict(sorted(routes.items())))


def _with_earlier_vehicles(problem: Problem, start: Solution, solution: Solution) -> Solution:
    """A search has no reason to tell two like vans apart, but their drivers have."""
    routes, pairs = list(solution.routes), match_routes(start, solution, any_vehicle=True)
    wanted = {place: start.routes[home].vehicle_type for place, home in pairs.items()}
    for place, vehicle_type in wanted.items():
        own_type = routes[place].vehicle_type
        if own_type == vehicle_type or not _drives_as_well(problem, routes[place], vehicle_type):
            continue
        holders = [other for other, route in enumerate(routes) if route.vehicle_type == vehicle_type]
        if len(holders) >= problem.instance.vehicle_of_type[vehicle_type].available:
            willing = (other for other in holders if wanted.get(other) != vehicle_type)
            partner = next(
                (each for each in willing if _drives_as_well(problem, routes[each], own_type)), None
            )
            if partner is None:
                continue
            routes[partner] = routes[partner]._replace(vehicle_type=own_type)
        routes[place] = routes[place]._replace(vehicle_type=vehicle_type)
    return Solution(routes)


def _drives_as_well(problem: Problem, route: Route, vehicle_type: int) -> bool:
    own, _ = check_route(problem, route)
    other, violations = check_route(problem, route._replace(vehicle_type=vehicle_type))
    figures = ((own.cost, other.cost), (own.distance, other.distance), (own.duration, other.duration))
    return not violations and all(is_same_cost(*pair) for pair in figures)
