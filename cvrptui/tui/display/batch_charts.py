"""The charts that compare a batch's solvers."""

import textwrap
from typing import TYPE_CHECKING

from rich.text import Text

from cvrptui.problem.text import printable
from cvrptui.sketch.charts import BoxPlot, Curve, StepChart, box_plots
from cvrptui.sketch.look import Look
from cvrptui.tui.display.run_charts import choose_ceiling, format_percent, format_seconds

if TYPE_CHECKING:
    from cvrptui.report.analysis.batch_analysis import Analysis

_NO_RUNS = "No comparable run has ended."


def draw_gap_curves(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    found, x_label = analysis.gap_curves
    if not found:
        return analysis.gap_curves_note or _NO_RUNS
    series = _series_numbers(analysis)
    curves = _best_first(analysis, [Curve(*curve, series[curve.solver]) for curve in found])
    format_time = format_percent if "%" in x_label else format_seconds
    chart = StepChart(
        curves, format_time, format_percent, log_x=True, floor=0, ceiling=choose_ceiling(curves)
    )
    notes = [
        Text(f"{x_label}, on a log scale".rjust(width), look.axis),
        *_wrap_notes([analysis.common_note, analysis.gap_curves_note], width, look),
    ]
    return [*chart.draw(width, height - len(notes), look), *notes]


def draw_profile(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    series = _series_numbers(analysis)
    curves = _best_first(analysis, [Curve(*curve, series[curve.solver]) for curve in analysis.profile])
    if not curves:
        return _NO_RUNS
    return StepChart(curves, format_percent, "{:.0%}".format, floor=0, ceiling=1).draw(width, height, look)


def draw_box_plots(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    if not analysis.gap_boxes:
        return _NO_RUNS
    series, lines = _series_numbers(analysis), []
    notes = _wrap_notes([analysis.common_note], width, look)
    room = max((height - len(notes) - 1) // 2 - 2, 1)
    for title, found, label in (
        ("Gap", analysis.gap_boxes, format_percent),
        ("Time to best", analysis.time_boxes, format_seconds),
    ):
        shown = sorted(found, key=lambda box: box.median)[:room]
        plots = [BoxPlot(box.solver, box[1:6], box.outliers, series[box.solver]) for box in shown]
        cut = f": the lowest {room} of {len(found)} solvers" if len(found) > room else ""
        lines += [Text(title + cut, "bold"), *box_plots(plots, width, look, label), Text()]
    return lines[:-1] + notes


def _best_first(analysis: "Analysis", curves: list[Curve]) -> list[Curve]:
    """A legend that is too long is cut at its end, and must not lose the winner."""
    from cvrptui.report.analysis.ranking import order_by_gap  # it loads Polars

    places = {label: place for place, label in enumerate(order_by_gap(analysis.totals))}
    return sorted(curves, key=lambda curve: places.get(curve.label, len(places)))


def _wrap_notes(notes: list[str | None], width: int, look: Look) -> list[Text]:
    text = printable(" ".join(filter(None, notes)))
    return [Text(line, look.axis) for line in textwrap.wrap(text, width, max_lines=3, placeholder=" …")]


def _series_numbers(analysis: "Analysis") -> dict[str, int]:
    """Each solver's number, which gives it the same colour and letter in every chart."""
    return {solver.label: place for place, solver in enumerate(analysis.plan.solvers)}
