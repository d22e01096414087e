"""A solver as a Python function: the savings method, again and again with noisy savings."""

import numpy as np


def solve(problem, seconds, seed, noise=0.2):
    """Yields each improvement. It is stopped at a yield once its time is up."""
    if problem.instance.max_distance is not None:
        raise ValueError("this example cannot limit a route's length")
    random, distance, best = np.random.default_rng(seed), problem.matrix(), np.inf
    savings = distance[1:, :1] + distance[:1, 1:] - distance[1:, 1:]
    while True:
        routes = merge(savings * random.uniform(1, 1 + noise, savings.shape), problem.instance.loads)
        cost = sum(distance[[0, *route], [*route, 0]].sum() for route in routes)
        if cost < best:
            best = cost
            yield routes
        else:
            yield None


def merge(savings, loads):
    """Joins one route's end to another's start, the largest saving first."""
    starting = {customer: [customer] for customer in range(1, len(savings) + 1)}
    ending = dict(starting)
    order = np.unravel_index(np.argsort(-savings, axis=None), savings.shape)
    for last, first in (np.column_stack(order) + 1).tolist():
        if last in ending and first in starting and ending[last] is not starting[first]:
            route = ending[last] + starting[first]
            if loads.demands[route].sum() <= loads.capacity:
                del ending[last], starting[first]
                starting[route[0]] = ending[route[-1]] = route
    return list(starting.values())
