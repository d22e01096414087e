"""Who is near whom, without a full matrix where there are coordinates."""

import numpy as np

from cvrptui.methods.ruin_recreate.state import Floats, Indices
from cvrptui.problem.problem import Problem

TREE_ABOVE = 1500  # for fewer customers, comparing all pairs is quicker than importing the k-d tree
_PAIRS_AT_ONCE = 2**18


def smallest_in_rows(table: Floats, count: int) -> Indices:
    """The columns of each row's smallest values, in rising order."""
    # Packing the column into the key breaks ties alike on every processor, whatever its sorting routine.
    columns = np.arange(table.shape[1])
    keys = (table.astype(np.float32).view(np.int32).astype(np.int64) << 32) | columns
    keys.partition(count - 1, axis=1)
    return np.sort(keys[:, :count], axis=1).astype(np.uint32)


class Nearness:
    """Finds the nearest among some of a problem's customers."""

    def __init__(self, problem: Problem, customers: Indices) -> None:
        self._problem = problem
        self._customers = customers
        self._tree = None
        if problem.instance.matrix is None and problem.instance.customers > TREE_ABOVE:
            from scipy.spatial import KDTree

            self._tree = KDTree(_points(problem, customers))

    def around(self, centres: Indices, count: int) -> Indices:
        """For each centre a row of its nearest customers, itself among them."""
        count = min(count, len(self._customers))
        blocks = 1 + len(centres) * (count if self._tree else len(self._customers)) // _PAIRS_AT_ONCE
        places = [self._places(block, count) for block in np.array_split(centres, blocks)]
        return self._customers[np.concatenate(places)]

    def _places(self, centres: Indices, count: int) -> Indices:
        if self._tree is None:
            return smallest_in_rows(self._problem.distances(centres[:, None], self._customers), count)
        norm = {"manhattan": 1, "maximum": np.inf}.get(self._problem.instance.metric, 2)
        places = self._tree.query(_points(self._problem, centres), count, p=norm)[1]
        return np.asarray(places, np.uint32).reshape(-1, count)


def _points(problem: Problem, nodes: Indices) -> Floats:
    assert problem.instance.coordinates is not None
    points = problem.instance.coordinates[nodes]
    if problem.instance.metric not in ("geo", "great-circle"):
        return points
    latitude, longitude = np.radians(points.T)
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
