"""The penalties for overload and overtime: where they start, and how they follow the search."""

import math

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.adaptation import ADAPT_EVERY, Adaptation
from cvrptui.methods.ruin_recreate.kernels.state import Model, Penalties

INFEASIBLE_SHARE = 0.5  # of the iterations, which the penalties aim for once feasible solutions are wanted
_ADAPTATION_RATE = 1e-4  # for each iteration
_ROUTE_ADAPTATION_RATE = 3e-4  # likewise
_FIRST_PENALTY_IN_LEGS, _FIRST_PENALTY_IN_HAULS = 2.5, 5  # a soft one starts at the sum of these
_LOWEST_PENALTY, _HIGHEST_PENALTY = 0.2, 1e8  # times the initial penalty
_CONVEXITY = 0.3  # by which the price of each unit grows with an overload of one mean demand
_STRICT_PENALTY = 1e4  # in heavy legs
_LOWEST_ROUTE_PENALTY = 2  # times the cost of hauling a unit of demand on the route


class AdaptivePenalties:
    """Soft penalties let the search pass through infeasible solutions. Strict ones all but forbid it."""

    def __init__(self, model: Model, typical_leg: float) -> None:
        self._model = model
        self._typical_leg = typical_leg
        self._mean_demand = max(float(model.demand[1 : model.last_movable + 1].mean()), 1.0)
        from_depot, full_load = model.distance[0], model.limits.full_load
        self._haulage = (2 * from_depot + typical_leg) / full_load  # of a unit, to each node
        # If overload cost less than it does to haul a unit from the depot, it would pay on every route.
        haulage = 2 * float(np.median(from_depot[from_depot <= model.max_duration])) / full_load
        self._soft_overload = (
            _FIRST_PENALTY_IN_LEGS * typical_leg / self._mean_demand + _FIRST_PENALTY_IN_HAULS * haulage
        )
        self.start_afresh(strict=True)

    def start_afresh(self, *, strict: bool) -> None:
        model, typical_leg = self._model, self._typical_leg
        if strict:
            overload = _STRICT_PENALTY * (max(model.heavy_leg, typical_leg) + model.vehicle_cost)
            overtime, reward = _strict_overtime_penalty(model, typical_leg), model.vehicle_cost
        else:
            # With the whole reward, insertion would overload other routes rather than refill an empty one.
            overload, overtime, reward = self._soft_overload, 2.0, min(model.vehicle_cost, typical_leg)
        self.is_strict = strict
        self._initial_overload, self._initial_overtime = overload, overtime
        self._lowest = np.minimum(_LOWEST_ROUTE_PENALTY * self._haulage, overload)
        self.current = Penalties(
            np.full(model.max_routes, overload), overtime, _CONVEXITY / self._mean_demand, reward
        )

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

    def adaptation(self, overloaded_share: float, haste: float) -> Adaptation:
        """How the kernel is to adapt each route's penalty, so that this share of the routes is overloaded."""
        rate = 0.0 if self.is_strict else _ROUTE_ADAPTATION_RATE * ADAPT_EVERY * haste
        return Adaptation(
            rise=math.exp(rate * (1 - overloaded_share)),
            fall=math.exp(-rate * overloaded_share),
            lowest=self._lowest,
            highest=self._initial_overload * _HIGHEST_PENALTY,
        )

    def adapt_overtime(self, too_long: int, iterations: int) -> None:
        factor = math.exp(_ADAPTATION_RATE * (too_long - INFEASIBLE_SHARE * iterations))
        lowest, highest = self._initial_overtime * _LOWEST_PENALTY, self._initial_overtime * _HIGHEST_PENALTY
        overtime = min(max(self.current.overtime * factor, lowest), highest)
        self.current = self.current._replace(overtime=overtime)


def _strict_overtime_penalty(model: Model, typical_leg: float) -> float:
    return _STRICT_PENALTY * (max(model.heavy_leg / typical_leg, 1) + model.vehicle_cost / typical_leg)
