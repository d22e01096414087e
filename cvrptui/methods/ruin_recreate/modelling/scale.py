"""The typical length of a leg. Temperatures and penalties are multiples of it, so units do not matter."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.problem.problem import Problem

# A leg counts as at most this many times the median, since a huge entry in a matrix may mean "forbidden".
_OUTLIER = 30


class LegScale(NamedTuple):
    overall: float
    local: Floats  # for each customer: larger where customers are sparse, and `overall` on average

    def around(self, customers: Indices) -> float:
        # The floor keeps the temperature above zero where customers share one address.
        return max(float(self.local[customers].mean()), 0.05 * self.overall)


def measure_leg_scale(problem: Problem, routes: list[Indices]) -> LegScale:
    """The geometric mean of two averages: of the legs between customers, and of all legs of these routes."""
    tour = join_routes(routes)
    previous = np.roll(tour, 1)
    legs = problem.distances(previous, tour)
    legs = np.where(legs < problem.no_road_length, legs, 0.0)
    if not legs.any():
        return LegScale(1.0, np.ones(problem.instance.customers + 1))
    legs = np.minimum(legs, _OUTLIER * np.median(legs[legs > 0]))
    inner = (tour != 0) & (previous != 0)
    between_customers = max(float(legs[inner].mean()) if inner.any() else 0.0, 0.01 * float(legs.mean()))
    local = np.full(problem.instance.customers + 1, between_customers)
    local[tour[inner]] = legs[inner]
    overall = math.sqrt(between_customers * legs.mean())
    return LegScale(overall, local * (overall / between_customers))
