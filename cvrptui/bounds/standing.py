"""The best solution and the best bound of one search."""

import math
from dataclasses import replace

import numpy as np

from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.bounds.extremes import most_cost
from cvrptui.bounds.model.scope import Scope
from cvrptui.bounds.watch import Watch
from cvrptui.methods.rules import is_plain
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import WHOLE_ROUNDINGS, cost_tolerance
from cvrptui.problem.feasibility import fewest_routes_bound
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

_WHOLE_MARGIN = 0.001  # a bound must pass a whole number by this much to be rounded up to the next


class Standing:
    """What is known so far about a problem's optimum."""

    def __init__(self, problem: Problem, watch: Watch, any_will_do: bool = False) -> None:
        self.problem = problem
        self.watch = watch
        self._any_will_do = any_will_do  # the question is only whether there is a solution
        self.stage = "starting"
        self.solution: Solution | None = None
        self.cost: float | None = None
        self.left_out = 0  # the required stops that the solution does not serve
        self.bound = LowerBound(0.0, fewest_routes_bound(problem.instance))
        self.infeasible = False
        self._whole_costs = has_whole_costs(problem)
        plain_ceiling = problem.most_cost_per_customer * problem.instance.customers
        self._ceiling = plain_ceiling if is_plain(problem) else most_cost(problem)

    def report(self) -> BoundReport:
        seconds, routes = self.watch.elapsed, self.solution.customer_lists if self.solution else None
        return BoundReport(
            self.bound, routes, self.cost, seconds, self.stage, self.infeasible, self.solution, self.left_out
        )

    def announce(self, stage: str) -> None:
        self.stage = stage

    @property
    def vehicles(self) -> range:
        """How many routes the optimum can have."""
        fleet, customers = self.problem.fleet, self.problem.instance.customers
        most = min(limit for limit in (self.bound.max_routes, fleet.limit, customers) if limit is not None)
        return range(most if fleet.exact else self.bound.min_routes, most + 1)

    @property
    def most_left_out(self) -> int:
        """The most required stops that the optimum can leave out."""
        instance, most = self.problem.instance, self.bound.max_left_out
        return instance.customers * instance.allow_unserved if most is None else most

    @property
    def scope(self) -> Scope:
        return Scope(self.vehicles, self.most_left_out)

    @property
    def settled(self) -> bool:
        """Whether the solver has nothing left to find. A solution that serves more is better at any cost."""
        return self.closed and self.left_out == self.bound.min_left_out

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

    def offer(self, routes: Solution | Routes) -> None:
        """Keep a solution if the checker accepts it, and it is the best so far."""
        verdict, fleet = check(self.problem, routes), self.problem.fleet
        if verdict.status != "ok" or verdict.left_out > self.most_left_out:
            return
        self.bound.certify(verdict.cost, verdict.vehicles, verdict.left_out)  # raises if the bound was false
        rank = fleet.rank(verdict.vehicles, verdict.cost, verdict.left_out)
        best = self.solution
        if not best or self.cost is None or rank < fleet.rank(len(best.routes), self.cost, self.left_out):
            driven = [Route(each.vehicle_type, each.trips) for each in verdict.driven.values()]
            self.solution, self.cost, self.left_out = Solution(driven), verdict.cost, verdict.left_out
            if self.problem.instance.allow_unserved:
                self.bound = replace(self.bound, max_left_out=verdict.left_out)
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


class FleetBranch(Standing):
    """What is known about the solutions with a range of vehicles. It shares the whole's best solution."""

    def __init__(self, whole: Standing, vehicles: range, branches: list["FleetBranch"]) -> None:
        """`branches` are to cover the whole together, this one among them."""
        super().__init__(whole.problem, whole.watch)
        self._whole, self._vehicles, self._branches = whole, vehicles, branches
        self.solution, self.cost, self.bound = whole.solution, whole.cost, whole.bound

    @property
    def vehicles(self) -> range:
        return self._vehicles

    def offer(self, routes: Solution | Routes) -> None:
        self._whole.offer(routes)
        self.catch_up()

    def announce(self, stage: str) -> None:
        self._whole.announce(stage)

    def catch_up(self) -> None:
        for branch in self._branches:
            branch.solution, branch.cost = self._whole.solution, self._whole.cost

    def raise_bound(self, proven: float) -> None:
        super().raise_bound(proven)
        self._whole.raise_bound(min(branch.bound.cost for branch in self._branches))


def has_whole_costs(problem: Problem) -> bool:
    instance = problem.instance
    if any(
        each.fixed_cost % 1
        or each.cost_per_distance % 1
        or each.cost_per_minute
        or each.cost_per_driving_minute
        for each in instance.vehicle_of_type
    ):
        return False
    if instance.prizes is not None and not np.array_equal(instance.prizes, np.floor(instance.prizes)):
        return False
    if problem.rounding in WHOLE_ROUNDINGS:
        return True
    if instance.matrix is None:
        return instance.metric == "geo"
    return all(np.array_equal(row, np.floor(row)) for row in instance.matrix)
