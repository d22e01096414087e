"""A solver as an installed package: fills vehicles in the order of the customers' angles from the depot."""

import numpy as np

from cvrptui.methods.rules import describe_other_rules

HONOURED = {"fleet_limit", "max_stops", "open_routes", "vehicle_cost"}


def solve(problem, seconds, seed):
    instance = problem.instance
    if instance.coordinates is None:
        raise ValueError("this example needs coordinates")
    if unmet := describe_other_rules(problem, HONOURED):
        raise ValueError(f"this example cannot honour {unmet}")
    if instance.has_missing_roads:
        raise ValueError("this example cannot honour missing roads")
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
