"""A solver as a Python function: the savings method, again and again with noisy savings."""

import itertools

import numpy as np

from cvrptui.methods.rules import PLAIN_RULES, describe_other_rules

HONOURED = PLAIN_RULES - {"exact_fleet"}


def solve(problem, seconds, seed, iterations=None, noise=0.2, shape=1.0):
    """Yields each improvement. It ends after its iterations, or at a yield once its time is up."""
    instance, fleet = problem.instance, problem.fleet
    if unmet := describe_other_rules(problem, HONOURED):
        raise ValueError(f"this example cannot honour {unmet}")
    if instance.has_missing_roads:
        raise ValueError("this example cannot honour missing roads")
    # With open routes, the matrix already has 0 for the way back to the depot.
    rng, distance, best = np.random.default_rng(seed), problem.matrix(), None
    savings = distance[1:, :1] + distance[:1, 1:] - shape * distance[1:, 1:]
    for _ in range(iterations) if iterations else itertools.count():
        routes = merge(savings * rng.uniform(1, 1 + noise, savings.shape), instance, distance)
        cost = sum(length(route, distance) + instance.vehicle_cost for route in routes)
        rank = (not fleet.allows(len(routes)), fleet.rank(len(routes), cost))
        if best is None or rank < best:
            best = rank
            yield routes
        else:
            yield None


def merge(savings, instance, distance):
    """Joins one route's end to another's start, the largest saving first."""
    starting = {customer: [customer] for customer in range(1, len(savings) + 1)}
    ending = dict(starting)
    order = np.unravel_index(np.argsort(-savings, axis=None), savings.shape)
    for last, first in (np.column_stack(order) + 1).tolist():
        if last in ending and first in starting and ending[last] is not starting[first]:
            route = ending[last] + starting[first]
            if is_feasible(route, instance, distance):
                del ending[last], starting[first]
                starting[route[0]] = ending[route[-1]] = route
    return list(starting.values())


def is_feasible(route, instance, distance):
    if instance.loads.demands[route].sum() > instance.loads.capacity:
        return False
    if instance.max_stops is not None and len(route) > instance.max_stops:
        return False
    limit = instance.max_distance
    return limit is None or length(route, distance) + instance.service[route].sum() <= limit


def length(route, distance):
    return distance[[0, *route], [*route, 0]].sum()
