"""A solution's routes as a picture."""

import colorsys
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray, Routes
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.render.plotting import image_bytes, new_figure
from cvrptui.report.render.templating import render_template
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.paths import driven_paths, stops_off

WIDTH, _MARGIN, _HEADER = 720, 24, 28  # pixels
DERIVED_NOTE = "Positions are worked out from the distances."
_GOLDEN_RATIO = 0.618034  # steps of this share of the colour wheel keep any number of hues apart
_REQUIRED_COLOUR, _OPTIONAL_COLOUR = "#d00000", "#777777"  # of the stops that are left out
_MOST_NAMES = 12  # of depots, or of stops left out; more would cover the routes
_LONGEST_NAME = 24

Line = list[list[float]]  # its points


class _DrawnRoute(NamedTuple):
    colour: str
    trips: list[Line]  # through the customers of each
    depot_legs: list[Line]  # drawn faintly


class _Marks(NamedTuple):
    """Depots, or stops that are left out."""

    colour: str
    points: list[list[float]]
    names: list[str]  # one for each point, or none


class _Drawing(NamedTuple):
    bare_stops: list[list[float]]  # every customer, on a map without routes
    routes: list[_DrawnRoute]
    depots: _Marks
    left_out: list[_Marks]


def route_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    """The content of an "svg", "png" or "pdf" file."""
    if format == "svg":
        return route_map_svg(problem, routes, title).encode()
    return _plot_map(problem, routes, title, format)


def route_map_svg(problem: Problem, routes: Solution | Routes, title: str | None = None) -> str:
    """An <svg> element, for a file or a notebook. The default title has the name and the cost."""
    points, derived = map_positions(problem.instance)
    pixels, height = fit_to_page(points)
    svg = render_template(
        "route_map.svg.jinja",
        title=_default_title(problem, routes) if title is None else title,
        note=DERIVED_NOTE if derived else "",
        width=WIDTH,
        height=height,
        margin=_MARGIN,
        header=_HEADER,
        radius=dot_radius(len(points)),
        drawing=_lay_out(problem.instance, routes, pixels),
    )
    return svg + "\n"


def _plot_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    points, derived = map_positions(problem.instance)
    title = printable(_default_title(problem, routes) if title is None else title)
    with new_figure(7.2, 7.2) as axes:
        radius, drawing = dot_radius(len(points)), _lay_out(problem.instance, routes, points)
        axes.plot(*np.transpose(drawing.bare_stops), "o", color="#999", markersize=radius, markeredgewidth=0)
        for route in drawing.routes:
            style = {"color": route.colour, "linewidth": radius / 3}
            for legs in route.depot_legs:
                axes.plot(*np.transpose(legs), alpha=0.3, **style)
            for trip in route.trips:
                axes.plot(*np.transpose(trip), "o-", markersize=1.4 * radius, markeredgewidth=0, **style)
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
        axes.set_title(f"{title}\n{DERIVED_NOTE}" if derived else title, loc="left")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        return image_bytes(axes, format)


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


def _lay_out(instance: Instance, routes: Solution | Routes, points: FloatArray) -> _Drawing:
    paths, depots = list(filter(None, driven_paths(instance, routes))), list(range(instance.depot_count))

    def marks(colour: str, nodes: list[int], named: bool) -> _Marks:
        names = [instance.stop_name(node) for node in nodes] if named and len(nodes) <= _MOST_NAMES else []
        short = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..." for name in names]
        return _Marks(colour, points[nodes].tolist(), list(map(printable, short)))

    left_out = zip((_REQUIRED_COLOUR, _OPTIONAL_COLOUR), stops_off(instance, paths), strict=True)
    return _Drawing(
        [] if paths else points[len(depots) :].tolist(),
        [_drawn_route(route_colour(number), path, len(depots), points) for number, path in enumerate(paths)],
        marks("black", depots, named=len(depots) > 1),
        [marks(colour, nodes, named=True) for colour, nodes in left_out if nodes],
    )


def _drawn_route(colour: str, path: list[int], depots: int, points: FloatArray) -> _DrawnRoute:
    trips = [list(nodes) for is_depot, nodes in groupby(path, lambda node: node < depots) if not is_depot]
    legs = [path[max(place - 1, 0) : place + 2] for place, node in enumerate(path) if node < depots]
    return _DrawnRoute(colour, *([points[nodes].tolist() for nodes in lines] for lines in (trips, legs)))


def fit_to_page(points: FloatArray) -> tuple[FloatArray, int]:
    """Pixel positions with north up, and the height of the page."""
    spans = np.ptp(points, axis=0)
    scale = (WIDTH - 2 * _MARGIN) / (spans.max() or 1)
    x = (points[:, 0] - points[:, 0].min()) * scale + (WIDTH - spans[0] * scale) / 2
    y = (points[:, 1].max() - points[:, 1]) * scale + _HEADER + _MARGIN
    return np.column_stack([x, y]).round(1), round(y.max()) + _MARGIN


def dot_radius(nodes: int) -> float:
    return float(np.clip(45 / np.sqrt(nodes), 0.6, 3.5))


def route_colour(number: int) -> str:
    channels = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_RATIO) % 1, 0.42, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
