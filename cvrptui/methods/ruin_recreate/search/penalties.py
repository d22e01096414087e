"""The penalties for overload and overtime: where they start, and how they follow the search."""

import math

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import (
    NO_STOP_LIMIT,
    Flags,
    Floats,
    Model,
    Penalties,
    RouteTable,
)
from cvrptui.methods.ruin_recreate.search.cooling import INFEASIBLE_SHARE, Stage

_ADAPTATION_RATE = 1e-4  # for each iteration
_ROUTE_ADAPTATION_RATE = 0.1  # for each change
_LOWEST_PENALTY, _HIGHEST_PENALTY = 0.1, 1e8  # times the initial penalty
_STRICT_PENALTY = 1e4  # in typical legs
_LOWEST_ROUTE_PENALTY = 2  # times the cost of hauling a unit of demand on the route


class AdaptivePenalties:
    """Soft penalties let the search pass through infeasible solutions. Strict ones all but forbid it."""

    def __init__(self, model: Model, typical_leg: float, *, strict: bool) -> None:
        self._model = model
        mean_demand = max(float(model.demand[1 : model.last_movable + 1].mean()), 1.0)
        self._full_load = model.capacity
        if model.max_stops != NO_STOP_LIMIT:
            self._full_load = min(model.capacity, model.max_stops * model.overload_per_stop)
        self._typical_leg = typical_leg
        if strict:
            overload = _STRICT_PENALTY * (typical_leg + model.vehicle_cost)
            overtime, reward = _strict_overtime_penalty(model, typical_leg), model.vehicle_cost
        else:
            # If overload cost less than it does to haul a unit from the depot, it would pay on every route.
            from_depot = model.distance[0]
            haulage = 2 * float(np.median(from_depot[from_depot <= model.max_duration])) / self._full_load
            overload = 5 * typical_leg / mean_demand + haulage / _LOWEST_PENALTY
            # With the whole reward, insertion would overload other routes rather than refill an empty one.
            overtime, reward = 2.0, min(model.vehicle_cost, typical_leg)
        self.is_strict = strict
        self._initial_overload, self._initial_overtime = overload, overtime
        self.current = Penalties(np.full(model.max_routes, overload), overtime, 1 / mean_demand, reward)

    def forbid_overload(self, overtime: float) -> None:
        """Make any overload dearer than this much overtime, so that the one is not traded for the other."""
        self._initial_overload += 10 * overtime * self.current.overtime
        self.current.overload[:] = self._initial_overload

    def forbid_overtime(self) -> None:
        self._initial_overtime = _strict_overtime_penalty(self._model, self._typical_leg)
        self.current = self.current._replace(overtime=self._initial_overtime)

    def level(self) -> None:
        """Give all routes one penalty, for a solution whose routes are other ones."""
        self.current.overload[:] = math.exp(np.log(self.current.overload).mean())

    def adapt_together(self, overloaded: int, iterations: int) -> None:
        """Raise every route's penalty if too many iterations ended with some overload, or else lower it."""
        self.current.overload[:] = _adapted(
            self.current.overload[0], overloaded, iterations, self._initial_overload
        )

    def adapt_each_route(self, routes: RouteTable, is_overloaded: Flags, stage: Stage) -> None:
        """Adapt each route's penalty until it is overloaded for the stage's share of the time.

        Room is worth more in some routes than in others. With one penalty for all, it would be so high that
        most routes were never overloaded. An overload that persists is pushed on to routes that can shed it.
        """
        penalty, is_used = self.current.overload, routes.size > 0
        penalty *= np.exp(
            _ROUTE_ADAPTATION_RATE * stage.haste * (is_overloaded - stage.overloaded_share) * is_used
        )
        midway = routes.stops[np.arange(len(penalty)), (routes.size + 1) // 2]
        haulage: Floats = (2 * self._model.distance[0, midway] + self._typical_leg) / self._full_load
        lowest = np.minimum(_LOWEST_ROUTE_PENALTY * haulage, self._initial_overload)
        np.clip(penalty, lowest, self._initial_overload * _HIGHEST_PENALTY, out=penalty)

    def adapt_overtime(self, too_long: int, iterations: int) -> None:
        overtime = _adapted(self.current.overtime, too_long, iterations, self._initial_overtime)
        self.current = self.current._replace(overtime=overtime)


def _strict_overtime_penalty(model: Model, typical_leg: float) -> float:
    return _STRICT_PENALTY * (1 + model.vehicle_cost / typical_leg)


def _adapted(penalty: float, violated: int, iterations: int, initial: float) -> float:
    penalty *= math.exp(_ADAPTATION_RATE * (violated - INFEASIBLE_SHARE * iterations))
    return min(max(penalty, initial * _LOWEST_PENALTY), initial * _HIGHEST_PENALTY)
