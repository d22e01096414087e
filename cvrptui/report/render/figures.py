"""The report's figures. All need the plot extra, except for route maps as SVG."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cvrptui.problem.text import counted, file_stem, format_cost
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.ranking import Ranking, order_by_gap
from cvrptui.report.analysis.statistics import critical_difference
from cvrptui.report.analysis.targets import find_times_to_target
from cvrptui.report.render.charts import COLOURS, Charts, wrap_label
from cvrptui.report.render.rank_diagram import draw_rank_diagram
from cvrptui.report.render.route_map import route_map

ImageFormat = Literal["svg", "png", "pdf"]
Chart = tuple[str, bytes, list[str | None]]  # its name, its image, and the sentences of its caption

_MOST_SOLVERS = 20
_BOUND_NOTE = "The grey line is the lower bound, on the same scale: no solver can get below it."


class Figure(NamedTuple):
    file_name: str
    caption: str
    image: bytes


def charts(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """The charts that the batch has data for."""
    shown, note = _choose_solvers(analysis, _MOST_SOLVERS)
    painter = Charts(shown, format)
    for name, image, sentences in (
        *_charts_over_time(analysis, shown, painter),
        *_distribution_charts(analysis, shown, painter),
        *_rank_diagram(analysis.ranking, shown, format),
    ):
        yield Figure(f"{name}.{format}", " ".join(filter(None, [*sentences, note])), image)
    yield from _convergence(analysis, format)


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


def _choose_solvers(analysis: Analysis, most: int) -> tuple[list[str], str | None]:
    """The solvers that are shown, and a sentence for the caption if some are not."""
    solvers = [solver.label for solver in analysis.plan.solvers]
    if len(solvers) <= most:
        return solvers, None
    best_first = list(dict.fromkeys([*order_by_gap(analysis.totals), *solvers]))
    return best_first[:most], f"The best {most} of {len(solvers)} solvers are shown."


def _charts_over_time(analysis: Analysis, shown: list[str], painter: Charts) -> Iterator[Chart]:
    notes = [analysis.common_note, analysis.gap_curves_note]
    curves, time_label = analysis.gap_curves
    if curves := [curve for curve in curves if curve.solver in shown]:
        caption = (
            "Mean gap against time. A line starts once each of the solver's counted runs has a solution."
        )
        image = painter.draw_gaps(curves, time_label, analysis.bound_gap)
        yield "gap-time", image, [caption, None if analysis.bound_gap is None else _BOUND_NOTE, *notes]
    gap, curves = find_times_to_target(analysis.anytime, analysis.totals)
    if curves := [curve for curve in curves if curve.solver in shown]:
        image = painter.draw_shares(curves, f"Time to a gap of {gap:g}%, s", over_time=True)
        caption = f"Time to target: the share of runs that have come within {gap:g}% of the best cost known."
        yield "time-to-target", image, [caption, analysis.common_note, analysis.one_report_note]


def _convergence(analysis: Analysis, format: ImageFormat) -> Iterator[Figure]:
    """Bands can be told apart only by their colours, so it shows no more solvers than there are of those."""
    shown, note = _choose_solvers(analysis, len(COLOURS))
    curves, time_label = analysis.gap_curves
    curves = [curve for curve in curves if curve.solver in shown]
    if curves and any(len(solver.seeds) > 1 for solver in analysis.plan.solvers):
        bands = [band for band in analysis.anytime.gap_bands(analysis.totals) if band.solver in shown]
        image = Charts(shown, format).draw_gaps(curves, time_label, bands=bands)
        caption = "Convergence: the mean gap, in a band from the best seed on each instance to the worst."
        sentences = [caption, analysis.common_note, analysis.gap_curves_note, note]
        yield Figure(f"convergence.{format}", " ".join(filter(None, sentences)), image)


def _distribution_charts(analysis: Analysis, shown: list[str], painter: Charts) -> Iterator[Chart]:
    if curves := [curve for curve in analysis.profile if curve.solver in shown]:
        caption = "Performance profile: the share of runs within a distance of the best cost found."
        yield "profile", painter.draw_shares(curves, "Cost above the best found, %"), [caption]
    for name, quantity, unit, boxes in (
        ("gap-boxes", "Gap", "%", analysis.gap_boxes),
        ("time-boxes", "Time to best", "s", analysis.time_boxes),
    ):
        if boxes := [box for box in boxes if box.solver in shown]:
            caption = f"{quantity} of the counted runs: median, quartiles and outliers."
            yield name, painter.draw_boxes(boxes, f"{quantity}, {unit}"), [caption, analysis.common_note]


def _rank_diagram(ranking: Ranking, shown: list[str], format: ImageFormat) -> Iterator[Chart]:
    """Like Friedman's test, on which it rests, it needs three solvers and several blocks."""
    if ranking.test_for_any_difference() is None:
        return
    standings = [standing for standing in ranking.standings if standing.solver in shown]
    critical = critical_difference(len(ranking.standings), ranking.blocks)
    labels, ranks = [wrap_label(s.solver, 26) for s in standings], [s.mean_rank for s in standings]
    caption = (
        f"Mean ranks over {counted(ranking.blocks, ranking.unit)}. A bar joins solvers that Nemenyi's test "
        "cannot tell apart at the 5% level. It uses only ranks, and so may show less than the paired tests."
    )
    yield "critical-difference", draw_rank_diagram(labels, ranks, critical, format), [caption]
