"""Turns some or all of a problem's customers into a model for the kernels."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices, Model
from cvrptui.methods.ruin_recreate.modelling.neighbours import smallest_in_rows
from cvrptui.methods.ruin_recreate.modelling.tours import join
from cvrptui.problem.problem import Problem

_NEIGHBOURS = 64
_ROWS_AT_ONCE = 64  # keeps numpy's temporaries in the processor's cache
_OUTLIER = 30  # times the median: a longer leg counts as this, since it may be a "forbidden" entry


def duration_limit(problem: Problem) -> float:
    """A route exactly at the limit must not fail on the last bits of a sum."""
    return (problem.instance.max_distance or math.inf) * (1 + 1e-12)


def build_model(problem: Problem, nodes: Indices, fewest_routes: int, most_routes: int) -> Model:
    """The model whose node i is the problem's nodes[i]. The depot must come first."""
    blocks = np.array_split(nodes, 1 + len(nodes) // _ROWS_AT_ONCE)
    leaving = np.concatenate([problem.distances(block[:, None], nodes[None, :]) for block in blocks])
    symmetric = problem.instance.matrix is None or np.array_equal(leaving, leaving.T)
    arriving = leaving if symmetric else leaving.T.copy()
    apart = np.minimum(leaving, arriving)
    np.fill_diagonal(apart, -1)
    own_columns = np.maximum(np.arange(len(nodes), dtype=np.uint32), 1) - 1
    nearest = smallest_in_rows(apart[:, 1:], min(_NEIGHBOURS, len(nodes) - 1), own_columns)
    return Model(
        leaving=leaving,
        arriving=arriving,
        neighbours=nearest + np.uint32(1),
        demand=problem.instance.loads.demands[nodes].astype(np.int64),
        service=np.where(nodes == 0, 0.0, problem.instance.service_time),
        capacity=problem.instance.loads.capacity,
        max_duration=duration_limit(problem),
        movable=len(nodes) - 1,
        fewest_routes=fewest_routes,
        most_routes=most_routes,
    )


class Spacing(NamedTuple):
    """How long legs typically are, which sets the scale of temperatures and prices."""

    near: Floats  # for each customer
    overall: float

    def around(self, customers: Indices) -> float:
        # The floor keeps some heat where customers share one address.
        return max(float(self.near[customers].mean()), 0.05 * self.overall)


def measure_spacing(problem: Problem, routes: list[Indices]) -> Spacing:
    """The geometric mean of the legs between customers and of all legs, those to the depot included."""
    tour = join(routes)
    before = np.roll(tour, 1)
    legs = problem.distances(before, tour)
    if not legs.any():
        return Spacing(np.ones(problem.instance.customers + 1), 1.0)
    legs = np.minimum(legs, _OUTLIER * np.median(legs[legs > 0]))
    inner = (tour != 0) & (before != 0)
    between_customers = max(float(legs[inner].mean()) if inner.any() else 0.0, 0.01 * float(legs.mean()))
    near = np.full(problem.instance.customers + 1, between_customers)
    near[tour[inner]] = legs[inner]
    overall = math.sqrt(between_customers * legs.mean())
    return Spacing(near * (overall / between_customers), overall)
