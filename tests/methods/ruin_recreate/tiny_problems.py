"""Random tiny problems with random route rules, and an exhaustive search that shares no code with cvrptui."""

import math
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


@dataclass
class TinyProblem:
    """All amounts are whole numbers, so that sums are exact and routes are often exactly at a limit."""

    matrix: list[list[float]]
    demands: list[int]
    capacity: int
    service: list[int]
    max_distance: int | None
    max_stops: int | None
    open_routes: bool
    vehicle_cost: int
    fleet: Fleet

    @property
    def customers(self):
        return range(1, len(self.demands))

    def as_problem(self):
        instance = Instance(
            self.demands,
            self.capacity,
            matrix=self.matrix,
            service_times=self.service,
            max_distance=self.max_distance,
            max_stops=self.max_stops,
            open_routes=self.open_routes,
            vehicle_cost=self.vehicle_cost,
        )
        return Problem(instance, "exact", self.fleet)

    def route_cost(self, route):
        """Infinite if the route breaks a rule."""
        path = [0, *route] if self.open_routes else [0, *route, 0]
        length = sum(self.matrix[start][end] for start, end in pairwise(path))
        fits = sum(self.demands[stop] for stop in route) <= self.capacity
        fits &= len(route) <= (self.max_stops or math.inf)
        fits &= length + sum(self.service[stop] for stop in route) <= (self.max_distance or math.inf)
        return length + self.vehicle_cost if fits else math.inf

    def allows(self, routes):
        limit = self.fleet.limit
        return limit is None or routes == limit or (routes < limit and not self.fleet.exact)

    def cheapest_by_route_count(self):
        """For each number of routes with which all customers can be served, the least cost and its routes."""
        best_route = {}
        most_that_fit = np.count_nonzero(np.cumsum(sorted(self.demands[1:])) <= self.capacity)
        for size in range(1, most_that_fit + 1):
            for route in permutations(self.customers, size):
                cost, served = self.route_cost(route), frozenset(route)
                if cost < best_route.get(served, (math.inf,))[0]:
                    best_route[served] = cost, list(route)
        found, partial = {}, {frozenset(self.customers): (0, [])}  # by the customers that are left to serve
        for count in self.customers:
            extended = {}
            for left, (cost, routes) in partial.items():
                for served, (more, route) in best_route.items():
                    is_next = left and min(left) in served and served <= left
                    if is_next and cost + more < extended.get(left - served, (math.inf,))[0]:
                        extended[left - served] = cost + more, [*routes, route]
            partial = extended
            if frozenset() in partial:
                found[count] = partial[frozenset()]
        return found

    def optimum(self):
        """The best cost and routes that the fleet allows, or None."""
        allowed = [best for count, best in self.cheapest_by_route_count().items() if self.allows(count)]
        if self.fleet.fewest:
            return allowed[0] if allowed else None
        return min(allowed, default=None)


def random_tiny_problem(seed, most_customers=7):
    rng = np.random.default_rng(seed)
    customers = int(rng.integers(2, most_customers + 1)) if rng.random() < 0.3 else most_customers
    matrix = _random_matrix(rng, customers + 1)
    demands = [0, *rng.integers(0, 10, customers).tolist()]
    limit = int(rng.integers(1, customers + 1))
    tight_limit = int(rng.integers(2, 5))
    fleets = [
        Fleet(),
        Fleet(fewest=True),
        Fleet(tight_limit),
        Fleet(limit, exact=True),
        Fleet(4, fewest=True),
    ]
    return TinyProblem(
        matrix=matrix.tolist(),
        demands=demands,
        capacity=int(rng.choice([9, 12, 15, 20, 30, 100])),
        service=[0, *rng.integers(0, 20, customers).tolist()],
        max_distance=int(rng.integers(100, 300)) if rng.random() < 0.5 else None,
        max_stops=int(rng.integers(1, 6)) if rng.random() < 0.4 else None,
        open_routes=bool(rng.random() < 0.4),
        vehicle_cost=int(rng.choice([0, 0, 0, 7, 40, 150, 10**7])),
        fleet=fleets[rng.integers(len(fleets))],
    )


def _random_matrix(rng, nodes):
    """Half are distances in the plane. The others ignore the triangle inequality. Either may lack roads."""
    points = rng.uniform(0, 100, (nodes, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2).round()
    if rng.random() < 0.5:
        matrix = (200 * rng.random((nodes, nodes)) ** 2).round()
        if rng.random() < 0.5:
            matrix = np.minimum(matrix, matrix.T)
    if rng.random() < 0.5:
        no_road = rng.random((nodes, nodes)) < rng.choice([0.1, 0.3, 0.5])
        matrix[np.triu(no_road) | np.triu(no_road).T if rng.random() < 0.5 else no_road] = np.inf
    np.fill_diagonal(matrix, 0)
    return matrix
