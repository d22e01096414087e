"""Draws the charts that have a line or a box for each solver."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from cvrptui.problem.text import printable
from cvrptui.report.analysis.anytime import Band, SolverCurve
from cvrptui.report.analysis.distributions import Box
from cvrptui.report.render.plotting import Axes, image_bytes, new_figure

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_WIDTH, _HEIGHT = 7.2, 3.8  # in inches, without the legend
_LEGEND_CHARACTERS, _LEGEND_LINE_INCHES = 100, 0.19
_BOUND = "lower bound"


class Charts:
    """Each of the `solvers` has the same colour and dashes in every chart."""

    def __init__(self, solvers: Sequence[str], format: str) -> None:
        self._format = format
        self._styles: dict[str, dict[str, Any]] = {
            solver: {"color": COLOURS[place % len(COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
            for place, solver in enumerate(solvers)
        }

    def draw_gaps(
        self,
        curves: list[SolverCurve],
        time_label: str,
        bound: float | None = None,
        bands: Sequence[Band] = (),
    ) -> bytes:
        with new_figure(_WIDTH, _HEIGHT) as axes:
            self._draw_steps(axes, curves, marker="o", markersize=4, markevery=[0])
            if bound is not None:
                axes.axhline(bound, color="#888", linewidth=2.5, zorder=1)
            for solver, x, low, high in bands:
                colour = self._styles[solver]["color"]
                axes.fill_between(x, low, high, step="post", color=colour, alpha=0.18, linewidth=0)
            # Logarithmic down to 0.1%, so that the large early gaps do not hide the small final ones.
            axes.set_yscale("symlog", linthresh=0.1, linscale=0.5, subs=[2, 5])
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("{x:g}")
            axes.set_ylabel("Mean gap, %")
            label_time_axis(axes, time_label)
            add_legend(axes, [curve.solver for curve in curves] + ([] if bound is None else [_BOUND]))
            return image_bytes(axes, self._format)

    def draw_shares(self, curves: list[SolverCurve], x_label: str, over_time: bool = False) -> bytes:
        with new_figure(_WIDTH, _HEIGHT) as axes:
            self._draw_steps(axes, curves)
            axes.set(xlabel=x_label, ylabel="Share of runs", ylim=(-0.02, 1.02))
            if over_time:
                label_time_axis(axes, x_label)
            add_legend(axes, [curve.solver for curve in curves])
            return image_bytes(axes, self._format)

    def draw_boxes(self, boxes: list[Box], x_label: str) -> bytes:
        keys = ("whislo", "q1", "med", "q3", "whishi", "fliers")
        with new_figure(_WIDTH, 1 + 0.35 * len(boxes)) as axes:
            drawn = axes.bxp(
                [dict(zip(keys, box[1:], strict=False)) for box in boxes],
                orientation="horizontal",
                widths=0.6,
                patch_artist=True,
                medianprops={"color": "black"},
                flierprops={"markersize": 3},
            )
            for box, patch in zip(boxes, drawn["boxes"], strict=True):
                patch.set_facecolor((self._styles[box.solver]["color"], 0.5))
            axes.set_yticks(range(1, len(boxes) + 1), [wrap_label(box.solver) for box in boxes])
            axes.invert_yaxis()
            axes.set_xlabel(x_label)
            axes.grid(axis="x")
            return image_bytes(axes, self._format)

    def _draw_steps(self, axes: Axes, curves: list[SolverCurve], **options: Any) -> None:
        for solver, x, y in curves:
            axes.step(x, y, where="post", **self._styles[solver], **options)
        axes.grid()


def wrap_label(solver: str, width: int = 32) -> str:
    return textwrap.fill(printable(solver), width, max_lines=3, break_on_hyphens=False)


def label_time_axis(axes: Axes, label: str) -> None:
    """Makes it logarithmic. A short one may hold only one power of ten, so it gets labels between them."""
    axes.set(xscale="log", xlabel=label)
    low, high = axes.get_xlim()
    low = min(low, high / 6)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1,) if high / low > 1000 else (1, 2, 5)
    ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_formatter("")
    axes.set_xlim(low, high)


def add_legend(axes: Axes, names: Sequence[str]) -> None:
    """Names the lines in the order in which they were drawn, below the chart, which keeps its height."""
    labels = [wrap_label(name, 42) for name in names]
    widest = max(len(line) for label in labels for line in label.splitlines() or [""])
    columns = max(1, min(len(labels), _LEGEND_CHARACTERS // (widest + 8)))
    lines = math.ceil(len(labels) / columns) * max(label.count("\n") + 1 for label in labels)
    axes.figure.set_figheight(_HEIGHT + _LEGEND_LINE_INCHES * (lines + 1))
    axes.figure.legend(axes.lines, labels, loc="outside lower center", ncols=columns)
