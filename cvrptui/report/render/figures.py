"""The report's figures. All need the plot extra, except for route maps as SVG."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from cvrptui.problem.text import counted, file_stem, format_cost, printable
from cvrptui.report.analysis.anytime import Curve
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.distributions import Box
from cvrptui.report.render.plotting import Axes, image_bytes, new_figure
from cvrptui.report.render.route_map import route_map

ImageFormat = Literal["svg", "png", "pdf"]
Styles = dict[str, dict[str, Any]]  # for each solver, matplotlib's properties of its line
NamedLine = tuple[Any, str]  # a line of matplotlib's, and its text in the legend

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MOST_SOLVERS = 20
_BOUND_NOTE = "The grey line is the lower bound, on the same scale: no solver can get below it."


class Figure(NamedTuple):
    file_name: str
    caption: str
    image: bytes


def charts(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """The charts that the batch has data for."""
    styles, selection_note = _solver_styles(analysis)

    def figure(name: str, image: bytes, *sentences: str | None) -> Figure:
        return Figure(f"{name}.{format}", " ".join(filter(None, [*sentences, selection_note])), image)

    curves, time_label = analysis.gap_curves
    if curves := [curve for curve in curves if curve.solver in styles]:
        yield figure(
            "gap-time",
            _gap_chart(curves, analysis.bound_gap, time_label, styles, format),
            "Mean gap against time. A line starts once each of the solver's counted runs has a solution.",
            None if analysis.bound_gap is None else _BOUND_NOTE,
            analysis.common_note,
            analysis.gap_curves_note,
        )
    if curves := [curve for curve in analysis.profile if curve.solver in styles]:
        caption = "Performance profile: the share of runs within a distance of the best cost found."
        yield figure("profile", _profile_chart(curves, styles, format), caption)
    for name, quantity, unit, boxes in (
        ("gap-boxes", "Gap", "%", analysis.gap_boxes),
        ("time-boxes", "Time to best", "s", analysis.time_boxes),
    ):
        if boxes := [box for box in boxes if box.solver in styles]:
            image = _box_chart(boxes, f"{quantity}, {unit}", styles, format)
            caption = f"{quantity} of the counted runs: median, quartiles and outliers."
            yield figure(name, image, caption, analysis.common_note)


def route_maps(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """The best counted solution of each instance that is drawn."""
    for number, scores in enumerate(analysis.drawn_instances, start=1):
        instance, row = scores.instance, scores.best_run
        if row and row.cost is not None and (solution := analysis.batch.details(row.run).solution):
            title = f"{instance.name}: {format_cost(row.cost)}, {counted(len(solution.routes), 'route')}"
            image = route_map(analysis.batch.problem(instance), solution, title, format)
            # The number keeps apart names that differ only in what a file name cannot hold.
            file_name = f"routes-{number}-{file_stem(instance.name)}.{format}"
            yield Figure(file_name, f"{title}, by {row.solver}.", image)


def _solver_styles(analysis: Analysis) -> tuple[Styles, str | None]:
    """The line style of each solver that is shown, and a sentence for the captions if some are not."""
    solvers, note = [solver.label for solver in analysis.plan.solvers], None
    if len(solvers) > _MOST_SOLVERS:
        note = f"The best {_MOST_SOLVERS} of {len(solvers)} solvers are shown."
        solvers = ([standing.solver for standing in analysis.ranking.standings] or solvers)[:_MOST_SOLVERS]
    styles = {
        solver: {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
        for place, solver in enumerate(solvers)
    }
    return styles, note


def _gap_chart(
    curves: list[Curve], bound: float | None, time_label: str, styles: Styles, format: str
) -> bytes:
    with new_figure(7.2, 4) as axes:
        axes.set(xscale="log", xlabel=time_label, ylabel="Mean gap, %")
        # Logarithmic down to 0.1%, so that the large early gaps do not hide the small final ones.
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5, subs=[2, 5])
        lines = _draw_steps(axes, curves, styles, marker="o", markersize=4, markevery=[0])
        if bound is not None:
            lines.append((axes.axhline(bound, color="#888", linewidth=2.5, zorder=1), "lower bound"))
        _add_legend(axes, lines)
        axes.yaxis.set_minor_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        return image_bytes(axes, format)


def _profile_chart(curves: list[Curve], styles: Styles, format: str) -> bytes:
    with new_figure(7.2, 4) as axes:
        _add_legend(axes, _draw_steps(axes, curves, styles))
        axes.set(xlabel="Cost above the best found, %", ylabel="Share of runs", ylim=(-0.02, 1.02))
        return image_bytes(axes, format)


def _draw_steps(axes: Axes, curves: list[Curve], styles: Styles, **options: Any) -> list[NamedLine]:
    lines = [axes.step(c.x, c.y, where="post", **styles[c.solver], **options)[0] for c in curves]
    axes.grid()
    return list(zip(lines, _labels(curves), strict=True))


def _add_legend(axes: Axes, lines: list[NamedLine]) -> None:
    axes.figure.legend(*zip(*lines, strict=True), loc="outside right upper")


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
