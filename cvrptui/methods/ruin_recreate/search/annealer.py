"""One solution under simulated annealing, with the penalties that steer it back to feasibility."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.annealing import anneal
from cvrptui.methods.ruin_recreate.kernels.overload import measure_overload
from cvrptui.methods.ruin_recreate.kernels.parts import empty_parts, keep_better_parts
from cvrptui.methods.ruin_recreate.kernels.recreate import insert_missing
from cvrptui.methods.ruin_recreate.kernels.rng import new_rng
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour, write_tour
from cvrptui.methods.ruin_recreate.kernels.state import (
    BestSolution,
    Floats,
    Indices,
    Ints,
    Model,
    MoveSettings,
    empty_candidate,
    empty_solution,
)
from cvrptui.methods.ruin_recreate.modelling.tours import (
    NO_CUSTOMERS,
    add_single_routes,
    count_routes,
    drop_lightest_routes,
    join_routes,
    split_tour,
)
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import Stage
from cvrptui.methods.ruin_recreate.search.penalties import AdaptivePenalties

_ADAPT_EVERY = 1000  # iterations between changes of the penalties
_REPAIR_FACTOR = 5  # times the current penalties


class Snapshot(NamedTuple):
    """A copy of a solution, in the model's numbers."""

    length: float  # infinite if it is not feasible
    routes: int
    tour: Indices


