"""One solution under annealing, with the prices that steer it back to feasibility."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.annealing import (
    Record,
    anneal,
    insert_missing,
    read_tour,
    write_tour,
)
from cvrptui.methods.ruin_recreate.kernels.rng import new_stream
from cvrptui.methods.ruin_recreate.kernels.state import Indices, Model, Moves, Prices, empty_draft, empty_plan
from cvrptui.methods.ruin_recreate.modelling.tours import drop_lightest, join, split, spread
from cvrptui.methods.ruin_recreate.settings import Settings

_STEP = 1000  # iterations between changes of the prices
_BROKEN_SHARE = 0.5  # the share of iterations that lenient prices let end infeasible
_PRICE_RATE = 1e-4  # for each iteration
_PRICE_RANGE = (0.1, 1e8)  # relative to the first price
_REPAIR = 5  # times the usual prices
_STRICT = 1e4  # in typical legs


class Solution(NamedTuple):
    length: float  # infinite if it is not feasible
    tour: Indices


class Annealer:
    def __init__(self, model: Model, settings: Settings, leg: float, random: np.random.Generator) -> None:
        self.model = model
        self.leg = leg  # the unit of temperature
        self.plan = empty_plan(model)
        self.centres = np.arange(1, model.movable + 1, dtype=np.uint32)
        self._moves = Moves(
            float(settings.removed), float(settings.longest_string), settings.neighbours + 1, settings.links
        )
        self._draft = empty_draft(model)
        self._stream = new_stream(random)
        self._record = Record(np.zeros(len(model.demand) + model.most_routes, np.uint32), np.full(1, np.inf))
        demand = max(float(model.demand[self.centres].mean()), 1.0)
        # Below what it costs to haul a unit from the depot, overload would pay everywhere.
        haul = 2 * float(np.median(model.leaving[0])) / model.capacity
        self._lenient = Prices(5 * leg / demand + haul / _PRICE_RANGE[0], 2.0, 1 / demand)
        self._strict = Prices(_STRICT * leg, _STRICT, 1 / demand)
        self.prices = self._first_prices = self._strict

    def set_lenient(self, lenient: bool) -> None:
        """Lenient prices let the search pass through infeasible solutions; strict ones all but bar it."""
        self.prices = self._first_prices = self._lenient if lenient else self._strict

    def restart(self, tour: Indices, missing: Indices, most_routes: int | None = None) -> None:
        """Go on from a tour that lacks some customers, and forget the best solution."""
        rows = len(self.plan.routes.size)
        most_routes = min(max(most_routes or rows, self.model.fewest_routes), rows)
        model = self.model = self.model._replace(most_routes=most_routes)
        if not model.fewest_routes <= np.count_nonzero(tour[1:][tour[:-1] > 0] == 0) <= model.most_routes:
            routes, dropped = drop_lightest(split(tour), model.demand, model.most_routes)
            tour, missing = join(spread(routes, model.fewest_routes)), np.concatenate([missing, dropped])
        read_tour(model, self.plan, tour)
        if len(missing):
            insert_missing(model, self.prices, self.plan, self._draft, self._stream, missing)
        self._record.length[0] = np.inf

    def cool(self, hot: float, cold: float, iterations: int, centres: Indices | None = None) -> None:
        """Search while the temperature falls from hot to cold."""
        cooling = (cold / hot) ** (1 / max(iterations, 1))
        for done in range(0, iterations, _STEP):
            step = min(_STEP, iterations - done)
            overloaded, too_long = anneal(
                self.model, self.prices, self._moves, self.plan, self._draft, self._stream, self._record,
                self.centres if centres is None else centres, self.leg * hot * cooling**done, cooling, step,
            )  # fmt: skip
            self._adapt_prices(overloaded, too_long, step)

    def _adapt_prices(self, overloaded: int, too_long: int, iterations: int) -> None:
        """Raise the price of a constraint that was broken too often, and lower the other."""

        def adapted(price: float, broken: int, first: float) -> float:
            price *= math.exp(_PRICE_RATE * (broken - _BROKEN_SHARE * iterations))
            return min(max(price, first * _PRICE_RANGE[0]), first * _PRICE_RANGE[1])

        self.prices = self.prices._replace(
            overload=adapted(self.prices.overload, overloaded, self._first_prices.overload),
            overtime=adapted(self.prices.overtime, too_long, self._first_prices.overtime),
        )

    def worth_repairing(self, to_beat: float) -> bool:
        """Whether the current solution is infeasible, and short enough that a repair might beat a length."""
        if not self.plan.broken.any():
            return False
        routes = self.plan.routes
        overload = np.maximum(routes.load - self.model.capacity, 0).sum()
        return bool(
            routes.length.sum() + self.prices.overload * overload / 2 < min(to_beat, self.best_length)
        )

    def repair(self, temperature: float, iterations: int) -> None:
        """Search around the infeasible routes, at higher prices."""
        routes, usual = self.plan.routes, self.prices
        broken = (routes.load > self.model.capacity) | (routes.duration > self.model.max_duration)
        self.prices = Prices(_REPAIR * usual.overload, _REPAIR * usual.overtime, usual.steepening)
        self.cool(
            temperature, temperature, iterations, self.centres[broken[self.plan.route_of[self.centres]]]
        )
        self.prices = usual

    @property
    def best_length(self) -> float:
        return float(self._record.length[0])

    def best(self) -> Solution:
        """The shortest feasible solution since the restart or, without one, the current solution."""
        if self.best_length == math.inf:
            return self.current()
        return Solution(self.best_length, self._record.tour.copy())

    def current(self) -> Solution:
        tour = np.empty_like(self._record.tour)
        write_tour(self.plan, tour)
        feasible = not self.plan.broken.any() and self.plan.used[0] >= self.model.fewest_routes
        return Solution(float(self.plan.routes.length.sum()) if feasible else math.inf, tour)
