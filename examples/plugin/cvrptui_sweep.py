"""A solver as an installed package: fills vehicles in the order of the customers' angles from the depot."""

import numpy as np


def solve(problem, seconds, seed):
    instance, fleet = problem.instance, problem.fleet
    if instance.coordinates is None:
        raise ValueError("this example needs coordinates")
    if instance.max_distance is not None or instance.has_missing_roads:
        raise ValueError("this example cannot honour a limit on the length of a route, or missing roads")
    if fleet.fewest or (fleet.exact and not fleet.conventional):
        raise ValueError("this example cannot honour fewest vehicles first, or an exact number of routes")
    x, y = (instance.coordinates[1:, :2] - instance.coordinates[0, :2]).T
    demands, capacity, _ = instance.loads
    routes, load = [[]], 0
    for customer in np.roll(np.argsort(np.arctan2(y, x)) + 1, seed % len(x)):
        if load + demands[customer] > capacity or len(routes[-1]) == instance.max_stops:
            routes.append([])
            load = 0
        routes[-1].append(customer)
        load += demands[customer]
    return routes
