"""Where each node goes on a map."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.instance import Instance

_LANDMARKS = 48  # nodes whose distances to all others decide the layout of a matrix
_STOPOVERS = 96  # nodes that a detour may pass through
_MOST_ROADS_SEARCHED = 1_000_000  # with more, Dijkstra's algorithm would hold up the drawing


class MapPositions(NamedTuple):
    points: FloatArray  # one row for each node: east and north, in the same unit
    derived: bool  # estimated from a distance matrix, since the instance has no coordinates


_cache: WeakKeyDictionary[Instance, MapPositions] = WeakKeyDictionary()


def map_positions(instance: Instance) -> MapPositions:
    if instance not in _cache:
        _cache[instance] = _find_positions(instance)
    return _cache[instance]


def latitudes_and_longitudes(instance: Instance) -> FloatArray | None:
    """One row for each node, in decimal degrees. None for an instance that does not lie on the globe."""
    coordinates = instance.coordinates
    if coordinates is None or not instance.is_on_globe:
        return None
    if instance.metric == "great-circle":
        return coordinates
    degrees = np.trunc(coordinates)  # TSPLIB's GEO writes degrees and minutes as DDD.MM
    return np.asarray(np.round(degrees + (coordinates - degrees) * 100 / 60, 7))


def _find_positions(instance: Instance) -> MapPositions:
    coordinates = instance.coordinates
    # Some files with a matrix put every node at 0, 0.
    if instance.matrix is not None and (coordinates is None or not np.ptp(coordinates, axis=0).any()):
        return MapPositions(_embed_in_plane(instance.matrix), derived=True)
    assert coordinates is not None
    degrees = latitudes_and_longitudes(instance)
    return MapPositions(coordinates[:, :2] if degrees is None else project(degrees, degrees), derived=False)


def project(degrees: FloatArray, nodes: FloatArray) -> FloatArray:
    """The equirectangular projection, true to scale at the middle latitude of the nodes.

    The globe is cut open in the widest band of longitudes without a node, so that nodes on both sides of
    the date line lie side by side.
    """
    latitude, longitude = nodes[:, 0], nodes[:, 1] % 360
    in_order = np.sort(longitude)
    western_edge = in_order[np.diff(in_order, prepend=in_order[-1] - 360).argmax()]
    span, middle = ((longitude - western_edge) % 360).max(), (latitude.min() + latitude.max()) / 2
    east = (degrees[:, 1] % 360 - western_edge) % 360
    east[east > 180 + span / 2] -= 360  # just west of the nodes
    return np.column_stack([east * np.cos(np.radians(middle)), degrees[:, 0]])


def _embed_in_plane(matrix: FloatArray) -> FloatArray:
    """Landmark multidimensional scaling (de Silva and Tenenbaum, 2004), which reads only a few rows."""
    nodes = len(matrix)
    if nodes < 2:
        return np.zeros((nodes, 2))
    landmarks = _evenly_spaced(nodes, _LANDMARKS)
    squared = _distances_with_detours(matrix, landmarks) ** 2
    # Classical scaling of the landmarks: the two largest eigenvalues of their centred squared distances.
    among = squared[:, landmarks]
    means = among.mean(axis=1)
    values, vectors = np.linalg.eigh((means[:, None] + means[None, :] - among - means.mean()) / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    positive = values > max(values[0], 0) * 1e-9
    axes = vectors * positive / np.sqrt(np.where(positive, values, 1))
    # Every node is then placed by its distances to the landmarks.
    points: FloatArray = (means[:, None] - squared).T @ axes / 2
    # An eigenvector's sign is arbitrary, and the map should not flip from one machine to the next.
    return points * np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])


def _distances_with_detours(matrix: FloatArray, origins: list[int]) -> FloatArray:
    """From each origin to every node, with a detour where a road is missing or a huge number forbids it."""
    if matrix.max() == np.inf and np.isfinite(matrix).sum() <= _MOST_ROADS_SEARCHED:
        lengths = _shortest_paths(matrix, origins)
    else:
        lengths = _paths_through_stopovers(matrix, origins)
    # A node that no detour reaches must not squeeze the others into one dot.
    finite = lengths[np.isfinite(lengths)]
    return np.asarray(np.minimum(lengths, 10 * np.quantile(finite, 0.9) or finite.max()))


def _shortest_paths(matrix: FloatArray, origins: list[int]) -> FloatArray:
    from scipy.sparse import csr_matrix  # slow to import, and few instances need it
    from scipy.sparse.csgraph import dijkstra

    roads = np.nonzero(np.isfinite(matrix))
    graph = csr_matrix((matrix[roads], roads), shape=matrix.shape)
    return np.asarray(dijkstra(graph, directed=False, indices=origins))


def _paths_through_stopovers(matrix: FloatArray, origins: list[int]) -> FloatArray:
    """Nearly the shortest paths where most pairs of nodes have a road, in time linear in the nodes."""

    def shorter_direction(nodes: list[int]) -> FloatArray:
        lengths = np.minimum(matrix[nodes], matrix[:, nodes].T)
        lengths[range(len(nodes)), nodes] = 0
        return lengths

    lengths, stopovers = shorter_direction(origins), _evenly_spaced(len(matrix), _STOPOVERS)
    onward_lengths = shorter_direction(stopovers)
    for _ in range(2):  # the second pass finds detours that take two stopovers in the other order
        for stopover, onward in zip(stopovers, onward_lengths, strict=True):
            np.minimum(lengths, lengths[:, stopover, None] + onward, out=lengths)
    return lengths


def _evenly_spaced(nodes: int, most: int) -> list[int]:
    return [int(node) for node in np.linspace(0, nodes - 1, min(nodes, most)).round()]
