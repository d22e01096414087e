"""Many lines of many points, kept in two arrays so that they can be moved and thinned at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray


class Lines(NamedTuple):
    points: FloatArray  # one line after another
    line: IntArray  # for each point, the number of its line

    @classmethod
    def of(cls, lines: Sequence[FloatArray]) -> "Lines":
        numbers = np.repeat(np.arange(len(lines)), [len(points) for points in lines])
        return cls(np.concatenate([np.empty((0, 2)), *lines]), numbers)

    def at(self, points: FloatArray) -> "Lines":
        """The same lines with their points in other positions."""
        return Lines(points, self.line)

    def where(self, chosen: BoolArray) -> "Lines":
        """`chosen` has an entry for each point."""
        return Lines(self.points[chosen], self.line[chosen])

    @property
    def steps(self) -> FloatArray:
        """For each point, the distance from the one before on its line."""
        lengths = np.hypot(*np.diff(self.points, axis=0, prepend=self.points[:1]).T)
        return np.where(self._is_first, 0, lengths)

    def thinned(self, spacing: float) -> "Lines":
        """Without the points that follow another within about this distance. Each line keeps its ends."""
        is_far = np.diff(self.steps.cumsum() // spacing, prepend=0) > 0
        return self.where(is_far | self._is_first | np.roll(self._is_first, -1))

    def segments(self) -> tuple[FloatArray, FloatArray, IntArray]:
        """The start, the end and the line of each straight piece."""
        ends = np.flatnonzero(~self._is_first)
        return self.points[ends - 1], self.points[ends], self.line[ends]

    def split(self) -> list[FloatArray]:
        return np.split(self.points, np.flatnonzero(self._is_first))[1:]

    @property
    def _is_first(self) -> BoolArray:
        return np.asarray(np.diff(self.line, prepend=-1) != 0)
