"""Fits a problem to what the peers take: whole numbers, a fleet size, and a matrix that memory can hold."""

import math
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.problem import Problem

_TYPICAL_LEG = 10_000  # at least, once scaled: on the classic sets that is the usual factor of 1000
_LONGEST_LEG = 2**44  # PyVRP's bound, which also keeps sums within 64 bits


class WholeLengths(NamedTuple):
    """Lengths times `scale`. Durations are rounded up and the limit down, so that what fits them is valid."""

    scale: float
    distances: NDArray[np.int64]
    durations: NDArray[np.int64] | None  # where routes have a length limit
    service_time: int
    limit: int | None


def missing_extra(*modules: str) -> str | None:
    if all(map(find_spec, modules)):
        return None
    return "it needs the peers extra. Install it with: pip install 'cvrptui[peers]'"


def too_large(problem: Problem, most: int) -> str | None:
    if problem.instance.customers <= most:
        return None
    return f"it holds every distance in memory, so it takes at most {most:,} customers. Use {DEFAULT_METHOD}."


def typical_leg(matrix: FloatArray) -> float:
    """A median, so that a huge number that forbids a leg does not count."""
    sample = matrix[:: len(matrix) // 200 + 1]
    return float(np.median(sample[sample > 0])) if sample.any() else 1.0


def whole_lengths(problem: Problem, matrix: FloatArray) -> WholeLengths:
    instance, scale = problem.instance, 1.0
    fractional_service = instance.max_distance is not None and not instance.service_time.is_integer()
    if fractional_service or (problem.rounding == "exact" and (matrix % 1).any()):
        scale = max(1.0, 10.0 ** math.ceil(math.log10(_TYPICAL_LEG / typical_leg(matrix))))
    scaled = np.minimum(matrix * scale, _LONGEST_LEG)
    distances = np.rint(scaled).astype(np.int64)
    if instance.max_distance is None:
        return WholeLengths(scale, distances, None, 0, None)
    # Rounding first keeps the float noise of 0.07 * 100 from being rounded up to 8.
    return WholeLengths(
        scale,
        distances,
        np.ceil(scaled.round(6)).astype(np.int64),
        math.ceil(round(instance.service_time * scale, 6)),
        min(math.floor(round(instance.max_distance * scale, 6)), 2**62),
    )


def enough_vehicles(problem: Problem, matrix: FloatArray) -> int:
    """As many as nearest-neighbour routes take, for solvers that must be told a number."""
    instance = problem.instance
    demands, limit = instance.loads.demands, instance.max_distance or math.inf
    waiting = np.arange(1, len(matrix))
    vehicles, here, room, spent = 1, 0, instance.loads.capacity, 0.0
    while waiting.size:
        legs = matrix[here, waiting] + instance.service_time
        fits = (demands[waiting] <= room) & (spent + legs + matrix[waiting, 0] <= limit)
        if here and not fits.any():
            vehicles, here, room, spent = vehicles + 1, 0, instance.loads.capacity, 0.0
            continue
        nearest = int(np.where(fits, legs, math.inf).argmin())
        here, spent = int(waiting[nearest]), spent + legs[nearest]
        room -= int(demands[here])
        waiting = np.delete(waiting, nearest)
    return vehicles
