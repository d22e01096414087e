"""The search for a lower bound, stage by stage."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from cvrptui.bounds.certificate import BoundReport
from cvrptui.bounds.dear_vehicles import has_dear_vehicles, with_vehicle_costs, without_vehicle_costs
from cvrptui.bounds.extremes import cheapest_leg_bounds
from cvrptui.bounds.model.network import fits_labelling
from cvrptui.bounds.rings import Rings
from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.bounds.standing import FleetBranch, Standing
from cvrptui.bounds.watch import StopSearch, Watch
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.compiling import compiling_off_the_clock
from cvrptui.methods.registry import find_method
from cvrptui.methods.rules import is_plain
from cvrptui.methods.running import run_method
from cvrptui.problem.arrays import Routes
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution

_SOLVER_SHARE = 0.15  # of the time, at most, for the first solution
_FLEET_SHARE = 0.3  # of the time left, for each try to do with a route fewer
_TELLING_VEHICLE = 0.01  # a vehicle that is a smaller share of the cost is not worth a branch
_CUSTOMERS_CHECKED_IN_A_SECOND = 20_000  # keeps the checking of the solver's progress to a small share


def compute_bound(
    problem: Problem,
    seconds: float,
    *,
    start: Solution | Routes | None = None,
    seed: int = 1,
    on_progress: Callable[[BoundReport], None] = lambda report: None,
    on_compile: Callable[[], None] = lambda: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> BoundReport:
    """Raise a lower bound, and improve a solution, until they meet or the time is up.

    `start` is a solution to begin with, as in `Task`. `on_progress` is called several times a second,
    and a cancelled search returns the best that it has.
    """
    refuse_unbounded(problem)
    watch = Watch(seconds, cancelled)
    set_aside = has_dear_vehicles(problem)
    standing = Standing(without_vehicle_costs(problem) if set_aside else problem, watch)

    def report() -> BoundReport:
        return with_vehicle_costs(standing.report(), problem) if set_aside else standing.report()

    watch.report = lambda: on_progress(report())
    with compiling_off_the_clock(watch.clock, on_compile):
        try:
            _Search(standing, start, seed, on_compile).run()
            if standing.infeasible:
                standing.stage = "there is no solution"
            elif set_aside and not report().certificate.optimal:
                standing.stage = "the bound has met the distance, but not the cost of the vehicles"
            else:
                standing.stage = "the bound has met the solution"
        except StopSearch as stop:
            standing.stage = str(stop)
    last = report()
    on_progress(last)
    return last


class _Search:
    def __init__(
        self, standing: Standing, start: Solution | Routes | None, seed: int, on_compile: Callable[[], None]
    ) -> None:
        self._standing, self._problem, self._watch = standing, standing.problem, standing.watch
        self._start = (
            None if start is None else Solution.of(self._problem.instance, start).without_empty_routes()
        )
        self._seeds, self._on_compile = count(seed), on_compile
        self._rng = np.random.default_rng(abs(seed))

    def run(self) -> None:
        standing, watch, customers = self._standing, self._watch, self._problem.instance.customers
        standing.offer(self._start or [])
        if not customers:
            return
        rings = Rings(self._problem, watch.check) if is_plain(self._problem) else None
        if rings:
            standing.raise_bound(rings.radial_bound())
        self._solve(min(_SOLVER_SHARE * watch.seconds, max(0.05, customers**2 / 7000)))
        standing.stage = "measuring the shortest legs"
        for bound in (
            rings.bounds()
            if rings
            else cheapest_leg_bounds(self._problem, standing.most_left_out, watch.check)
        ):
            standing.raise_bound(bound)
        if fits_labelling(self._problem, watch.left):
            self._prove_fewest_left_out()
            self._prove_fewest_routes()
            if branches := self._split_fleet():
                self._close_branches(branches)
            else:
                self._close_gap(standing, on_stall=lambda: self._solve(watch.left / 2))
        while not standing.settled:
            self._solve(watch.left)

    def _prove_fewest_left_out(self) -> None:
        """Look for a solution that serves one more required stop, until there is proven to be none."""
        standing = self._standing
        while standing.left_out > standing.bound.min_left_out:
            fuller = Standing(self._problem, self._watch, any_will_do=True)
            fuller.bound = replace(fuller.bound, max_left_out=standing.left_out - 1)
            standing.stage = "trying to serve one stop more"
            with self._watch.limited_to(_FLEET_SHARE * self._watch.left):
                self._close_gap(fuller, on_stall=self._watch.check)
            if fuller.solution is not None:
                standing.offer(fuller.solution)
            elif fuller.infeasible:
                standing.bound = replace(standing.bound, min_left_out=standing.left_out)
            else:
                return

    def _prove_fewest_routes(self) -> None:
        """Look for a solution with a route fewer, until there is proven to be none."""
        standing = self._standing
        while self._problem.fleet.fewest:
            routes = len(standing.solution.routes) if standing.solution else standing.vehicles.stop
            if routes <= standing.bound.min_routes:
                return
            smaller = Standing(replace(self._problem, fleet=Fleet(routes - 1)), self._watch, any_will_do=True)
            standing.stage = "trying one route fewer"
            with self._watch.limited_to(_FLEET_SHARE * self._watch.left):
                self._close_gap(smaller, on_stall=self._watch.check)
            if smaller.solution is not None:
                standing.offer(smaller.solution)
            elif smaller.infeasible:
                standing.bound = replace(standing.bound, min_routes=routes)
                standing.infeasible = standing.solution is None
            else:
                return

    def _split_fleet(self) -> list[FleetBranch]:
        """Fewer vehicles than the best solution, or at least as many. A bound then saves no part of one."""
        standing, vehicles = self._standing, self._standing.vehicles
        types = self._problem.instance.vehicle_of_type
        may_rank_higher = self._problem.fleet.fewest or standing.left_out > standing.bound.min_left_out
        if not standing.solution or standing.cost is None or may_rank_higher:
            return []
        used, branches = len(standing.solution.routes), list[FleetBranch]()
        is_telling = min(each.fixed_cost for each in types) > _TELLING_VEHICLE * standing.cost
        if is_telling and used > vehicles.start and all(each.trips == 1 for each in types):
            for part in (range(vehicles.start, used), range(used, vehicles.stop)):
                branches.append(FleetBranch(standing, part, branches))
        return branches

    def _close_branches(self, branches: list[FleetBranch]) -> None:
        """Each gets a share of the time, and then the weaker one gets the rest."""
        watch, (fewer, others) = self._watch, branches

        def improve() -> None:
            self._solve(watch.left / 2)
            fewer.catch_up()

        with watch.limited_to(_FLEET_SHARE * watch.left):
            self._close_gap(fewer, on_stall=watch.check)
        if not fewer.closed:
            with watch.limited_to(_FLEET_SHARE * watch.left):
                self._close_gap(others, on_stall=watch.check)
        for branch in sorted(branches, key=lambda branch: branch.bound.cost):
            self._close_gap(branch, on_stall=improve)

    def _close_gap(self, standing: Standing, on_stall: Callable[[], None]) -> None:
        with self._watch.clock.paused():  # importing scipy and HiGHS is start-up, as compiling is
            from cvrptui.bounds.branch_and_cut import BranchAndCut
            from cvrptui.bounds.column_generation import ColumnGeneration
            from cvrptui.bounds.model.relaxation import relax

        while not standing.closed:
            scope, listed, watch = standing.scope, None, self._watch
            relaxation = relax(standing.problem, scope, standing.solution, watch.left, watch.check)
            generation = ColumnGeneration(relaxation, standing, self._rng)
            # A solution that ranks higher may cost more. The legs that were given up must then come back.
            while standing.scope == scope and listed is None and not standing.closed:
                standing.announce("raising the bound")
                listed = generation.run()
                if listed is None and not standing.closed:
                    on_stall()
            del generation  # its labels take much memory
            if listed is not None:
                standing.announce("closing the last of the gap")
                BranchAndCut(listed, standing, self._rng).run()
                return

    def _solve(self, seconds: float) -> None:
        """Let the default solver improve the best solution. The first call gives one however late it is."""
        standing, watch = self._standing, self._watch
        if standing.solution is not None or watch.solver_seconds:
            watch.check()
        standing.stage = "improving the solution"
        method, began, offered_at = find_method("ruin-recreate"), watch.solver_seconds, -np.inf
        task = Task(self._problem, next(self._seeds), Budget(max(seconds, 0.01)))
        if start := standing.solution or self._start:
            is_listed = is_plain(self._problem)
            task = (
                replace(task, start=start.customer_lists)
                if is_listed
                else replace(task, start_solution=start)
            )

        def follow(attempt: Attempt) -> None:
            nonlocal offered_at
            watch.solver_seconds = began + attempt.seconds
            pause = self._problem.instance.customers / _CUSTOMERS_CHECKED_IN_A_SECOND
            if attempt.solution and attempt.seconds >= offered_at + pause:
                offered_at = attempt.seconds
                standing.offer(attempt.solution)
            watch.report_if_due()

        with watch.clock.paused():
            attempt = run_method(
                method,
                method.params(),
                task,
                on_slice=follow,
                on_compile=self._on_compile,
                cancelled=lambda: watch.cancelled() or standing.settled,
            )
        if attempt.status == "failed":
            raise RuntimeError(attempt.error)
        watch.solver_seconds = began + attempt.seconds
        standing.offer(attempt.solution or [])
