"""Random tiny problems with awkward distances and rules, and their optima by exhaustive search."""

import math

import numpy as np

from cvrptui.problem.checker import LENGTH_TOLERANCE
from cvrptui.problem.checker.legs import leg_measure
from cvrptui.problem.conventions import ROUNDINGS, Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def random_problem(seed, most_customers=9):
    """It may well have no solution."""
    rng = np.random.default_rng(seed)
    customers = int(rng.integers(1, most_customers + 1))
    if customers < most_customers / 2:  # larger ones have more that can go wrong
        customers = int(rng.integers(1, most_customers + 1))
    demands, capacity = _random_demands(rng, customers)
    geometry, rounding = _random_geometry(rng, customers + 1), str(rng.choice(ROUNDINGS))
    legs = Problem(Instance(demands, capacity, **geometry), rounding).matrix()
    leg = float(np.median(legs[legs < legs.max()])) + 1e-3 if legs.max() else 1.0
    rules = {}
    if rng.random() < 0.2:
        rules["open_routes"] = True
    if rng.random() < 0.25:
        rules["vehicle_cost"] = float(rng.choice([0.5, 3, leg, 1000 * leg]))
    if rng.random() < 0.2:
        rules["max_stops"] = int(rng.integers(1, 5))
    if rng.random() < 0.3:
        rules["max_distance"] = leg * rng.uniform(3, 7)
        if rng.random() < 0.3:
            rules["service_time"] = leg * rng.uniform(0, 0.5)
        elif rng.random() < 0.4:
            rules["service_times"] = np.append(0, leg * rng.uniform(0, 0.8, customers))
    instance = Instance(demands, capacity, **geometry, **rules)
    routes = min(max(instance.fewest_vehicles, 1) + int(rng.integers(0, 3)), customers)
    fleets = [Fleet(routes), Fleet(routes, exact=True), Fleet(fewest=True), Fleet(), Fleet()]
    return Problem(instance, rounding, fleets[rng.integers(len(fleets))])


def _random_demands(rng, customers):
    demands = [
        rng.integers(1, 10, customers),
        np.ones(customers),
        rng.integers(0, 3, customers),
        rng.uniform(0, 5, customers).round(1),
        rng.integers(1, 10**7, customers),
        rng.choice([0.001, 0.3, 40], customers),
        np.zeros(customers),
    ][rng.choice(7, p=[0.3, 0.15, 0.15, 0.15, 0.1, 0.1, 0.05])]
    # The load of some customers, so that a route can be full to the last digit.
    capacity = demands[: rng.integers(2, 6)].sum()
    return np.append(0, demands), round(float(max(capacity, demands.max())), 3) or 1


def _random_geometry(rng, nodes):
    scale = rng.choice([0.01, 2, 100, 100, 1e7])
    if rng.random() < 0.45:
        metric = str(
            rng.choice(["euclidean", "euclidean", "manhattan", "maximum", "att", "geo", "great-circle"])
        )
        points = rng.uniform(0, min(scale, 60) if metric in ("geo", "great-circle") else scale, (nodes, 2))
        if rng.random() < 0.3:  # several stops in one place
            points = points[rng.integers(0, nodes, nodes)]
        return {"coordinates": points, "metric": metric}
    matrix = scale * rng.random((nodes, nodes)) ** rng.choice([1, 4])
    matrix[rng.random(matrix.shape) < rng.choice([0, 0.2])] = 0
    matrix[rng.random(matrix.shape) < rng.choice([0, 0, 0.3])] = np.inf
    if rng.random() < 0.4:
        matrix = np.triu(matrix) + np.triu(matrix).T
    np.fill_diagonal(matrix, 0)
    return {"matrix": matrix}


def best_solutions(problem):
    """For each number of routes that the fleet allows and that is possible, the least cost and its routes."""
    routes, everyone = _cheapest_routes(problem), 2**problem.instance.customers - 1
    solutions, served_by = {}, {0: (0.0, [])}
    for count in range(1, problem.instance.customers + 1):
        with_one_more = {}
        for served, (cost, solution) in served_by.items():
            first_unserved = ~served & (served + 1)
            for customers, (route_cost, route) in routes.items():
                if customers & first_unserved and not customers & served:
                    candidate = (cost + route_cost, [*solution, route])
                    with_one_more[served | customers] = min(
                        with_one_more.get(served | customers, candidate), candidate
                    )
        served_by = with_one_more
        if everyone in served_by and problem.fleet.allows(count):
            solutions[count] = served_by[everyone]
    return solutions


def optimum(problem):
    """The best solution's cost and routes, or None."""
    solutions = best_solutions(problem)
    if not solutions:
        return None
    return solutions[min(solutions)] if problem.fleet.fewest else min(solutions.values())


def _cheapest_routes(problem):
    """For each set of customers, as bits, that one vehicle can serve: the cost and the best order."""
    instance, measure = problem.instance, leg_measure(problem.instance, problem.rounding)
    loads, limit = instance.loads, (instance.max_distance or math.inf) * (1 + LENGTH_TOLERANCE)
    routes, paths = {}, {(0, 0): (0.0, [])}
    for _ in range(instance.max_stops or instance.customers):
        longer = {}
        for (served, last), (length, path) in paths.items():
            for stop in set(range(1, instance.customers + 1)) - set(path):
                if loads.demands[[*path, stop]].sum() <= loads.capacity:
                    key, candidate = (
                        (served | 1 << stop - 1, stop),
                        (length + measure(last, stop), [*path, stop]),
                    )
                    longer[key] = min(longer.get(key, candidate), candidate)
        paths = longer
        for (served, last), (length, path) in paths.items():
            whole = length + (0 if instance.open_routes else measure(last, 0))
            if whole < math.inf and whole + instance.service[path].sum() <= limit:
                candidate = (whole + instance.vehicle_cost, path)
                routes[served] = min(routes.get(served, candidate), candidate)
    return routes
