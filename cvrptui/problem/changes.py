"""Which route of a plan continues which route of an earlier one, and which stops have changed their route."""

from collections import Counter

import numpy as np

from cvrptui.problem.solution import Solution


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
