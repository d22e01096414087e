"""One solution under simulated annealing, with the penalties that steer it back to feasibility."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.annealing import BestSolution, anneal
from cvrptui.methods.ruin_recreate.kernels.recreate import insert_missing
from cvrptui.methods.ruin_recreate.kernels.rng import new_rng
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour, write_tour
from cvrptui.methods.ruin_recreate.kernels.state import (
    NO_STOP_LIMIT,
    Indices,
    Ints,
    Model,
    MoveSettings,
    Penalties,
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

_ADAPT_EVERY = 1000  # iterations between changes of the penalties
_INFEASIBLE_SHARE = 0.5  # the penalties adapt until this share of the iterations ends infeasible
_ADAPTATION_RATE = 1e-4  # for each iteration
_LOWEST_PENALTY, _HIGHEST_PENALTY = 0.1, 1e8  # times the initial penalty
_REPAIR_FACTOR = 5  # times the current penalties
_STRICT_PENALTY = 1e4  # in typical legs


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
        self._model = model
        self._moves = moves
        self._typical_leg = typical_leg
        self._solution = empty_solution(model)
        self._candidate = empty_candidate(model)
        self._rng = new_rng(rng)
        self._movable = np.arange(1, model.last_movable + 1, dtype=np.uint32)
        tour = np.zeros(len(model.demand) + model.max_routes, np.uint32)
        self._best = BestSolution(tour, np.full(1, np.inf), np.zeros(1, np.int64))
        self._soft, self._strict = _initial_penalties(model, typical_leg)
        self._penalties = self._initial_penalties = self._strict

    def use_penalties(self, *, strict: bool) -> None:
        """Soft penalties let the search pass through infeasible solutions. Strict ones all but forbid it."""
        self._penalties = self._initial_penalties = self._strict if strict else self._soft

    def forbid_overload(self, overtime: float) -> None:
        """Make any overload dearer than this much overtime, so that the one is not traded for the other."""
        overload = self._penalties.overload + 10 * overtime * self._penalties.overtime
        self._penalties = self._initial_penalties = self._penalties._replace(overload=overload)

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
        if len(missing):
            insert_missing(model, self._penalties, self._solution, self._candidate, self._rng, missing)
        self._best.length[0] = np.inf

    def anneal(self, hot: float, cold: float, iterations: int, around: Indices | None = None) -> None:
        """Search around some customers, or all, while the temperature falls from hot to cold."""
        cooling = (cold / hot) ** (1 / max(iterations, 1))
        seed_customers = self._movable if around is None else around
        for done in range(0, iterations, _ADAPT_EVERY):
            step = min(_ADAPT_EVERY, iterations - done)
            overloaded, too_long = anneal(
                self._model, self._penalties, self._moves, self._solution, self._candidate, self._rng,
                self._best, seed_customers, self._typical_leg * hot * cooling**done, cooling, step,
            )  # fmt: skip
            self._adapt_penalties(overloaded, too_long, step)

    def _adapt_penalties(self, overloaded: int, too_long: int, iterations: int) -> None:
        """Raise the penalty of a constraint that was violated too often, and lower that of any other."""

        def adapted(penalty: float, violated: int, initial: float) -> float:
            penalty *= math.exp(_ADAPTATION_RATE * (violated - _INFEASIBLE_SHARE * iterations))
            return min(max(penalty, initial * _LOWEST_PENALTY), initial * _HIGHEST_PENALTY)

        self._penalties = self._penalties._replace(
            overload=adapted(self._penalties.overload, overloaded, self._initial_penalties.overload),
            overtime=adapted(self._penalties.overtime, too_long, self._initial_penalties.overtime),
        )

    def is_worth_repairing(self, cost_to_beat: float) -> bool:
        """Whether the current solution is infeasible, yet so cheap that it might beat a cost if repaired."""
        solution, vehicle_cost = self._solution, self._model.vehicle_cost
        if self.is_feasible:
            return False
        cost = solution.routes.length.sum() + vehicle_cost * solution.routes_used[0]
        best_cost = self._best.length[0] + vehicle_cost * self._best.routes_used[0]
        cost_of_repair = self._penalties.overload * self._overloads().sum() / 2
        return bool(cost + cost_of_repair < min(cost_to_beat, best_cost))

    def repair(self, temperature: float, iterations: int) -> None:
        """Search around the customers of the infeasible routes, with higher penalties."""
        solution, usual = self._solution, self._penalties
        is_infeasible = (self._overloads() > 0) | (solution.routes.duration > self._model.max_duration)
        self._penalties = usual._replace(
            overload=_REPAIR_FACTOR * usual.overload, overtime=_REPAIR_FACTOR * usual.overtime
        )
        around = self._movable[is_infeasible[solution.route_of[self._movable]]]
        self.anneal(temperature, temperature, iterations, around if len(around) else None)
        self._penalties = usual

    def _overloads(self) -> Ints:
        model, routes = self._model, self._solution.routes
        overloads = np.maximum(routes.load - model.capacity, 0)
        if model.max_stops != NO_STOP_LIMIT:
            overloads += model.overload_per_stop * np.maximum(routes.stop_count - model.max_stops, 0)
        return overloads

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


def _initial_penalties(model: Model, typical_leg: float) -> tuple[Penalties, Penalties]:
    """The soft penalties and the strict ones."""
    mean_demand = max(float(model.demand[1 : model.last_movable + 1].mean()), 1.0)
    full_load = model.capacity
    if model.max_stops != NO_STOP_LIMIT:
        full_load = min(full_load, model.max_stops * model.overload_per_stop)
    # If overload cost less than it does to haul a unit from the depot, it would pay on every route.
    from_depot = model.distance[0]
    haulage = 2 * float(np.median(from_depot[from_depot <= model.max_duration])) / full_load
    soft = Penalties(
        overload=5 * typical_leg / mean_demand + haulage / _LOWEST_PENALTY,
        overtime=2.0,
        convexity=1 / mean_demand,
        # With the whole reward, greedy insertion would overload other routes rather than refill an empty one.
        empty_route_reward=min(model.vehicle_cost, typical_leg),
    )
    strict = Penalties(
        overload=_STRICT_PENALTY * (typical_leg + model.vehicle_cost),
        overtime=_STRICT_PENALTY * (1 + model.vehicle_cost / typical_leg),
        convexity=1 / mean_demand,
        empty_route_reward=model.vehicle_cost,
    )
    return soft, strict


def anneal_in_parallel(
    context: SearchContext, annealers: Sequence[Annealer], temperature: float, iterations: int
) -> None:
    """Let each annealer make some iterations at one temperature, on a thread of its own."""
    context.run_in_parallel(
        [
            partial(annealer.anneal, temperature, temperature, context.take_iterations(iterations))
            for annealer in annealers
        ]
    )
