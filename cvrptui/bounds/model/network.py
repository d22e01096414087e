"""A problem as the arrays that pricing needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cvrptui.bounds.model.arrays import Indices
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.checker import LENGTH_TOLERANCE
from cvrptui.problem.feasibility import fewest_routes_bound, road_lengths
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

# Labelling keeps a table with a cell for each customer and each level of load.
_MOST_LEVELS = 2500
_MOST_CELLS = 3_000_000
_LONG_ROUTE = 25  # stops. With longer routes, each cell holds more labels
_MOST_ARCS = 17_000_000  # each takes up to some 50 bytes
# Exact pricing looks at every arc on every level, and must take only a part of the time.
_ARC_LEVELS_FOR_EACH_SECOND = 100_000_000
_NEIGHBOURS = 16


@dataclass
class Network:
    instance: Instance
    lengths: FloatArray  # from row to column
    usable: BoolArray  # the legs that a solution better than the best one known may have
    symmetric: bool
    nearest: Indices  # for each node some other customers, the nearest first
    near_leg: FloatArray  # for each node, the mean length of its legs to the nearest few
    # Demands as small whole numbers from 1 up. No feasible route weighs more than `max_weight`.
    weights: Indices
    max_weight: int
    max_duration: float  # infinite if there is no limit
    max_stops: int
    min_routes: int
    max_routes: int

    @property
    def customers(self) -> int:
        return self.instance.customers


def fits_labelling(problem: Problem, seconds: float) -> bool:
    """Whether there is memory for all legs, and room and time for two levels for each stop of a route."""
    instance = problem.instance
    if instance.customers**2 > _MOST_ARCS:
        return False
    arcs = _count_arcs(problem) * (1 if instance.max_distance is None else 1.3)
    return arcs <= _MOST_ARCS and _most_levels(problem, seconds) >= 2 * _stops_on_a_route(instance)


def _count_arcs(problem: Problem) -> int:
    return problem.instance.customers**2 * (1 if problem.symmetric else 2)


def _stops_on_a_route(instance: Instance) -> float:
    return instance.customers / max(fewest_routes_bound(instance), 1)


def _most_levels(problem: Problem, seconds: float) -> int:
    instance, arcs = problem.instance, _count_arcs(problem)
    cells = _MOST_CELLS * min(1, _LONG_ROUTE / _stops_on_a_route(instance))
    in_time = _ARC_LEVELS_FOR_EACH_SECOND * max(seconds, 0) / arcs
    return int(min(_MOST_LEVELS, in_time, cells * instance.customers / arcs))


def build_network(
    problem: Problem, max_routes: int, seconds: float, check_time: Callable[[], None]
) -> Network:
    instance, fleet = problem.instance, problem.fleet
    lengths, loads = road_lengths(problem), instance.loads
    usable = np.isfinite(lengths) & (loads.demands[:, None] <= loads.capacity - loads.demands)
    np.fill_diagonal(usable, False)
    max_stops = min(instance.max_stops or instance.customers, instance.customers)
    weights, max_weight = _weigh_demands(instance, max_stops, _most_levels(problem, seconds))
    return Network(
        instance,
        lengths,
        usable,
        problem.symmetric,
        *_find_neighbours(lengths, check_time),
        weights,
        max_weight,
        # Twice the checker's tolerance, since the legs are added up in another order here.
        max_duration=(instance.max_distance or math.inf) * (1 + 2 * LENGTH_TOLERANCE),
        max_stops=max_stops,
        min_routes=max_routes if fleet.exact else fewest_routes_bound(instance),
        max_routes=max_routes,
    )


def _find_neighbours(lengths: FloatArray, check_time: Callable[[], None]) -> tuple[Indices, FloatArray]:
    count = min(_NEIGHBOURS, len(lengths) - 2)
    nearest, near_leg = np.zeros((len(lengths), count), np.int32), np.zeros(len(lengths))
    for node in range(1, len(lengths) if count else 0):
        check_time()
        others = np.delete(np.arange(len(lengths)), [0, node])
        legs = np.minimum(lengths[node, others], lengths[others, node])
        closest = np.argpartition(legs, count - 1)[:count]
        closest = closest[np.argsort(legs[closest])]
        nearest[node], near_leg[node] = others[closest], np.nan_to_num(legs[closest[:3]], posinf=0.0).mean()
    return nearest, near_leg


def _weigh_demands(instance: Instance, max_stops: int, most_levels: int) -> tuple[Indices, int]:
    """Demands that are too fine for the table are rounded down, which only lets more routes through."""
    demands: list[int] = instance.loads.demands[1:].tolist()
    unit = math.gcd(*demands) or 1
    demands = [demand // unit for demand in demands]
    capacity = min(instance.loads.capacity // unit, sum(sorted(demands)[-max_stops:]))
    # A customer without demand must weigh something, or a path could circle for ever. The others are
    # scaled up so that the room made for such customers is too small for one of theirs.
    magnified = capacity * (min(demands.count(0), max_stops) + 1)
    levels = min(magnified, most_levels)
    scaled = [demand * levels // max(capacity, 1) for demand in demands]
    weights = np.array([0, *(max(weight, 1) for weight in scaled)], np.int32)
    return weights, levels + min(scaled.count(0), max_stops)
