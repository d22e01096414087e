"""What makes a map's routes easy to follow: arrows, a legend, and labels where there is room. In pixels."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.text import printable

_GLYPH_WIDTH = 0.6  # of the font's size, which is generous for a sans-serif font
_LONGEST_NAME = 24
# Where a label may lie around its point, the most wanted first.
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_DOT_SPACING = 6  # a line is kept as dots, which no label fits between
LEGEND_LINE = 20


class MapLabel(NamedTuple):
    text: str
    x: float  # of its middle
    y: float
    colour: str


class LabelSpace:
    """Places labels beside their points, so that none covers a point or another label."""

    def __init__(self, points: FloatArray, view: tuple[float, float, float, float], radius: float) -> None:
        """`view` has the left, top, right and bottom edge."""
        self._view, self._gap = np.reshape(view, (2, 2)), radius + 0.5
        self._boxes = np.hstack([points - radius, points + radius])
        self._line_dots = np.empty((0, 2))
        self._box_of: dict[MapLabel, int] = {}

    def reserve(self, text: str, middle: ArrayLike, size: float, padding: float = 0) -> None:
        """For a text that is drawn there in any case."""
        half = _half_size(text, size) + padding
        self._boxes = np.vstack([self._boxes, [*np.subtract(middle, half), *np.add(middle, half)]])

    def avoid(self, lines: Iterable[Sequence[Sequence[float]]]) -> None:
        steps = (step for line in lines for step in pairwise(line))
        dots = [np.linspace(a, b, int(math.dist(a, b) / _DOT_SPACING) + 2) for a, b in steps]
        self._line_dots = np.vstack([self._line_dots, *dots])

    def place(
        self,
        text: str,
        point: ArrayLike,
        colour: str,
        size: float,
        padding: float = 0,
        may_cross: bool = True,
    ) -> MapLabel | None:
        """It crosses a line only where there is no other room, and only if it `may_cross`."""
        half = _half_size(text, size) + padding
        middles = point + _SIDES * (half + self._gap)
        low, high = (middles - half)[:, None], (middles + half)[:, None]
        covers = ((low < self._boxes[:, 2:]) & (high > self._boxes[:, :2])).all(axis=2).any(axis=1)
        crosses = ((low < self._line_dots) & (high > self._line_dots)).all(axis=2).any(axis=1)
        is_free = ~covers & ((low >= self._view[0]) & (high <= self._view[1])).all(axis=(1, 2))
        sides = [*np.flatnonzero(is_free & ~crosses), *np.flatnonzero(is_free & may_cross)]
        if not sides:
            return None
        x, y = middles[sides[0]].round(1).tolist()
        self._box_of[label := MapLabel(text, x, y, colour)] = len(self._boxes)
        self.reserve(text, (x, y), size, padding)
        return label

    def lengthen(self, label: MapLabel, text: str, point: ArrayLike, size: float) -> MapLabel:
        """A label with this text in its stead, if there is room for one."""
        row = self._box_of[label]
        box, self._boxes[row] = self._boxes[row].copy(), np.nan
        if longer := self.place(text, point, label.colour, size, may_cross=False):
            return longer
        self._boxes[row] = box
        return label


def _half_size(text: str, size: float) -> FloatArray:
    return np.array([cell_len(text) * _GLYPH_WIDTH * size / 2 + 1, size / 2])


def shortened(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def arrowheads(legs: Iterable[Sequence[Sequence[float]]], size: float) -> list[list[list[float]]]:
    """A chevron halfway along each leg that has room for one."""
    arrows = []
    for leg in map(np.array, legs):
        steps = np.diff(leg, axis=0)
        lengths = np.hypot(*steps.T)
        if (total := lengths.sum()) < 5 * size:
            continue
        step = int(np.searchsorted(lengths.cumsum(), total / 2))
        ahead = steps[step] / lengths[step]
        tip = leg[step] + ahead * (total / 2 - lengths[:step].sum() + size / 2)
        aside = ahead[::-1] * (0.6, -0.6)
        arrows.append(np.round([tip - size * (ahead + aside), tip, tip - size * (ahead - aside)], 1).tolist())
    return arrows


def legend(
    entries: list[tuple[str, str]], left: float, top: float, width: float, size: float
) -> list[MapLabel]:
    """Texts with their colours, down as many columns as fit. Here a label's x is its left edge."""
    widest = max((cell_len(text) for text, _ in entries), default=0) * _GLYPH_WIDTH * size + 2 * LEGEND_LINE
    columns = max(int(width // widest), 1)
    rows = -(-len(entries) // columns)
    return [
        MapLabel(
            text, round(left + place // rows * width / columns), top + place % rows * LEGEND_LINE, colour
        )
        for place, (text, colour) in enumerate(entries)
    ]
