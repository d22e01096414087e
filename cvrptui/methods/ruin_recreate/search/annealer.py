"""One solution under simulated annealing, with the penalties that steer it back to feasibility."""

import math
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
from cvrptui.methods.ruin_recreate.search.penalties import AdaptivePenalties

_ADAPT_EVERY = 1000  # iterations between changes of the penalty for overtime
_REPAIR_FACTOR = 5  # times the current penalties


class Stage(NamedTuple):
    """A slice of an annealing."""

    iterations: int
    temperatures: tuple[float, float]  # at its start and at its end
    overloaded_share: float = 0.0  # of the routes, which soft penalties aim for
    haste: float = 0.0  # a factor on the rate at which they adapt
    keeps_parts: bool = False  # whether the best solution takes the parts that are better in the current one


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
        self.moves = moves
        self._typical_leg = typical_leg
        self._solution = empty_solution(model)
        self._candidate = empty_candidate(model)
        self._rng = new_rng(rng)
        self._movable = np.arange(1, model.last_movable + 1, dtype=np.uint32)
        tour = np.zeros(len(model.demand) + model.max_routes, np.uint32)
        self._best = BestSolution(tour, np.full(1, np.inf), np.zeros(1, np.int64))
        self._parts = empty_parts(model)
        self.penalties = AdaptivePenalties(model, typical_leg)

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
            moves = self.moves._replace(
                insertion_neighbours=model.neighbours.shape[1], lists_whole_routes=True
            )
            insert_missing(
                model, self.penalties.current, moves, self._solution, self._candidate, self._rng, missing
            )
        self._best.length[0] = np.inf

    def run(self, stage: Stage, around: Indices | None = None) -> None:
        """Search around some customers, or all."""
        (hot, cold), penalties = stage.temperatures, self.penalties
        cooling = (cold / hot) ** (1 / max(stage.iterations, 1))
        # Threads wait for each other whenever they leave the kernel, which only overtime makes necessary.
        limits_duration = self._model.max_duration < math.inf
        step = _ADAPT_EVERY if limits_duration else stage.iterations + 1
        for done in range(0, stage.iterations or 1, step):
            iterations = min(step, stage.iterations - done)
            too_long = anneal(
                self._model, penalties.current, penalties.adaptation(stage.overloaded_share, stage.haste),
                self.moves, self._solution, self._candidate, self._rng, self._best,
                self._movable if around is None else around,
                self._typical_leg * hot * cooling**done, cooling, iterations,
            )  # fmt: skip
            if limits_duration:
                penalties.adapt_overtime(too_long, iterations)
        if stage.keeps_parts and self._best.length[0] < math.inf:
            keep_better_parts(self._model, self._solution, self._best, self._parts)

    def is_worth_repairing(self, cost_to_beat: float) -> bool:
        """Whether the current solution is infeasible, yet so cheap that it might beat a cost if repaired."""
        solution, vehicle_cost = self._solution, self._model.vehicle_cost
        if self.is_feasible:
            return False
        cost = solution.routes.length.sum() + vehicle_cost * solution.routes_used[0]
        best_cost = self._best.length[0] + vehicle_cost * self._best.routes_used[0]
        cost_of_repair = self.penalties.current.overload @ self._overloads() / 2
        return bool(cost + cost_of_repair < min(cost_to_beat, best_cost))

    def repair(self, temperature: float, iterations: int, *, everywhere: bool = False) -> None:
        """Search around the customers of the infeasible routes, with higher penalties."""
        solution, usual = self._solution, self.penalties.current
        is_infeasible = (self._overloads() > 0) | (solution.routes.duration > self._model.max_duration)
        self.penalties.current = usual._replace(
            overload=_REPAIR_FACTOR * usual.overload, overtime=_REPAIR_FACTOR * usual.overtime
        )
        around = self._movable[is_infeasible[solution.route_of[self._movable]]]
        self.run(
            Stage(iterations, (temperature, temperature)), None if everywhere or not len(around) else around
        )
        self.penalties.current = usual

    def _overloads(self) -> Ints:
        routes = self._solution.routes
        return measure_overload(self._model.limits, routes.load, routes.stop_count)

    @property
    def customer_count(self) -> int:
        return len(self._movable)

    @property
    def route_count(self) -> int:
        return int(self._solution.routes_used[0])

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
