"""Distances and travel times for the solvers. The checker computes its own, so that a fault here shows."""

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Rounding
from cvrptui.problem.instance import Instance, Metric

MEAN_EARTH_RADIUS_KM = 6371.0088


def distances(instance: Instance, rounding: Rounding, origins: ArrayLike, targets: ArrayLike) -> FloatArray:
    """The length of each leg between two arrays of nodes, which broadcast against each other."""
    origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
    if instance.matrix is not None:
        lengths = instance.matrix[origins, targets]
    else:
        assert instance.coordinates is not None
        axes = instance.coordinates.T
        lengths = _measure(instance.metric, axes[:, origins], axes[:, targets])
    lengths = np.asarray(rounded(lengths, rounding))
    np.copyto(lengths, 0.0, where=origins == targets)
    return lengths


def travel_times(
    instance: Instance, rounding: Rounding, origins: ArrayLike, targets: ArrayLike
) -> FloatArray:
    """As `distances`, in minutes. Where no travel times are known, a unit of distance stands for a minute."""
    if instance.times is None:
        return distances(instance, rounding, origins, targets) * instance.minutes_per_distance
    origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
    return np.where(origins == targets, 0.0, instance.times[origins, targets])


def rounded(lengths: FloatArray, rounding: Rounding) -> FloatArray:
    if rounding == "exact":
        return lengths
    if rounding == "dimacs":
        return np.floor(lengths * 10 + 1e-9) / 10  # without the hair, a 2.3 that is stored low would be 2.2
    if rounding == "ceil":
        return np.ceil(lengths)
    return np.floor(lengths + 0.5 if rounding == "round" else lengths)


def _measure(metric: Metric, start: FloatArray, end: FloatArray) -> FloatArray:
    """`start` and `end` hold coordinates, with one row for each axis."""
    if metric == "geo":
        return _tsplib_geo(_geo_radians(start), _geo_radians(end))
    if metric == "great-circle":
        return _haversine(np.radians(start), np.radians(end))
    steps = [np.asarray(a - b) for a, b in zip(start, end, strict=True)]
    if metric == "manhattan":
        return np.asarray(sum(map(np.abs, steps)))
    if metric == "maximum":
        return np.asarray(np.max(np.abs(steps), axis=0))
    # In place, because a solver spends much of its set-up here.
    squared, *others = (np.square(step, out=step) for step in steps)
    for other in others:
        squared += other
    return np.asarray(np.sqrt(squared / 10 if metric == "att" else squared, out=squared))


def _haversine(start: FloatArray, end: FloatArray) -> FloatArray:
    north, east = end[0] - start[0], end[1] - start[1]
    chord = np.sin(north / 2) ** 2 + np.cos(start[0]) * np.cos(end[0]) * np.sin(east / 2) ** 2
    return np.asarray(2 * MEAN_EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def _geo_radians(degrees_and_minutes: FloatArray) -> FloatArray:
    """TSPLIB writes degrees and minutes as DDD.MM. Its published costs depend on pi being 3.141592."""
    degrees = np.trunc(degrees_and_minutes)
    return np.asarray(3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180)


def _tsplib_geo(start: FloatArray, end: FloatArray) -> FloatArray:
    q1, q2, q3 = np.cos(start[1] - end[1]), np.cos(start[0] - end[0]), np.cos(start[0] + end[0])
    angle = np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1))
    return np.asarray(np.floor(6378.388 * angle + 1))
