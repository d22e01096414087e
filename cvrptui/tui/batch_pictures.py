"""The charts that set a batch's solvers against each other."""

from typing import TYPE_CHECKING

from rich.text import Text

from cvrptui.sketch.charts import BoxPlot, Curve, StepChart, box_plots
from cvrptui.sketch.look import Look
from cvrptui.tui.pictures import ceiling, percent_label, seconds_label

if TYPE_CHECKING:
    from cvrptui.report.analysis.batch_analysis import Analysis

_NO_RUNS = "No comparable run has ended."


def gap_against_time(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    found, x_label = analysis.gap_curves
    if not found:
        return _NO_RUNS
    places = _places(analysis)
    curves = [Curve(*curve, places[curve.solver]) for curve in found]
    moment = percent_label if "%" in x_label else seconds_label
    chart = StepChart(curves, moment, percent_label, log_x=True, floor=0, ceiling=ceiling(curves))
    return [*chart.draw(width, height - 1, look), Text(f"{x_label}, on a log scale".rjust(width), look.axis)]


def profile(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    places = _places(analysis)
    curves = [Curve(*curve, places[curve.solver]) for curve in analysis.profile]
    if not curves:
        return _NO_RUNS
    return StepChart(curves, percent_label, "{:.0%}".format, floor=0, ceiling=1).draw(width, height, look)


def boxes(analysis: "Analysis", width: int, height: int, look: Look) -> list[Text] | str:
    if not analysis.gap_boxes:
        return _NO_RUNS
    places, lines = _places(analysis), []
    room = max((height - 1) // 2 - 2, 1)
    for title, found, label in (
        ("Gap", analysis.gap_boxes, percent_label),
        ("Time to best", analysis.time_boxes, seconds_label),
    ):
        shown = sorted(found, key=lambda box: box.median)[:room]
        plots = [BoxPlot(box.solver, box[1:6], box.outliers, places[box.solver]) for box in shown]
        cut = f": the lowest {room} of {len(found)} solvers" * (len(found) > room)
        lines += [Text(title + cut, "bold"), *box_plots(plots, width, look, label), Text()]
    return lines


def _places(analysis: "Analysis") -> dict[str, int]:
    """A solver keeps its colour and letter from chart to chart."""
    return {solver.label: place for place, solver in enumerate(analysis.plan.solvers)}
