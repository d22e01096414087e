"""A solver as an installed package: fills vehicles in the order of the customers' angles from the depot."""

import numpy as np


def solve(problem, seconds, seed):
    instance = problem.instance
    if instance.coordinates is None or instance.max_distance is not None:
        raise ValueError("this example needs coordinates, and cannot limit a route's length")
    x, y = (instance.coordinates[1:, :2] - instance.coordinates[0, :2]).T
    demands, capacity, _ = instance.loads
    routes, load = [[]], 0
    for customer in np.roll(np.argsort(np.arctan2(y, x)) + 1, seed % len(x)):
        if load + demands[customer] > capacity:
            routes.append([])
            load = 0
        routes[-1].append(customer)
        load += demands[customer]
    return routes
