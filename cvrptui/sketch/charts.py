"""Curves, box plots and sparklines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len
from rich.text import Text

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.text import printable
from cvrptui.sketch.axes import Axis, Format
from cvrptui.sketch.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from cvrptui.sketch.look import Look, series_letter

_LEVEL_SERIES = 3  # violet, which the dashboard also gives to certified gaps


class Curve(NamedTuple):
    """A step function: each y holds from its x until the next x."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    series: int = 0  # picks its colour and letter
    dotted: bool = False  # drawn in grey and without a letter, as for solutions that do not count


class Level(NamedTuple):
    """A horizontal line across a chart, below its curves, with a label at its left end."""

    label: str
    y: float


class BoxPlot(NamedTuple):
    label: str
    marks: Sequence[float]  # the low whisker, the three quartiles and the high whisker
    outliers: Sequence[float] = ()
    series: int = 0


@dataclass(frozen=True)
class StepChart:
    curves: Sequence[Curve]
    format_x: Format
    format_y: Format
    log_x: bool = False  # else the x axis starts at 0
    floor: float | None = None  # a value that the y axis reaches down to
    ceiling: float | None = None  # higher values run off the top
    cursor: float | None = None  # an x to mark
    level: Level | None = None

    def draw(self, width: int, height: int, look: Look) -> list[Text]:
        legend = _legend([curve for curve in self.curves if curve.label], width, height // 3, look)
        x_axis, y_axis = self._axes()
        rows = max(height - 1 - len(legend), 1)
        # The level comes last, so that its row shows its own value and not a round one nearby.
        ticks = {
            round((1 - float(y_axis.shares(tick))) * (rows * DOTS_DOWN - 1)) // DOTS_DOWN: self.format_y(tick)
            for tick in [*y_axis.ticks(rows // 3 + 2), *([self.level.y] if self.level else [])]
        }
        margin = max(map(len, ticks.values())) + 1
        canvas = Canvas(width - margin - 1, rows, look)
        self._plot(canvas, x_axis, y_axis)
        lines = []
        for row, line in enumerate(canvas.rows()):
            edge = ticks.get(row, "").rjust(margin) + look.pick("┤" if row in ticks else "│", "|")
            lines.append(Text.assemble((edge, look.axis), line))
        return [*lines, Text(" " * (margin + 1) + x_axis.caption(canvas.width), look.axis), *legend]

    def _axes(self) -> tuple[Axis, Axis]:
        x, y = (np.concatenate([curve[axis] for curve in self.curves]) for axis in (1, 2))
        low = min(y.min(), math.inf if self.floor is None else self.floor)
        low = min(low, self.level.y) if self.level else low
        high = y.max() if self.ceiling is None else self.ceiling
        if high - low <= 1e-9 * max(abs(low), 1):  # a flat curve still needs an axis with some height
            high = low + max(abs(low) / 100, 1)
        x_axis = Axis(x.min() if self.log_x else 0, x.max(), self.format_x, self.log_x)
        return x_axis, Axis(low, high, self.format_y)

    def _plot(self, canvas: Canvas, x_axis: Axis, y_axis: Axis) -> None:
        def place(x: ArrayLike, y: ArrayLike) -> FloatArray:
            return np.column_stack([x_axis.shares(x), 1 - y_axis.shares(y)]) * canvas.last_dot

        look = canvas.look
        if self.cursor is not None:
            ends = place([self.cursor] * 2, [y_axis.low, y_axis.high])
            canvas.lines(ends[:1], ends[1:], canvas.ink(look.alert), dotted=True)
        if self.level:
            _draw_level(canvas, self.level.label, place([x_axis.low, x_axis.high], [self.level.y] * 2))
        for curve in self.curves:
            corners = place(np.repeat(curve.x, 2)[1:], np.repeat(curve.y, 2)[:-1])
            ink = canvas.ink(look.axis if curve.dotted else look.series(curve.series))
            moves = np.diff(corners, axis=0).any(axis=1)
            canvas.dots(corners, ink)
            canvas.lines(corners[:-1][moves], corners[1:][moves], ink, dotted=curve.dotted)
        solid = [curve for curve in self.curves if not curve.dotted]
        for number, curve in enumerate(solid if len(solid) > 1 else ()):
            # Each curve gets its letter three times, at places of its own, in case curves run together.
            steps = place(curve.x, curve.y)
            x = steps[0, 0] + np.ptp(steps[:, 0]) * (np.arange(3) + (number + 1) / (len(solid) + 1)) / 3
            y = steps[np.searchsorted(steps[:, 0], x, side="right") - 1, 1]
            ink = canvas.ink(f"bold {look.series(curve.series)}")
            canvas.marks(np.column_stack([x, y]), series_letter(curve.series), ink)


def _draw_level(canvas: Canvas, label: str, ends: FloatArray) -> None:
    """A label that does not fit is left out, since part of its number would read as another."""
    ink = canvas.ink(canvas.look.series(_LEVEL_SERIES))
    canvas.lines(ends[:1], ends[1:], ink, glyph="=")
    if len(label) < canvas.width:
        columns = np.arange(len(label) + 1) * DOTS_ACROSS
        canvas.marks(np.column_stack([columns, np.full(len(columns), ends[0, 1])]), f"{label} ", ink)


def box_plots(plots: Sequence[BoxPlot], width: int, look: Look, format_value: Format) -> list[Text]:
    """A row for each plot, above their common scale."""
    values = np.concatenate([[*plot.marks, *plot.outliers] for plot in plots])
    axis = Axis(values.min(), values.max(), format_value)
    margin = min(max(cell_len(printable(plot.label)) for plot in plots), width * 2 // 5)
    room = max(width - margin - 3, 2)
    whisker, first, last, box, median, outlier = list(look.pick("─├┤▒█·", "-||=#o"))
    lines = []
    for plot in plots:
        shares = axis.shares([*plot.marks, *plot.outliers])
        cells, at = np.full(room, " "), np.rint(shares * (room - 1)).astype(int)
        cells[at[5:]] = outlier
        cells[at[0] : at[4]] = whisker
        cells[at[0]], cells[at[4]] = first, last
        cells[at[1] : at[3] + 1] = box
        cells[at[2]] = median
        name = Text(printable(plot.label))
        name.truncate(margin, overflow="ellipsis", pad=True)
        drawn = Text("".join(cells), look.series(plot.series))
        lines.append(Text(" ").join([_letter(plot.series, look), name, drawn]))
    return [*lines, Text(" " * (margin + 3) + axis.caption(room), look.axis)]


def sparkline(values: Sequence[float], look: Look) -> str:
    """One character for each value: the lowest bar for the smallest, and the highest for the largest."""
    bars = look.pick("▁▂▃▄▅", "_.-~^")
    low, high = min(values, default=0), max(values, default=0)
    # The square root keeps the small late gains of a search visible beside its large early ones.
    return "".join(bars[round(math.sqrt((v - low) / ((high - low) or 1)) * (len(bars) - 1))] for v in values)


def _legend(curves: list[Curve], width: int, most_lines: int, look: Look) -> list[Text]:
    lines: list[Text] = []
    for curve in curves:
        if curve.dotted:
            entry = Text.assemble((f"{look.pick('···', '...')} {printable(curve.label)}  ", look.axis))
        else:
            entry = Text.assemble(_letter(curve.series, look), f" {printable(curve.label)}  ")
        if not lines or lines[-1].cell_len + entry.cell_len - 2 > width:
            lines.append(Text())
        lines[-1].append(entry)
    if len(lines) > most_lines:
        return [*lines[: max(most_lines - 1, 1)], Text("and more, lettered in the grid's order", look.axis)]
    return lines


def _letter(series: int, look: Look) -> Text:
    return Text(series_letter(series), f"bold {look.series(series)}")
