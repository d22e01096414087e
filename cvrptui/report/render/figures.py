"""The report's figures: drawn with the plot extra, but for route maps as SVG."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import polars as pl

from cvrptui.problem.text import counted, file_stem, format_cost, printable
from cvrptui.report.analysis.anytime import Curve
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.distributions import Box
from cvrptui.report.render.plotting import Axes, image_bytes, new_figure
from cvrptui.report.render.route_map import route_map

ImageFormat = Literal["svg", "png", "pdf"]

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MOST_SOLVERS = 20


class Figure(NamedTuple):
    file_name: str
    caption: str
    image: bytes


def charts(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """Those that the batch has data for."""
    styles, cut = _styles(analysis)
    curves, time_label = analysis.gap_curves
    if curves := [curve for curve in curves if curve.solver in styles]:
        caption = (
            "Mean gap against time. A line starts once each of the solver's counted runs has a solution."
        )
        yield Figure(f"gap-time.{format}", caption + cut, _gap_chart(curves, time_label, styles, format))
    if curves := [curve for curve in analysis.profile if curve.solver in styles]:
        caption = "Performance profile: the share of runs within a distance of the best cost found."
        yield Figure(f"profile.{format}", caption + cut, _profile_chart(curves, styles, format))
    for name, label, boxes in (
        ("gap", "Gap, %", analysis.gap_boxes),
        ("time", "Time to best, s", analysis.time_boxes),
    ):
        if boxes := [box for box in boxes if box.solver in styles]:
            caption = f"{label.partition(',')[0]} of the counted runs: median, quartiles and outliers."
            yield Figure(f"{name}-boxes.{format}", caption + cut, _box_chart(boxes, label, styles, format))


def route_maps(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """The best counted solution of each instance."""
    best = analysis.runs.filter("counted").sort("cost", maintain_order=True).unique("instance", keep="first")
    rows = {
        row["instance"]: row for row in best.select(pl.col("instance", "solver", "cost", "run")).to_dicts()
    }
    for number, instance in enumerate(analysis.plan.instances, start=1):
        row = rows.get(instance.name)
        if row and (routes := analysis.batch.details(row["run"]).routes):
            title = f"{instance.name}: {format_cost(row['cost'])}, {counted(len(routes), 'route')}"
            image = route_map(analysis.batch.problem(instance), routes, title, format)
            # The number keeps apart names that differ only in what a file name cannot hold.
            yield Figure(
                f"routes-{number}-{file_stem(instance.name)}.{format}", f"{title}, by {row['solver']}.", image
            )


Styles = dict[str, dict[str, Any]]


def _styles(analysis: Analysis) -> tuple[Styles, str]:
    """For each solver shown, and a sentence for the caption if some are not."""
    solvers, cut = [solver.label for solver in analysis.plan.solvers], ""
    if len(solvers) > _MOST_SOLVERS:
        cut = f" The best {_MOST_SOLVERS} of {len(solvers)} solvers are shown."
        solvers = ([standing.solver for standing in analysis.ranking.standings] or solvers)[:_MOST_SOLVERS]
    return {
        solver: {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
        for place, solver in enumerate(solvers)
    }, cut


def _gap_chart(curves: list[Curve], time_label: str, styles: Styles, format: str) -> bytes:
    with new_figure(7.2, 4) as axes:
        axes.set(xscale="log", xlabel=time_label, ylabel="Mean gap, %")
        # First solutions are far worse than last ones, and the differences at the end matter most.
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5, subs=[2, 5])
        _draw_steps(axes, curves, styles, marker="o", markersize=4, markevery=[0])
        axes.yaxis.set_minor_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        return image_bytes(axes, format)


def _profile_chart(curves: list[Curve], styles: Styles, format: str) -> bytes:
    with new_figure(7.2, 4) as axes:
        _draw_steps(axes, curves, styles)
        axes.set(xlabel="Cost above the best found, %", ylabel="Share of runs", ylim=(-0.02, 1.02))
        return image_bytes(axes, format)


def _draw_steps(axes: Axes, curves: list[Curve], styles: Styles, **options: Any) -> None:
    lines = [axes.step(c.x, c.y, where="post", **styles[c.solver], **options)[0] for c in curves]
    axes.figure.legend(lines, _labels(curves), loc="outside right upper")
    axes.grid()


def _box_chart(boxes: list[Box], label: str, styles: Styles, format: str) -> bytes:
    keys = ("whislo", "q1", "med", "q3", "whishi", "fliers")
    with new_figure(7.2, 1 + 0.35 * len(boxes)) as axes:
        drawn = axes.bxp(
            [dict(zip(keys, box[1:], strict=False)) for box in boxes],
            orientation="horizontal",
            widths=0.6,
            patch_artist=True,
            medianprops={"color": "black"},
            flierprops={"markersize": 3},
        )
        for box, patch in zip(boxes, drawn["boxes"], strict=True):
            patch.set_facecolor((styles[box.solver]["color"], 0.5))
        axes.set_yticks(range(1, len(boxes) + 1), _labels(boxes))
        axes.invert_yaxis()
        axes.set_xlabel(label)
        axes.grid(axis="x")
        return image_bytes(axes, format)


def _labels(items: Sequence[Curve | Box]) -> list[str]:
    return [textwrap.fill(printable(item.solver), 32, max_lines=3, break_on_hyphens=False) for item in items]
