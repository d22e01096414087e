"""Tiny problems with route rules, and their optima by exhaustive search."""

from itertools import combinations, permutations

import numpy as np

from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

# Two heavy customers lie east of the depot and two light ones west, so three routes are shortest.
POINTS = [[0, 0], [50, 0], [50, 9], [-50, 0], [-40, 30]]
DEMANDS = [0, 6, 6, 4, 4]


def four_customers(fleet=None, capacity=10, **rules):
    return Problem(Instance(DEMANDS, capacity, POINTS, **rules), "round", fleet or Fleet())


def _without_some_roads():
    matrix = four_customers().matrix()
    matrix[3, 4] = matrix[4, 3] = matrix[0, 2] = np.inf
    return four_customers(matrix=matrix)


# For each rule, a problem whose optimum it changes.
BINDING = {
    "fleet_limit": four_customers(Fleet(2)),
    "max_distance": four_customers(max_distance=135, service_time=2),
    "service_times": four_customers(max_distance=140, service_times=[0, 0, 0, 1.5, 7]),
    "max_stops": four_customers(max_stops=1),
    "open_routes": four_customers(open_routes=True),
    "vehicle_cost": four_customers(vehicle_cost=200.5),
    "fewest_routes": four_customers(Fleet(fewest=True)),
    "exact_fleet": four_customers(Fleet(4, exact=True)),
    "missing_roads": _without_some_roads(),
}
# For each rule of real fleets, a problem that has it.
WITH_FLEET_RULE = {
    "time_windows": four_customers(speed=60, time_windows=[[0, 500]] * 5),
    "release_times": four_customers(speed=60, release_times=[0, 0, 5, 0, 0]),
    "shifts": four_customers(speed=60, shift=(0, 500)),
    "max_duration": four_customers(speed=60, max_duration=500),
    "travel_times": four_customers(speed=60, max_distance=135, service_time=2),
    "hourly_costs": four_customers(speed=60, minimise="time"),
    "vehicle_types": four_customers(vehicle_types=[{"count": 3}]),
    "depots": Problem(Instance([0, 0, 6, 4, 4], 10, POINTS, depot_count=2)),
    "skills": four_customers(needs=["", "cold", "", "", ""]),
    "capacities": four_customers(further_demands=[[0], [1], [1], [1], [1]], further_capacities=[1]),
    "pickups": four_customers(pickups=[0, 1, 0, 0, 9]),
    "pickups_last": four_customers(pickups=[0, 1, 0, 0, 9], pickups_last=True),
    "prizes": four_customers(prizes=[0, 1, 1, 1, 500]),
    "unserved": four_customers(allow_unserved=True),
    "trips": four_customers(trips=2),
}


def random_problem_with_rules(seed):
    """Each rule holds with some chance. A hidden solution keeps them all, so the problem can be solved."""
    rng = np.random.default_rng(seed)
    customers = int(rng.integers(2, 6))
    demands, points = np.append(0, rng.integers(1, 10, customers)), rng.uniform(0, 100, (customers + 1, 2))
    cuts = np.flatnonzero(rng.random(customers - 1) < 0.5) + 1
    hidden = [route.tolist() for route in np.split(rng.permutation(customers) + 1, cuts)]
    capacity = max(demands[route].sum() for route in hidden) + rng.integers(0, 15)
    rounding, rules = str(rng.choice(["round", "exact"])), {}

    def holds():
        return rng.random() < 0.25

    if holds():
        matrix = Problem(Instance(demands, capacity, points)).matrix()
        missing = rng.random(matrix.shape) < 0.3
        for route in hidden:
            missing[[0, *route], [*route, 0]] = False
        rules["matrix"] = np.where(missing & ~np.eye(customers + 1, dtype=bool), np.inf, matrix)
    if holds():
        rules["open_routes"] = True
    if holds():
        rules["vehicle_cost"] = float(rng.choice([0.5, 40, 5000]))
    if holds():
        rules["max_stops"] = max(map(len, hidden))
    if holds():
        rules |= {"service_time": 5} if holds() else {"service_times": rng.uniform(0, 20, customers + 1)}
        unlimited = Problem(Instance(demands, capacity, points, **rules), rounding)
        service = [unlimited.instance.service[route].sum() for route in hidden]
        rules["max_distance"] = 1 + max(np.add(check(unlimited, hidden).lengths, service))
    fleets = [
        Fleet(len(hidden)),
        Fleet(len(hidden), exact=True),
        Fleet(fewest=True),
        Fleet(),
        Fleet(),
        Fleet(),
    ]
    return Problem(Instance(demands, capacity, points, **rules), rounding, fleets[rng.integers(len(fleets))])


def optimum(problem):
    """The cost of the best solution that the checker accepts."""
    customers, ranks = problem.instance.customers, []
    for order in permutations(range(1, customers + 1)):
        for count in range(customers):
            for cuts in combinations(range(1, customers), count):
                routes = [order[a:b] for a, b in zip((0, *cuts), (*cuts, customers), strict=True)]
                if routes == sorted(routes) and (verdict := check(problem, routes)).status == "ok":
                    ranks.append(problem.fleet.rank(verdict.vehicles, verdict.cost))
    return min(ranks)[-1]
