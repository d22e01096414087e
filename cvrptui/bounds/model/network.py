"""What one type of vehicle may do, as the arrays that pricing needs. Node 0 stands for its depots."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Lengths
from cvrptui.methods.rules import is_plain
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray, as_floats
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
_LARGE = 1000  # customers. Above that, no gap is small enough to list routes
_MOST_CUSTOMERS = 10_000  # each pair of them takes 7 bytes
_CELLS_FOR_EACH_SECOND = 30_000  # of a large network
_ROWS_AT_ONCE = 64
_COARSE_LEVELS_FOR_EACH_STOP = 3
_NEIGHBOURS = 16


class Timing(NamedTuple):
    """What a route uses up as it goes: time, or length. A stop is counted at the middle of its service."""

    legs: FloatArray
    service: FloatArray
    limit: float
    windows: FloatArray | None = None  # for each node the earliest and the latest. A route begins at 0

    @classmethod
    def of_length(cls, lengths: FloatArray, service: FloatArray, limit: float) -> "Timing | None":
        # Twice the checker's tolerance, since the legs are added up in another order here.
        return cls(lengths, service, limit * (1 + 2 * LENGTH_TOLERANCE)) if limit < math.inf else None

    def between_stops(self) -> FloatArray:
        return self.legs + (self.service[:, None] + self.service) / 2


@dataclass
class Network:
    lengths: Lengths  # what each leg costs, from row to column
    usable: BoolArray  # the legs that a solution better than the best one known may have
    symmetric: bool
    nearest: Indices  # for each node some other customers, the nearest first
    near_leg: FloatArray  # for each node, the mean length of its legs to the nearest few
    demands: IntArray
    capacity: int
    # Demands as small whole numbers from 1 up. No feasible route weighs more than `max_weight`.
    weights: Indices
    max_weight: int
    timing: Timing | None
    max_stops: int
    fixed_cost: float
    needs_checking: bool = False  # a rule is relaxed, but the checker can judge each route by itself
    is_large: bool = False  # pricing lists only the likely legs, and keeps no limit on a route's length
    # If not 0, a label's level is its time in place of its weight. Pricing then keeps no limit on load.
    levels_per_minute: float = 0.0

    @property
    def customers(self) -> int:
        return len(self.lengths) - 1

    @property
    def has_windows(self) -> bool:
        return self.timing is not None and self.timing.windows is not None

    def with_levels_of_time(self) -> "Network":
        """It lets more routes through, but has far fewer labels. Each leg must take a level or more."""
        if not (self.timing and self.has_windows):
            return self.with_coarse_weights()
        shortest = self.timing.between_stops()[self.usable].min(initial=self.timing.limit)
        if self.timing.limit >= shortest * min(_MOST_LEVELS, _MOST_CELLS / 2 / self.customers):
            return self.with_coarse_weights()
        rate = 2.0 ** (1 - math.frexp(shortest)[1])  # a power of two adds no rounding error
        stops, levels = np.minimum(self.weights, 1), int(rate * self.timing.limit)
        return replace(self, weights=stops, max_weight=levels, levels_per_minute=rate)

    def with_coarse_weights(self) -> "Network":
        stops_that_fit = self.capacity * self.customers / max(int(self._loads.sum()), 1)
        return self.with_fewer_levels(int(_COARSE_LEVELS_FOR_EACH_STOP * stops_that_fit))

    def with_fewer_levels(self, levels: int) -> "Network":
        """It lets more routes through, but has fewer labels."""
        weights, max_weight = weigh_demands(self._loads, self.capacity, self.max_stops, levels)
        if max_weight >= self.max_weight:
            return self
        # Labels that had to count their stops too would be no fewer.
        return replace(self, weights=weights, max_weight=max_weight, max_stops=self.customers)

    @property
    def _loads(self) -> IntArray:
        return np.minimum(self.demands, self.capacity)


def fits_labelling(problem: Problem, seconds: float) -> bool:
    """Whether there is memory for all legs, and room and time for two levels for each stop of a route."""
    instance = problem.instance
    if not is_plain(problem):  # each type has its own costs and times
        return 2 * _count_arcs(problem) <= _MOST_ARCS
    if instance.customers > _MOST_CUSTOMERS:
        return False
    return most_levels(problem, seconds) >= 2 * _stops_on_a_route(instance)


def _is_large(problem: Problem) -> bool:
    if not is_plain(problem) or problem.instance.customers <= _LARGE:
        return False
    return problem.instance.max_distance is None or 1.3 * _count_arcs(problem) > _MOST_ARCS


def _count_arcs(problem: Problem) -> int:
    instance, directions = problem.instance, 1 if is_plain(problem) and problem.symmetric else 2
    return instance.customers**2 * directions * len(instance.vehicle_of_type)


def _stops_on_a_route(instance: Instance) -> float:
    return instance.customers / max(fewest_routes_bound(instance), instance.fewest_vehicles, 1)


def most_levels(problem: Problem, seconds: float) -> int:
    instance, arcs = problem.instance, _count_arcs(problem)
    cells = _MOST_CELLS * min(1, _LONG_ROUTE / _stops_on_a_route(instance))
    vertices, seconds = arcs / instance.customers, max(seconds, 0)
    if _is_large(problem):
        cells = _CELLS_FOR_EACH_SECOND * seconds * max(1, _LONG_ROUTE / 2 / _stops_on_a_route(instance))
        return int(min(_MOST_LEVELS, min(_MOST_CELLS, cells) / vertices))
    return int(min(_MOST_LEVELS, _ARC_LEVELS_FOR_EACH_SECOND * seconds / arcs, cells / vertices))


def build_network(problem: Problem, levels: int, check_time: Callable[[], None]) -> Network:
    """For a plain problem."""
    instance = problem.instance
    loads, is_large = instance.loads, _is_large(problem)
    lengths: Lengths = _lengths_rounded_down(problem, check_time) if is_large else road_lengths(problem)
    limit = instance.max_distance or math.inf
    usable = np.isfinite(lengths)
    usable &= loads.demands[:, None] <= loads.capacity - loads.demands
    np.fill_diagonal(usable, False)
    max_stops = min(instance.max_stops or instance.customers, instance.customers)
    return Network(
        lengths,
        usable,
        problem.symmetric,
        *find_neighbours(lengths, problem.symmetric, check_time),
        loads.demands,
        loads.capacity,
        *weigh_demands(loads.demands, loads.capacity, max_stops, levels),
        None if is_large else Timing.of_length(as_floats(lengths), instance.service, limit),
        max_stops,
        instance.vehicle_cost,
        is_large=is_large,
    )


def _lengths_rounded_down(problem: Problem, check_time: Callable[[], None]) -> Lengths:
    """To single precision, which takes half the memory."""
    nodes = np.arange(problem.instance.customers + 1)
    lengths = np.empty((len(nodes), len(nodes)), np.float32)
    for first in range(0, len(nodes), _ROWS_AT_ONCE):
        check_time()
        rows = lengths[first : first + _ROWS_AT_ONCE]
        exact = problem.distances(nodes[first : first + _ROWS_AT_ONCE, None], nodes)
        rows[:] = np.minimum(exact, np.finfo(np.float32).max)
        np.nextafter(rows, 0, out=rows, where=rows > exact)
        rows[exact >= problem.no_road_length] = np.inf
    return lengths


def find_neighbours(
    lengths: Lengths, symmetric: bool, check_time: Callable[[], None]
) -> tuple[Indices, FloatArray]:
    count = min(_NEIGHBOURS, len(lengths) - 2)
    nearest, near_leg = np.zeros((len(lengths), count), np.int32), np.zeros(len(lengths))
    for node in range(1, len(lengths) if count else 0):
        check_time()
        others = np.delete(np.arange(len(lengths)), [0, node])
        legs = (lengths[node] if symmetric else np.minimum(lengths[node], lengths[:, node]))[others]
        closest = np.argpartition(legs, count - 1)[:count]
        closest = closest[np.argsort(legs[closest])]
        nearest[node], near_leg[node] = others[closest], np.nan_to_num(legs[closest[:3]], posinf=0.0).mean()
    return nearest, near_leg


def weigh_demands(of_nodes: IntArray, capacity: int, max_stops: int, most_levels: int) -> tuple[Indices, int]:
    """Demands that are too fine for the table are rounded down, which only lets more routes through."""
    demands: list[int] = of_nodes[1:].tolist()
    unit = math.gcd(*demands) or 1
    demands = [demand // unit for demand in demands]
    capacity = min(capacity // unit, sum(sorted(demands)[-max_stops:]))
    # A customer without demand must weigh something, or a path could circle for ever. The others are
    # scaled up so that the room made for such customers is too small for one of theirs.
    magnified = capacity * (min(demands.count(0), max_stops) + 1)
    levels = min(magnified, most_levels)
    scaled = [demand * levels // max(capacity, 1) for demand in demands]
    weights = np.array([0, *(max(weight, 1) for weight in scaled)], np.int32)
    return weights, levels + min(scaled.count(0), max_stops)