class Annealer:
    """Temperatures are given to it in typical legs. It starts with strict penalties."""

    def __init__(
        self, model: Model, moves: MoveSettings, typical_leg: float, rng: np.random.Generator
    ) -> None:
        self._model = self._whole_model = model
        self._moves = moves
        self._typical_leg = typical_leg
        self._solution = empty_solution(model)
        self._candidate = empty_candidate(model)
        self._rng = new_rng(rng)
        self._movable = np.arange(1, model.last_movable + 1, dtype=np.uint32)
        tour = np.zeros(len(model.demand) + model.max_routes, np.uint32)
        self._best = BestSolution(tour, np.full(1, np.inf), np.zeros(1, np.int64))
        self._parts = empty_parts(model)
        self.use_penalties(strict=True)

    def use_penalties(self, *, strict: bool) -> None:
        """Start afresh with strict or soft penalties."""
        self.penalties = AdaptivePenalties(self._whole_model, self._typical_leg, strict=strict)

    def allow_all_routes(self) -> None:
        """Lift the limit on routes that `restart` was given."""
        self._model = self._whole_model

    def restart(self, tour: Indices, missing: Indices = NO_CUSTOMERS, max_routes: int | None = None) -> None:
        """Go on from a giant tour with the missing customers inserted, and forget the best solution."""
        rows = len(self._solution.routes.size)
        max_routes = min(max(max_routes or rows, self._model.min_routes), rows)
        model = self._model = self._model._replace(max_routes=max_routes)
        if not model.min_routes <= count_routes(tour) <= model.max_routes:
            routes, dropped = drop_lightest_routes(split_tour(tour), model.demand, model.max_routes)
            tour = join_routes(add_single_routes(routes, model.min_routes))
            missing = np.concatenate([missing, dropped])
        read_tour(model, self._solution, tour)
        self.penalties.level()
        if len(missing):
            moves = self._moves._replace(
                insertion_neighbours=model.neighbours.shape[1], lists_whole_routes=True
            )
            insert_missing(
                model, self.penalties.current, moves, self._solution, self._candidate, self._rng, missing
            )
        self._best.length[0] = np.inf

    def take_share(self, tour: Indices, penalties: Floats, spare_routes: int) -> None:
        """Go on from some of a solution's routes, with these overload penalties. The others stay absent."""
        self._movable = np.sort(tour[tour != 0])
        self.restart(tour, max_routes=len(penalties) + spare_routes)
        self.penalties.current.overload[: len(penalties)] = penalties

    def adopt(self, tour: Indices, penalties: Floats) -> None:
        """Go on from a solution that other annealers made, and keep what it has that is better."""
        read_tour(self._model, self._solution, tour)
        self.penalties.current.overload[: len(penalties)] = penalties
        self._run_kernel(self._movable, 1.0, 1.0, iterations=0)  # which notes a new best solution
        self._keep_better_parts()

    def _keep_better_parts(self) -> None:
        if self._best.length[0] < math.inf:
            keep_better_parts(self._model, self._solution, self._best, self._parts)

    def anneal(self, hot: float, cold: float, iterations: int, around: Indices | None = None) -> None:
        """Search around some customers, or all, while the temperature falls from hot to cold."""
        cooling = (cold / hot) ** (1 / max(iterations, 1))
        seed_customers = self._movable if around is None else around
        for done in range(0, iterations, _ADAPT_EVERY):
            step = min(_ADAPT_EVERY, iterations - done)
            overloaded = self._run_kernel(seed_customers, hot * cooling**done, cooling, step)
            self.penalties.adapt_together(overloaded, step)

    def run_stage(self, stage: Stage, iterations: int) -> None:
        """One stage of a long annealing."""
        # Threads wait for each other whenever they leave the kernel, which only overtime makes necessary.
        step = _ADAPT_EVERY if self._model.max_duration < math.inf else max(iterations, 1)
        for done in range(0, iterations, step):
            self._run_kernel(self._movable, stage.temperature, 1.0, min(step, iterations - done), stage)
        if stage.keeps_parts:
            self._keep_better_parts()

    def _run_kernel(
        self,
        seed_customers: Indices,
        temperature: float,
        cooling: float,
        iterations: int,
        stage: Stage | None = None,
    ) -> int:
        """Returns how many iterations ended with an overloaded route."""
        overloaded, too_long = anneal(
            self._model, self.penalties.current, self.penalties.adaptation(stage), self._moves,
            self._solution, self._candidate, self._rng, self._best, seed_customers,
            self._typical_leg * temperature, cooling, iterations,
        )  # fmt: skip
        self.penalties.adapt_overtime(too_long, iterations)
        return overloaded

    def is_worth_repairing(self, cost_to_beat: float) -> bool:
        """Whether the current solution is infeasible, yet so cheap that it might beat a cost if repaired."""
        solution, vehicle_cost = self._solution, self._model.vehicle_cost
        if self.is_feasible:
            return False
        cost = solution.routes.length.sum() + vehicle_cost * solution.routes_used[0]
        best_cost = self._best.length[0] + vehicle_cost * self._best.routes_used[0]
        cost_of_repair = self.penalties.current.overload @ self._overloads() / 2
        return bool(cost + cost_of_repair < min(cost_to_beat, best_cost))

    def repair(self, temperature: float, iterations: int) -> None:
        """Search around the customers of the infeasible routes, with higher penalties."""
        solution, usual = self._solution, self.penalties.current
        is_infeasible = (self._overloads() > 0) | (solution.routes.duration > self._model.max_duration)
        self.penalties.current = usual._replace(
            overload=_REPAIR_FACTOR * usual.overload, overtime=_REPAIR_FACTOR * usual.overtime
        )
        around = self._movable[is_infeasible[solution.route_of[self._movable]]]
        self.anneal(temperature, temperature, iterations, around if len(around) else None)
        self.penalties.current = usual

    def _overloads(self) -> Ints:
        routes = self._solution.routes
        return measure_overload(self._model.limits, routes.load, routes.stop_count)

    @property
    def penalty_of_routes(self) -> Floats:
        """The overload penalty of each route of the current solution, in the order of its giant tour."""
        return self.penalties.current.overload[self._solution.routes.size > 0]

    @property
    def penalty_of_nodes(self) -> Floats:
        """For each node, the overload penalty of its route."""
        return self.penalties.current.overload[self._solution.route_of]

    @property
    def is_feasible(self) -> bool:
        return not self._solution.violations.any()

    @property
    def is_overloaded(self) -> bool:
        return bool(self._solution.violations[0])

    def best(self) -> Snapshot:
        """The cheapest feasible solution since the restart or, without one, the current solution."""
        best = self._best
        if best.length[0] == math.inf:
            return self.current()
        return Snapshot(float(best.length[0]), int(best.routes_used[0]), best.tour.copy())

    def current(self) -> Snapshot:
        solution, tour = self._solution, np.empty_like(self._best.tour)
        write_tour(solution, tour)
        routes = int(solution.routes_used[0])
        feasible = self.is_feasible and routes >= self._model.min_routes
        return Snapshot(float(solution.routes.length.sum()) if feasible else math.inf, routes, tour)


def anneal_in_parallel(
    context: SearchContext, annealers: Sequence[Annealer], stage: Stage, iterations: int
) -> None:
    """Let each annealer make some iterations of a stage, on a thread of its own."""
    context.run_in_parallel(
        [partial(annealer.run_stage, stage, context.take_iterations(iterations)) for annealer in annealers]
    )
