"""The search for a lower bound, stage by stage."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from cvrptui.bounds.certificate import BoundReport
from cvrptui.bounds.dear_vehicles import has_dear_vehicles, with_vehicle_costs, without_vehicle_costs
from cvrptui.bounds.model.network import build_network, fits_labelling
from cvrptui.bounds.rings import Rings
from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.bounds.standing import Standing
from cvrptui.bounds.watch import StopSearch, Watch
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.compiling import compiling_off_the_clock
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.arrays import Routes
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem

_SOLVER_SHARE = 0.15  # of the time, at most, for the first solution
_FLEET_SHARE = 0.3  # of the time left, for each try to do with a route fewer
_CUSTOMERS_CHECKED_IN_A_SECOND = 20_000  # keeps the checking of the solver's progress to a small share


def compute_bound(
    problem: Problem,
    seconds: float,
    *,
    start: Routes | None = None,
    seed: int = 1,
    on_progress: Callable[[BoundReport], None] = lambda report: None,
    on_compile: Callable[[], None] = lambda: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> BoundReport:
    """Raise a lower bound, and improve a solution, until they meet or the time is up.

    `start` is a solution to begin with, as in `Task.start`. `on_progress` is called several times a second,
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
        self, standing: Standing, start: Routes | None, seed: int, on_compile: Callable[[], None]
    ) -> None:
        self._standing, self._problem, self._watch = standing, standing.problem, standing.watch
        self._start, self._seeds, self._on_compile = start, count(seed), on_compile
        self._rng = np.random.default_rng(abs(seed))

    def run(self) -> None:
        standing, watch, customers = self._standing, self._watch, self._problem.instance.customers
        standing.offer(self._start or [])
        if not customers:
            return
        rings = Rings(self._problem, watch.check)
        standing.raise_bound(rings.radial_bound())
        self._solve(min(_SOLVER_SHARE * watch.seconds, max(0.05, customers**2 / 7000)))
        standing.stage = "measuring the shortest legs"
        for bound in rings.bounds():
            standing.raise_bound(bound)
        if fits_labelling(self._problem, watch.left):
            self._prove_fewest_routes()
            self._close_gap(standing, on_stall=lambda: self._solve(watch.left / 2))
        while not standing.closed:
            self._solve(watch.left)

    def _prove_fewest_routes(self) -> None:
        """Look for a solution with a route fewer, until there is proven to be none."""
        standing = self._standing
        while self._problem.fleet.fewest:
            routes = standing.max_routes + 1 if standing.routes is None else len(standing.routes)
            if routes <= standing.bound.min_routes:
                return
            smaller = Standing(replace(self._problem, fleet=Fleet(routes - 1)), self._watch, any_will_do=True)
            standing.stage = "trying one route fewer"
            with self._watch.limited_to(_FLEET_SHARE * self._watch.left):
                self._close_gap(smaller, on_stall=self._watch.check)
            if smaller.routes is not None:
                standing.offer(smaller.routes)
            elif smaller.infeasible:
                standing.bound = replace(standing.bound, min_routes=routes)
                standing.infeasible = standing.routes is None
            else:
                return

    def _close_gap(self, standing: Standing, on_stall: Callable[[], None]) -> None:
        with self._watch.clock.paused():  # importing scipy and HiGHS is start-up, as compiling is
            from cvrptui.bounds.branch_and_cut import BranchAndCut
            from cvrptui.bounds.column_generation import ColumnGeneration

        while not standing.closed:
            max_routes, listed = standing.max_routes, None
            network = build_network(standing.problem, max_routes, self._watch.left, self._watch.check)
            generation = ColumnGeneration(network, standing, self._rng)
            # A solution with fewer routes may cost more. The legs that were given up must then come back.
            while standing.max_routes == max_routes and listed is None and not standing.closed:
                standing.stage = "raising the bound"
                listed = generation.run()
                if listed is None and not standing.closed:
                    on_stall()
            del generation  # its labels take much memory
            if listed is not None:
                standing.stage = "closing the last of the gap"
                BranchAndCut(listed, standing, self._rng).run()
                return

    def _solve(self, seconds: float) -> None:
        """Let the default solver improve the best solution. The first call gives one however late it is."""
        standing, watch = self._standing, self._watch
        if standing.routes is not None or watch.solver_seconds:
            watch.check()
        standing.stage = "improving the solution"
        method, began, offered_at = find_method("ruin-recreate"), watch.solver_seconds, -np.inf
        task = Task(
            self._problem, next(self._seeds), Budget(max(seconds, 0.01)), standing.routes or self._start
        )

        def follow(attempt: Attempt) -> None:
            nonlocal offered_at
            watch.solver_seconds = began + attempt.seconds
            pause = self._problem.instance.customers / _CUSTOMERS_CHECKED_IN_A_SECOND
            if attempt.routes and attempt.seconds >= offered_at + pause:
                offered_at = attempt.seconds
                standing.offer(attempt.routes)
            watch.report_if_due()

        with watch.clock.paused():
            attempt = run_method(
                method,
                method.params(),
                task,
                on_slice=follow,
                on_compile=self._on_compile,
                cancelled=lambda: watch.cancelled() or standing.closed,
            )
        if attempt.status == "failed":
            raise RuntimeError(attempt.error)
        watch.solver_seconds = began + attempt.seconds
        standing.offer(attempt.routes or [])
