"""Finding each customer's nearest neighbours, without a full matrix where there are coordinates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices
from cvrptui.problem.problem import Problem

TREE_ABOVE = 1500  # for fewer customers, comparing all pairs is quicker than importing the k-d tree
_PAIRS_AT_ONCE = 2**15  # keeps numpy's temporaries in the processor's cache


def row_blocks(rows: int, columns: int) -> list[slice]:
    """Slices that cover the rows of a table, a few at a time. There is always at least one."""
    step = 1 + _PAIRS_AT_ONCE // max(columns, 1)
    return [slice(first, min(first + step, rows)) for first in range(0, max(rows, 1), step)]


def smallest_in_rows(table: NDArray[np.floating[Any]], count: int, own_columns: Indices) -> Indices:
    """The columns of each row's `count` smallest values, in rising order of value.

    Ties go to the columns that follow the row's own, so that customers at one address do not all choose the
    same neighbours. That rule is packed into the sort key, which makes the result alike on every processor.
    It takes the place of the last bits of a value in single precision, since short keys sort much faster.
    """
    width, own = table.shape[1], own_columns[:, None].astype(np.int32)
    column_bits = np.int32((1 << width.bit_length()) - 1)
    columns_ahead = np.arange(width, dtype=np.int32) - own
    columns_ahead &= column_bits
    keys = table.astype(np.float32).view(np.int32)
    keys &= ~column_bits
    keys |= columns_ahead
    keys.partition(count - 1, axis=1)
    return ((np.sort(keys[:, :count], axis=1) + own) & column_bits).astype(np.uint32)


class NeighbourFinder:
    """Finds the nearest among some of a problem's customers, which must be given in rising order."""

    def __init__(self, problem: Problem, customers: Indices) -> None:
        self._problem = problem
        self._customers = customers
        self._tree = None
        if problem.instance.matrix is None and problem.instance.customers > TREE_ABOVE:
            from scipy.spatial import KDTree

            self._points = _tree_points(problem)
            self._tree = KDTree(self._points[customers])

    def in_spatial_order(self) -> Indices:
        """The customers with near ones together, so that looking them up in turn makes use of the cache."""
        return self._customers[self._tree.indices] if self._tree else self._customers

    def nearest(self, centres: Indices, count: int) -> Indices:
        """For each centre a row of its nearest customers, itself among them."""
        count = min(count, len(self._customers))
        blocks = row_blocks(len(centres), count if self._tree else len(self._customers))
        indices = [self._nearest_indices(centres[rows], count) for rows in blocks]
        return self._customers[np.concatenate(indices)]

    def _nearest_indices(self, centres: Indices, count: int) -> Indices:
        if self._tree is None:
            table = self._problem.distances(centres[:, None], self._customers)
            return smallest_in_rows(table, count, np.searchsorted(self._customers, centres).astype(np.uint32))
        norm = {"manhattan": 1, "maximum": np.inf}.get(self._problem.instance.metric, 2)
        indices = self._tree.query(self._points[centres], count, p=norm)[1]
        return np.asarray(indices, np.uint32).reshape(-1, count)


def _tree_points(problem: Problem) -> Floats:
    """The coordinates, or for latitudes and longitudes the points on the unit sphere."""
    points = problem.instance.coordinates
    assert points is not None
    if problem.instance.is_on_globe:
        latitude, longitude = np.radians(points.T)
        ring = np.cos(latitude)
        points = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    # A little noise tells apart the customers at one address.
    noise = 1e-9 * (float(np.abs(points).max()) or 1.0)
    return points + noise * np.random.default_rng(0).random(points.shape)
