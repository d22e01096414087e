"""An instance together with the conventions in force."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.distances import distances
from cvrptui.problem.instance import Instance

_ROWS_AT_ONCE = 256  # keeps the temporaries of a large matrix small


@dataclass(frozen=True)
class Problem:
    """What a method solves and the checker judges."""

    instance: Instance
    rounding: Rounding = "exact"
    fleet: Fleet = field(default_factory=Fleet)

    def distances(self, origins: ArrayLike, targets: ArrayLike) -> FloatArray:
        """The length of each leg between two arrays of nodes, which broadcast against each other."""
        return distances(self.instance, self.rounding, origins, targets)

    def matrix(self) -> FloatArray:
        """All distances, in a new array: 8 bytes for every pair of nodes."""
        nodes = np.arange(self.instance.customers + 1)
        matrix = np.empty((len(nodes), len(nodes)))
        for first in range(0, len(nodes), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            matrix[rows] = self.distances(nodes[rows, None], nodes[None, :])
        return matrix

    @property
    def symmetric(self) -> bool:
        matrix = self.instance.matrix
        return matrix is None or bool(np.array_equal(matrix, matrix.T))
