"""The savings methods in plain Python, as the papers print them, for the kernels to be held against."""

from cvrptui.methods.generators.stream import open_stream, take
from cvrptui.problem.checker import check


def numbers(params, seed=1):
    stream = open_stream(params, seed)
    while True:
        yield from take(stream, 1000).tolist()


def savings_list(problem):
    """Demirci's Algorithm 2, lines 1 to 5."""
    d, customers = problem.matrix(), range(1, problem.instance.customers + 1)
    pairs = [(j, i) for i in customers for j in customers if j < i or (j > i and not problem.symmetric)]
    return sorted(pairs, key=lambda pair: -(d[pair[0], 0] + d[0, pair[1]] - d[pair]))


def single_customer_routes(problem):
    return [[customer] for customer in range(1, problem.instance.customers + 1)]


def merged(problem, routes, pair):
    """The routes with the pair joined, or None if that cannot be."""
    i, j = pair
    first, second = (next(route for route in routes if end in route) for end in pair)
    others = [route for route in routes if route not in (first, second)]
    if first is second:
        return None
    if problem.symmetric:
        first, second = first if first[-1] == i else first[::-1], second if second[0] == j else second[::-1]
    if first[-1] != i or second[0] != j:
        return None
    joined = [*others, first + second]
    return None if check(problem, joined).faults else joined


def rollout(problem, routes, pairs, params, draws):
    """Demirci's Algorithm 3, or with skipped pairs dropped Takes's Algorithm 2."""
    chance = params.skip_min + next(draws) % (params.skip_max - params.skip_min + 1)
    while pairs:
        skipped = []
        for pair in pairs:
            joined = merged(problem, routes, pair)
            if (joined or params.draws == "every") and next(draws) % 100 < chance:
                skipped.append(pair)
            else:
                routes = joined or routes
        pairs = skipped if params.skipped == "retry" else []
    return routes


def walk(problem, params):
    """Algorithm 4. Returns the cost where it ends, and that of every rollout."""
    routes, pairs, draws, costs = single_customer_routes(problem), savings_list(problem), numbers(params), []
    for place, pair in enumerate(pairs):
        if joined := merged(problem, routes, pair):
            totals = []
            for start in (joined, routes):
                ends = [
                    rollout(problem, start, pairs[place + 1 :], params, draws) for _ in range(params.rollouts)
                ]
                costs += [check(problem, end).cost for end in ends]
                totals.append(sum(costs[-params.rollouts :]))
            routes = joined if totals[0] <= totals[1] else routes
    return check(problem, routes).cost, costs


def legs(routes):
    return sorted(min(route, route[::-1]) for route in routes)
