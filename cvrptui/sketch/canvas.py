"""A grid of character cells to draw on, each of 2 × 4 square dots."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from rich.text import Text

from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray
from cvrptui.sketch.look import Look

DOTS_ACROSS, DOTS_DOWN = 2, 4

_BRAILLE = 0x2800  # the code point of the empty Braille pattern, to which each dot adds its bit
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_MOST_DOTS_AT_ONCE = 600_000  # beyond this, lines are drawn with fewer dots: the canvas is full anyway


class Canvas:
    """Positions are (x, y) in dots from the top left. What is drawn later gives a cell its style."""

    def __init__(self, width: int, height: int, look: Look) -> None:
        self.width, self.height, self.look = max(width, 1), max(height, 1), look
        # Whether each dot is set.
        self._dots = np.zeros((self.height * DOTS_DOWN, self.width * DOTS_ACROSS), dtype=bool)
        # For each cell, the code point of a character that is shown in place of its dots, or 0.
        self._glyphs = np.zeros((self.height, self.width), dtype="<u4")
        # For each cell, the number that `ink` gave to its style.
        self._inks = np.zeros((self.height, self.width), dtype=np.intp)
        self._styles = {"": 0}

    @property
    def last_dot(self) -> FloatArray:
        """The position of the bottom right corner."""
        return np.array([self.width * DOTS_ACROSS - 1.0, self.height * DOTS_DOWN - 1.0])

    def ink(self, style: str) -> int:
        """A number that stands for a Rich style, so that styles can be kept in arrays."""
        return self._styles.setdefault(style, len(self._styles))

    def inside(self, points: FloatArray) -> BoolArray:
        return np.asarray(((points > -0.5) & (points < self.last_dot + 0.5)).all(axis=1))

    def lines(
        self, starts: FloatArray, ends: FloatArray, inks: ArrayLike, *, dotted: bool = False, glyph: str = ""
    ) -> None:
        """In ASCII a line is made of `glyph`, or else of the character nearest to its slope."""
        starts, ends, visible = _clip(starts, ends, self.last_dot)
        inks, steps = np.broadcast_to(inks, len(visible))[visible], ends - starts
        if self.look.ascii_only:
            lengths = np.abs(steps / (DOTS_ACROSS, DOTS_DOWN)).max(axis=1)
        else:
            lengths = np.abs(steps).max(axis=1) / (3 if dotted else 1)
        # All lines are sampled at once: `line` says which one a sample is on, and `share` how far along.
        counts = np.ceil(lengths / max(1, lengths.sum() / _MOST_DOTS_AT_ONCE)).astype(np.intp) + 1
        line = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / np.maximum(counts - 1, 1)[line]
        x, y = (np.rint(starts[line, axis] + steps[line, axis] * share).astype(np.intp) for axis in (0, 1))
        if self.look.ascii_only:
            glyphs = ord(glyph or ".") if glyph or dotted else _slope_glyphs(steps)[line]
            self._glyphs[y // DOTS_DOWN, x // DOTS_ACROSS] = glyphs
        else:
            self._dots[y, x] = True
        self._inks[y // DOTS_DOWN, x // DOTS_ACROSS] = inks[line]

    def dots(self, points: FloatArray, inks: ArrayLike) -> None:
        self.lines(points, points, inks, glyph=".")

    def marks(self, points: FloatArray, glyphs: str | Sequence[str], inks: ArrayLike) -> None:
        """Put a character at each point. `glyphs` has one for each point, or a single one for all."""
        visible = self.inside(points)
        x, y = np.rint(points[visible]).astype(np.intp).T
        cells = (y // DOTS_DOWN, x // DOTS_ACROSS)
        codes = np.array([ord(glyph) for glyph in glyphs], dtype="<u4")
        self._glyphs[cells] = np.broadcast_to(codes, len(points))[visible]
        self._inks[cells] = np.broadcast_to(inks, len(points))[visible]

    def underlay(self, other: "Canvas", style: str) -> None:
        """Show another canvas's dots in the cells that are empty here. A cell has only one colour."""
        cells = self._dots.reshape(self.height, DOTS_DOWN, self.width, DOTS_ACROSS)
        behind = other._dots.reshape(cells.shape)
        shown = behind.any(axis=(1, 3)) & ~cells.any(axis=(1, 3)) & (self._glyphs == 0)
        cells |= behind & shown[:, None, :, None]
        self._inks[shown] = self.ink(style)

    def rows(self) -> list[Text]:
        cells = self._dots.reshape(self.height, DOTS_DOWN, self.width, DOTS_ACROSS)
        patterns = (cells * _BRAILLE_BITS[None, :, None, :]).sum(axis=(1, 3))
        codes = np.where(self._glyphs, self._glyphs, np.where(patterns, _BRAILLE + patterns, ord(" ")))
        styles, rows = list(self._styles), []
        for row_codes, inks in zip(codes.astype("<u4"), self._inks, strict=True):
            row = Text(row_codes.tobytes().decode("utf-32-le"), no_wrap=True, end="")
            starts = np.flatnonzero(np.diff(inks, prepend=-1)).tolist()
            for start, end in zip(starts, [*starts[1:], self.width], strict=True):
                if inks[start]:
                    row.stylize(styles[inks[start]], start, end)
            rows.append(row)
        return rows


def _clip(
    starts: FloatArray, ends: FloatArray, corner: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Liang and Barsky's clipping to the rectangle from (0, 0) to `corner`.

    Returns the new starts and ends of the visible lines, and which of the given lines those are.
    """
    steps = ends - starts
    safe_steps = np.where(np.abs(steps) < 1e-9, 1e-9, steps)
    near, far = (-0.49 - starts) / safe_steps, (corner + 0.49 - starts) / safe_steps
    enter = np.maximum(np.minimum(near, far).max(axis=1), 0)
    leave = np.minimum(np.maximum(near, far).min(axis=1), 1)
    visible = enter <= leave
    first, last = ((starts + steps * share[:, None])[visible] for share in (enter, leave))
    return np.rint(first.clip(0, corner)), np.rint(last.clip(0, corner)), visible


def _slope_glyphs(steps: FloatArray) -> IntArray:
    eighths = np.arctan2(-steps[:, 1], steps[:, 0]) / (np.pi / 4)
    return np.asarray(np.array([*b"-/|\\"])[np.rint(eighths).astype(np.intp) % 4])
