"""One region's solution under search, and the prices that it pays for breaking rules."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.fleets.kernels.annealing import anneal
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    FleetMoves,
    Floats,
    Indices,
    Pressure,
    RegionModel,
    empty_workspace,
)
from cvrptui.methods.ruin_recreate.fleets.model import FleetRegion
from cvrptui.methods.ruin_recreate.kernels.rng import new_rng
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.solution import Route

# As multiples of the most that serving one stop can cost. Each outweighs those before it.
_ABSENCE, _SHORTFALL, _BREACH = 1e2, 1e4, 1e6
_ACCEPTS_ALL = 1e30  # a temperature
# In typical legs: the first prices of a mean demand too many, a typical leg's time too late, and an excess.
_FIRST_PRICES = (10.0, 3.0, 30.0)
_LEAST_PRICE = 1e-3
# While room is sought for a left-out stop, its price starts low and grows slowly. The routes then stay short,
# and short routes have the most room.
_FIRST_ABSENCE, _ABSENCE_GROWTH = 3.0, 0.015
_LEAST_LEG = 0.015  # of the dearest stop, for where some vehicles drive almost for free
_LEAST_BROKEN_ROUTES = 0.4  # which the prices aim for, so that about half of the solutions are feasible
_MOVES = FleetMoves(
    mean_removed=0.0,
    longest_string=0.0,
    neighbours=20,
    random_routes=2,
    links=0,
    most_unserved=10,
    emptying_share=0.01,
    retyping_share=0.6,
    opening_share=0.15,
    bold_share=0.5,
    left_out_share=0.5,
)


class Found(NamedTuple):
    """A solution of a region whose routes keep every rule."""

    standing: float  # these three rank it, and lower is better
    longest: float  # route, in the whole solution; infinite unless the routes are to be balanced
    cost: float
    left_out: int
    tour: Indices

    def beats(self, other: "Found") -> bool:
        if math.isclose(self.longest, other.longest, rel_tol=1e-9):
            return (self.standing, self.cost) < (other.standing, other.cost)
        return self[:2] < other[:2]


class Allowance(NamedTuple):
    """The vehicles that a region may use."""

    available: Floats  # of each type
    min_routes: int
    max_routes: int
    longest_elsewhere: float = math.inf


class FleetAnnealer:
    def __init__(self, region: FleetRegion, settings: Settings, rng: np.random.Generator) -> None:
        self.region, self.model = region, region.model
        self._work, self._rng = empty_workspace(region.model), new_rng(rng)
        self.tally = self._work.tally[0]
        self.seeds = region.customers
        self._dearest_stop = _dearest_stop(region.model)
        self._typical_leg = self._typical_distance = self._typical_minutes = 1.0
        self._moves = _MOVES._replace(
            mean_removed=float(settings.removed),
            longest_string=float(settings.longest_string),
            links=settings.links,
        )
        dearest = self._dearest_stop
        self._pressure = Pressure(
            max_routes=0,
            shortfall_price=_SHORTFALL * dearest,
            breach_price=0.0,
            wanted_length=math.inf,
            length_price=0.0,
            absence_growth=0.0,
            broken_share=0.0,
            least_price=0.0,
            most_price=_BREACH * dearest,
        )

    def load(self, routes: list[Route], allowance: Allowance) -> None:
        """Begin with these routes, which must keep the rules, and under hard rules."""
        vehicles = self.model.vehicles.copy()
        vehicles["available"] = np.minimum(allowance.available, len(self.seeds))
        self.model = self.model._replace(
            vehicles=vehicles, min_routes=allowance.min_routes, longest_elsewhere=allowance.longest_elsewhere
        )
        self._pressure = self._pressure._replace(max_routes=allowance.max_routes)
        self.forget_best()
        self.harden()
        self._go_to(self.region.tour_of(routes))

    def forget_best(self) -> None:
        """Until the search meets a solution that keeps the rules, `best` then has an infinite standing."""
        self.tally["best_standing"] = math.inf

    def start_afresh(self, tour: Indices, seeds: Indices) -> None:
        """Go on from this tour, with moves around these customers only."""
        self.forget_best()
        self._work.tour[: len(tour)], self.tally["tour_length"], self.seeds = tour, len(tour), seeds

    @property
    def max_routes(self) -> int:
        return self._pressure.max_routes

    def drop_shortest_route(self, rng: np.random.Generator) -> None:
        """Leave its customers unserved, and allow no route in its place."""
        routes = self.region.routes_of(self.tour)
        routes.remove(min(routes, key=lambda route: len(route.customers) * (1 + rng.random())))
        self.limit_routes(len(routes))
        self._go_to(self.region.tour_of(routes))

    def limit_routes(self, most: int) -> None:
        """Never raises the limit."""
        self._pressure = self._pressure._replace(max_routes=min(self._pressure.max_routes, most))

    def _go_to(self, tour: Indices) -> None:
        self._work.tour[: len(tour)], self.tally["tour_length"] = tour, len(tour)
        self.run(1.0, 0)
        self._measure_legs()

    @property
    def tour(self) -> Indices:
        return self._work.tour[: self.tally["tour_length"]].copy()

    @property
    def best(self) -> Found:
        tally = self.tally
        tour = self._work.best_tour[: tally["best_length"]].copy()
        return Found(
            float(tally["best_standing"]),
            float(tally["best_longest"]),
            float(tally["best_cost"]),
            int(tally["best_left_out"]),
            tour,
        )

    def harden(self) -> None:
        """No route may break a rule, so a stop that fits nowhere is left out."""
        self._set_prices(_BREACH * self._dearest_stop, _ABSENCE * self._dearest_stop)
        self._pressure = self._pressure._replace(
            breach_price=_BREACH * self._dearest_stop, broken_share=0.0, absence_growth=0.0
        )

    def press_for_room(self) -> None:
        """As `harden`, but a required stop gets dearer the longer it is left out. `run` ends once none is."""
        self.harden()
        leg = max(self._typical_leg, _LEAST_LEG * self._dearest_stop)
        self._set_prices(_BREACH * self._dearest_stop, _FIRST_ABSENCE * leg)
        self._pressure = self._pressure._replace(absence_growth=_ABSENCE_GROWTH * leg)

    def soften(self) -> None:
        """Routes may break rules, at prices that adapt."""
        leg = self._typical_leg
        self._set_prices(
            np.multiply(_FIRST_PRICES, [leg, leg / self._typical_minutes, leg]), _ABSENCE * self._dearest_stop
        )
        self._pressure = self._pressure._replace(
            breach_price=0.0, absence_growth=0.0, least_price=_LEAST_PRICE * leg
        )

    def aim_for_broken(self, share: float) -> None:
        """Under soft rules, let the prices aim for this share of the routes to break one."""
        if not self._pressure.breach_price:
            self._pressure = self._pressure._replace(
                broken_share=max(share, _LEAST_BROKEN_ROUTES / (int(self.tally["routes"]) + 1))
            )

    def aim_for_balance(self, shortening: float, weight: float) -> None:
        """Ask for routes that are shorter, by this share, than the longest of the best solution.

        A route that is a typical leg too long pays `weight` such legs.
        """
        leg = self._typical_minutes if self.model.balances_time else self._typical_distance
        self._pressure = self._pressure._replace(
            wanted_length=float(self.tally["best_longest"]) * (1 - shortening),
            length_price=weight * self._typical_leg / leg**2,
        )

    def overrate_prizes(self, factor: float) -> None:
        is_optional = np.isfinite(prizes := self.model.stops["prize"])
        self._work.absence_price[is_optional] = factor * prizes[is_optional]

    def _set_prices(self, of_rules: float | Floats, of_absence: float) -> None:
        work, prizes = self._work, self.model.stops["prize"]
        work.prices[:] = of_rules
        for key, price in zip(("overload_price", "lateness_price", "excess_price"), work.prices, strict=True):
            work.routes[key] = price
        work.absence_price[:] = np.where(np.isinf(prizes), of_absence, prizes)

    def insert_unserved(self) -> None:
        """Give each customer that is on no route its cheapest place, whatever its prize."""
        model, customers = self.model, self.seeds
        from_depot = model.distance[: model.first_customer - 1, customers].min(axis=0)
        # Far customers come first, and those with deliveries before those that may have to follow them.
        order = customers[np.lexsort((-from_depot, ~model.deliveries[customers].any(axis=1)))]
        self.harden()
        self._work.absence_price[:] = _ABSENCE * self._dearest_stop
        only_inserting = _MOVES._replace(opening_share=0.0, left_out_share=0.0)
        anneal(model, only_inserting, self._pressure, self._work, self._rng, order, _ACCEPTS_ALL, len(order))
        self.harden()
        self._measure_legs()

    def _measure_legs(self) -> None:
        """Temperatures and prices are in units of the mean cost of a leg between two customers."""
        tour, model = self.tour, self.model
        inner = np.flatnonzero((tour[:-1] > 0) & (tour[1:] > 0))
        markers = np.flatnonzero(tour < 0)
        vehicles = model.vehicles[-1 - tour[markers[np.searchsorted(markers, inner) - 1]]]
        legs = tour[inner], tour[inner + 1]
        minutes = model.time[legs] * vehicles["pace"]
        costs = model.distance[legs] * vehicles["per_distance"] + minutes * (
            vehicles["per_minute"] + vehicles["per_driving_minute"]
        )
        self._typical_leg = float(costs.mean()) if costs.any() else _LEAST_LEG * self._dearest_stop
        self._typical_distance = float(model.distance[legs].mean()) if model.distance[legs].any() else 1.0
        self._typical_minutes = float(minutes.mean()) if minutes.any() else 1.0

    def run(self, temperature: float, iterations: int) -> int:
        """The temperature is in typical legs. Returns how many iterations were made."""
        heat = temperature * self._typical_leg
        return anneal(
            self.model, self._moves, self._pressure, self._work, self._rng, self.seeds, heat, iterations
        )


def _dearest_stop(model: RegionModel) -> float:
    """About the most that serving one more stop can cost, or leaving out an optional one."""
    vehicles, stops = model.vehicles, model.stops
    waiting = (
        max(stops["earliest"].max(), stops["release"].max()) + stops["service"].max() + model.reload_time
    )
    minutes = waiting + 3 * model.longest_time * vehicles["pace"]
    costs = vehicles["fixed_cost"] + vehicles["per_distance"] * model.no_road
    costs += (vehicles["per_minute"] + vehicles["per_driving_minute"]) * minutes
    costs += model.change_cost
    return float(max(costs.max(), stops["prize"].max(where=np.isfinite(stops["prize"]), initial=0.0))) or 1.0
