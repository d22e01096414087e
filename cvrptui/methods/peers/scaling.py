"""Puts a problem into the numbers that the peers take: whole, within their ranges, and with a fleet size.

Whatever limits a route is rounded against the solver, so a solution that fits its numbers fits the true ones.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.conventions import WHOLE_ROUNDINGS
from cvrptui.problem.loads import Loads
from cvrptui.problem.problem import Problem

WholeArray = NDArray[np.int64]

LARGEST_WHOLE = 2**44  # PyVRP's bound on any one value, which also keeps sums within 64 bits

_TYPICAL_LEG = 10_000  # at least, once decimals are scaled: on the classic sets that is the usual 1000 times
_LONGEST_TYPICAL_LEG = 10**9  # whole lengths beyond this are scaled down
_SMALL_CAPACITY = 10**6  # loads are passed on as they are up to this capacity
_LARGEST_DENOMINATOR = 10_000


class Roads(NamedTuple):
    """A problem's distances, with the missing roads told apart."""

    lengths: FloatArray  # from row to column; 0 where there is no road
    missing: BoolArray
    typical_leg: float


class WholeLengths(NamedTuple):
    """Lengths times `scale`, as whole numbers."""

    scale: float
    distances: WholeArray  # rounded to the nearest; 0 where there is no road
    vehicle_cost: int
    # The rest matter only if routes have a length limit.
    durations: WholeArray | None  # the distances rounded up
    service_times: list[int]  # of each node, rounded up
    limit: int | None  # rounded down

    @property
    def above_any_distance(self) -> int:
        """More than any solution's length, since that has at most two legs for each customer."""
        return 2 * len(self.distances) * (int(self.distances.max()) + 1)


class WholeLoads(NamedTuple):
    demands: WholeArray
    capacity: int


def roads_of(problem: Problem) -> Roads:
    lengths = problem.matrix()
    missing = lengths >= problem.no_road_length
    lengths[missing] = 0
    return Roads(lengths, missing, typical_leg(lengths))


def typical_leg(lengths: FloatArray) -> float:
    """A median, so that a huge number by which a user forbids a leg does not count."""
    sample = lengths[:: len(lengths) // 200 + 1]
    return float(np.median(sample[sample > 0])) if sample.any() else 1.0


def whole_lengths(problem: Problem, roads: Roads, least_scale: float = 1.0) -> WholeLengths:
    instance, limit = problem.instance, problem.instance.max_distance
    has_decimals = (
        (problem.rounding not in WHOLE_ROUNDINGS and (roads.lengths % 1).any())
        or (limit is not None and (instance.service % 1).any())
        or instance.vehicle_cost % 1
    )
    if roads.typical_leg > _LONGEST_TYPICAL_LEG:
        scale = power_of_ten_above(_TYPICAL_LEG / roads.typical_leg)
    else:
        scale = max(least_scale, power_of_ten_above(_TYPICAL_LEG / roads.typical_leg) if has_decimals else 1)
    scaled = np.minimum(roads.lengths * scale, LARGEST_WHOLE)
    lengths = WholeLengths(scale, np.rint(scaled).astype(np.int64), 0, None, [0] * len(scaled), None)
    # A vehicle that costs more than any solution's length decides by itself, so a higher cost adds nothing.
    vehicle_cost = min(round(instance.vehicle_cost * scale), lengths.above_any_distance, LARGEST_WHOLE)
    if limit is None:
        return lengths._replace(vehicle_cost=vehicle_cost)
    durations = round_up(scaled)
    service_times = round_up(np.minimum(instance.service * scale, LARGEST_WHOLE)).tolist()
    longest_route = len(durations) * int(durations.max()) + sum(service_times)
    return lengths._replace(
        vehicle_cost=vehicle_cost,
        durations=durations,
        service_times=service_times,
        limit=min(math.floor(round(limit * scale, 6)), longest_route, LARGEST_WHOLE - 1),
    )


def power_of_ten_above(value: float) -> float:
    return float(10.0 ** math.ceil(math.log10(value)))


def round_up(values: FloatArray) -> WholeArray:
    # Rounding first keeps the float noise of 0.07 * 100 from being rounded up to 8.
    return np.ceil(values.round(6)).astype(np.int64)


def loads_within(loads: Loads, largest_total: int) -> WholeLoads:
    """The loads in a unit so coarse that all demands and one capacity add up to at most `largest_total`.

    Demands are rounded up. Nothing is lost if they fit as they are, or are simple shares of the capacity.
    """
    demands, capacity = loads.demands.astype(np.int64), loads.capacity
    total = int(demands.sum())
    if capacity > _SMALL_CAPACITY:  # no vehicle can use more room than all demands together
        capacity = max(min(capacity, total), 1)
    # Rounding up adds less than 1 to each demand.
    largest_capacity = (largest_total - len(demands)) * capacity // (total + capacity)
    if capacity <= min(_SMALL_CAPACITY, largest_capacity):
        return WholeLoads(demands, capacity)
    amounts, amount_of_node = np.unique(demands, return_inverse=True)
    small_capacity = min(_SMALL_CAPACITY, largest_capacity)
    many_decimals = loads.scale > _SMALL_CAPACITY  # as for thirds, which no decimal gives exactly
    if many_decimals and (denominator := _common_denominator(amounts.tolist(), capacity, small_capacity)):
        new_capacity = small_capacity // denominator * denominator
    else:
        new_capacity = min(capacity // math.gcd(capacity, *amounts.tolist()), largest_capacity)
    units = [-(-amount * new_capacity // capacity) for amount in amounts.tolist()]
    divisor = math.gcd(new_capacity, *units)
    return WholeLoads(np.array(units, dtype=np.int64)[amount_of_node] // divisor, new_capacity // divisor)


def _common_denominator(amounts: list[int], capacity: int, largest: int) -> int | None:
    """If each amount is a simple share of the capacity, their common denominator, up to `largest`."""
    denominator = 1
    for amount in amounts:
        share = Fraction(amount, capacity)
        simple = share.limit_denominator(_LARGEST_DENOMINATOR)
        denominator = math.lcm(denominator, simple.denominator)
        if denominator > largest or not 0 <= simple - share < Fraction(1, _SMALL_CAPACITY):
            return None
    return denominator


def enough_vehicles(problem: Problem, roads: Roads) -> int:
    """As many vehicles as nearest-neighbour routes take, for solvers that must be told a number."""
    instance, lengths = problem.instance, roads.lengths
    demands, limit = instance.loads.demands, instance.max_distance or math.inf
    waiting = np.arange(1, len(lengths))
    vehicles, here, room, duration, stops = 1, 0, instance.loads.capacity, 0.0, 0
    while waiting.size:
        legs = lengths[here, waiting] + instance.service[waiting]
        fits = (demands[waiting] <= room) & (duration + legs + lengths[waiting, 0] <= limit)
        fits &= ~roads.missing[here, waiting]
        if here and (stops == instance.max_stops or not fits.any()):
            vehicles, here, room, duration, stops = vehicles + 1, 0, instance.loads.capacity, 0.0, 0
            continue
        nearest = int(np.where(fits, legs, math.inf).argmin())
        here, duration, stops = int(waiting[nearest]), duration + legs[nearest], stops + 1
        room -= int(demands[here])
        waiting = np.delete(waiting, nearest)
    return vehicles
