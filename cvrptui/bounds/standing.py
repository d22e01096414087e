"""The best solution and the best bound of one search."""

import math
from dataclasses import replace

import numpy as np

from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.bounds.watch import Watch
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import WHOLE_ROUNDINGS, cost_tolerance
from cvrptui.problem.feasibility import fewest_routes_bound
from cvrptui.problem.problem import Problem

_WHOLE_MARGIN = 0.001  # a bound must pass a whole number by this much to be rounded up to the next


class Standing:
    """What is known so far about a problem's optimum."""

    def __init__(self, problem: Problem, watch: Watch, any_will_do: bool = False) -> None:
        self.problem = problem
        self.watch = watch
        self._any_will_do = any_will_do  # the question is only whether there is a solution
        self.stage = "starting"
        self.routes: Routes | None = None
        self.cost: float | None = None
        self.bound = LowerBound(0.0, fewest_routes_bound(problem.instance))
        self.infeasible = False
        self._whole_costs = has_whole_costs(problem)
        self._ceiling = problem.most_cost_per_customer * problem.instance.customers

    def report(self) -> BoundReport:
        seconds = self.watch.elapsed
        return BoundReport(self.bound, self.routes, self.cost, seconds, self.stage, self.infeasible)

    @property
    def max_routes(self) -> int:
        """The most routes that the optimum can have."""
        customers = self.problem.instance.customers
        return min(self.bound.max_routes or customers, self.problem.fleet.limit or customers, customers)

    @property
    def cutoff(self) -> float:
        """Only solutions that cost at most this much are still of interest."""
        if self.cost is None:
            return self._ceiling
        least_saving = 1 - _WHOLE_MARGIN if self._whole_costs else 0.0
        return self.cost - max(least_saving, cost_tolerance(self.cost) / 2)

    @property
    def closed(self) -> bool:
        """Whether the bound has met the best solution's cost, or there is proven to be no solution."""
        if self.cost is None:
            return self.infeasible
        return self._any_will_do or self.bound.cost >= self._beyond_cutoff()

    def offer(self, routes: Routes) -> None:
        """Keep a solution if the checker accepts it, and it is the best so far."""
        verdict, fleet = check(self.problem, routes), self.problem.fleet
        if verdict.status != "ok":
            return
        self.bound.certify(verdict.cost, verdict.vehicles)  # raises if the bound was false
        rank = fleet.rank(verdict.vehicles, verdict.cost)
        if self.routes is None or self.cost is None or rank < fleet.rank(len(self.routes), self.cost):
            self.routes, self.cost = [route for route in routes if route], verdict.cost
            if fleet.fewest:
                self.bound = replace(self.bound, max_routes=verdict.vehicles)

    def raise_bound(self, proven: float) -> None:
        """Take note that no solution of interest costs less than `proven`."""
        if proven > self.cutoff:
            self.infeasible = self.cost is None
            proven = 0.0 if self.infeasible else self._beyond_cutoff()
        if proven > self.bound.cost:
            rounded = math.ceil(proven - _WHOLE_MARGIN) if self._whole_costs else proven
            self.bound = replace(self.bound, cost=float(rounded))

    def _beyond_cutoff(self) -> float:
        """The least that a solution of no interest can cost."""
        return math.floor(self.cutoff) + 1 if self._whole_costs and self.cutoff < 2**52 else self.cutoff


def has_whole_costs(problem: Problem) -> bool:
    instance = problem.instance
    if instance.vehicle_cost % 1:
        return False
    if problem.rounding in WHOLE_ROUNDINGS:
        return True
    if instance.matrix is None:
        return instance.metric == "geo"
    return all(np.array_equal(row, np.floor(row)) for row in instance.matrix)
