"""Where each node goes on a map."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.instance import Instance

_LANDMARKS = 48
_STOPOVERS = 96


class MapPositions(NamedTuple):
    points: FloatArray  # a row a node: east and north, in one unit
    derived: bool  # worked out from the distances, so only a likeness


_known: WeakKeyDictionary[Instance, MapPositions] = WeakKeyDictionary()


def map_positions(instance: Instance) -> MapPositions:
    if instance not in _known:
        _known[instance] = _positions(instance)
    return _known[instance]


def _positions(instance: Instance) -> MapPositions:
    coordinates = instance.coordinates
    if instance.matrix is not None and (coordinates is None or not np.ptp(coordinates, axis=0).any()):
        return MapPositions(_scale(instance.matrix), derived=True)
    assert coordinates is not None
    if instance.metric == "geo":  # TSPLIB writes degrees and minutes as DDD.MM
        degrees = np.trunc(coordinates)
        return MapPositions(_project(degrees + (coordinates - degrees) * 5 / 3), derived=False)
    if instance.metric == "great-circle":
        return MapPositions(_project(coordinates), derived=False)
    return MapPositions(coordinates[:, :2], derived=False)


def _project(degrees: FloatArray) -> FloatArray:
    """Equirectangular, true at the middle latitude, and unbroken across the date line."""
    latitude, longitude = degrees.T
    east = longitude[0] + (longitude - longitude[0] + 180) % 360 - 180
    middle = (latitude.min() + latitude.max()) / 2
    return np.column_stack([east * np.cos(np.radians(middle)), latitude])


def _scale(matrix: FloatArray) -> FloatArray:
    """Landmark multidimensional scaling (de Silva and Tenenbaum, 2004), which reads only a few rows."""
    nodes = len(matrix)
    if nodes < 2:
        return np.zeros((nodes, 2))
    landmarks = _spread(nodes, _LANDMARKS)
    squared = _plausible_distances(matrix, landmarks) ** 2
    among = squared[:, landmarks]
    means = among.mean(axis=1)
    values, vectors = np.linalg.eigh((means[:, None] + means[None, :] - among - means.mean()) / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    real = values > max(values[0], 0) * 1e-9
    axes = vectors * real / np.sqrt(np.where(real, values, 1))
    points: FloatArray = (means[:, None] - squared).T @ axes / 2
    # An eigenvector's sign is arbitrary, and the map should not flip from one machine to the next.
    return points * np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])


def _plausible_distances(matrix: FloatArray, origins: list[int]) -> FloatArray:
    """From each origin to every node, with a detour in place of a leg that a huge number forbids."""

    def either_way(nodes: list[int]) -> FloatArray:
        lengths = np.minimum(matrix[nodes], matrix[:, nodes].T)
        lengths[range(len(nodes)), nodes] = 0
        return lengths

    lengths, stopovers = either_way(origins), _spread(len(matrix), _STOPOVERS)
    for stopover, onward in [*zip(stopovers, either_way(stopovers), strict=True)] * 2:
        np.minimum(lengths, lengths[:, stopover, None] + onward, out=lengths)
    return np.minimum(lengths, 10 * np.quantile(lengths, 0.9) or np.inf)


def _spread(nodes: int, most: int) -> list[int]:
    return [int(node) for node in np.linspace(0, nodes - 1, min(nodes, most)).round()]
