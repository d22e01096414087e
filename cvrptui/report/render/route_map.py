"""A solution's routes as a picture."""

import numpy as np

from cvrptui.problem.arrays import FloatArray, Routes
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.render.map_drawing import HEADER, MARGIN, STREET_COLOUR, WIDTH, Line, MapDrawing, lay_out
from cvrptui.report.render.plotting import Axes, image_bytes, new_figure
from cvrptui.report.render.templating import render_template

_POINTS_PER_PIXEL = 0.68  # in a figure of matplotlib


def route_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    """The content of an "svg", "png" or "pdf" file."""
    if format == "svg":
        return route_map_svg(problem, routes, title).encode()
    return _plot_map(problem, routes, title, format)


def route_map_svg(problem: Problem, routes: Solution | Routes, title: str | None = None) -> str:
    """An <svg> element, for a file or a notebook. The default title has the name and the cost."""
    drawing = lay_out(problem.instance, Solution.of(problem.instance, routes))
    return _as_svg(drawing, _default_title(problem, routes) if title is None else title, faintness=0.3)


def one_route_svg(instance: Instance, number: int, route: Route) -> str:
    return _as_svg(lay_out(instance, Solution([route], (number,)), for_driver=True), "", faintness=0.6)


def _as_svg(drawing: MapDrawing, title: str, faintness: float) -> str:
    page = {"width": WIDTH, "margin": MARGIN, "header": HEADER, "street_colour": STREET_COLOUR}
    return (
        render_template("route_map.svg.jinja", title=title, drawing=drawing, faintness=faintness, **page)
        + "\n"
    )


def _plot_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    drawing = lay_out(problem.instance, Solution.of(problem.instance, routes))
    title, radius = printable(_default_title(problem, routes) if title is None else title), drawing.radius
    with new_figure(7.2, 7.2 * max(drawing.height / WIDTH, 0.3)) as axes:
        axes.plot(*_with_gaps(drawing.streets), color=STREET_COLOUR, linewidth=0.6)
        axes.plot(*np.transpose(drawing.bare_stops), "o", color="#999", markersize=radius, markeredgewidth=0)
        for route in drawing.routes:
            style = {"color": route.colour, "linewidth": radius / 3}
            axes.plot(*_with_gaps(route.depot_legs), alpha=0.3, **style)
            axes.plot(*_with_gaps(route.legs + route.arrows), solid_capstyle="round", **style)
            axes.plot(*np.transpose(route.stops), "o", markersize=1.4 * radius, markeredgewidth=0, **style)
        for marks in drawing.left_out:
            style = {"color": marks.colour, "markeredgewidth": radius / 2}
            axes.plot(*np.transpose(marks.points), "x", markersize=2.4 * radius, **style)
        axes.plot(
            *np.transpose(drawing.depots.points), "s", color="black", markeredgecolor="white", markersize=9
        )
        for marks in (*drawing.left_out, drawing.depots):
            for name, point in zip(marks.names, marks.points, strict=False):
                axes.annotate(
                    name, point, (0, 8), textcoords="offset points", ha="center", color=marks.colour
                )
        axes.set_title(title, loc="left")
        axes.text(MARGIN, drawing.note_y, drawing.note, color="#666", fontsize=8)
        _plot_labels(axes, drawing)
        axes.set(xlim=(0, WIDTH), ylim=(drawing.height, HEADER), aspect="equal")
        axes.set_axis_off()
        return image_bytes(axes, format)


def _plot_labels(axes: Axes, drawing: MapDrawing) -> None:
    style = {"fontsize": drawing.text_size * _POINTS_PER_PIXEL, "va": "center", "in_layout": False}
    for text, x, y, colour in drawing.labels:
        axes.text(x, y, text, color=colour, ha="center", **style)
    for text, x, y, colour in drawing.badges:
        box = {"boxstyle": "round", "color": colour}
        axes.text(x, y, text, color="white", ha="center", weight="bold", bbox=box, **style)
    for text, x, y, colour in drawing.legend:
        axes.plot([x, x + 16], [y, y], color=colour, linewidth=3)
        axes.text(x + 22, y, text, **style)


def _with_gaps(lines: list[Line]) -> FloatArray:
    """The x and the y of one line for matplotlib, which lifts the pen at NaN."""
    return np.reshape([point for line in lines for point in (*line, [np.nan, np.nan])], (-1, 2)).T


def _default_title(problem: Problem, routes: Solution | Routes) -> str:
    verdict = check(problem, routes)
    figures = [f"cost {format_cost(verdict.cost)}"]
    if verdict.distance != verdict.cost:
        figures.append(f"distance {format_cost(verdict.distance)}")
    figures.append(counted(verdict.vehicles, "open route" if problem.instance.open_routes else "route"))
    if verdict.unserved:
        figures.append(f"{counted(len(verdict.unserved), 'stop')} left out")
    status = "" if verdict.status == "ok" else f" ({verdict.status})"
    return f"{problem.instance.name}: {', '.join(figures)}{status}"
