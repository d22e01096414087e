"""A solution's routes as a picture."""

import colorsys
from itertools import pairwise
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
from cvrptui.sketch.road_map import RoadMap, road_map

WIDTH, _MARGIN, _HEADER = 720, 24, 28  # pixels
DERIVED_NOTE = "Positions are worked out from the distances."
_GOLDEN_RATIO = 0.618034  # steps of this share of the colour wheel keep any number of hues apart
_REQUIRED_COLOUR, _OPTIONAL_COLOUR = "#d00000", "#777777"  # of the stops that are left out
STREET_COLOUR = "#d9d9d9"
_MOST_STREET_PIXELS = 40_000
_FINEST_DETAIL = 1.5  # pixels
_MOST_NAMES = 12  # of depots, or of stops left out; more would cover the routes
_LONGEST_NAME = 24

Line = list[list[float]]  # its points


class _DrawnRoute(NamedTuple):
    colour: str
    stops: list[list[float]]
    legs: list[Line]  # between customers
    depot_legs: list[Line]  # drawn faintly


class _Marks(NamedTuple):
    """Depots, or stops that are left out."""

    colour: str
    points: list[list[float]]
    names: list[str]  # one for each point, or none


class _Drawing(NamedTuple):
    """In pixels."""

    height: int
    radius: float  # of a stop's dot
    note: str
    streets: list[Line]
    bare_stops: list[list[float]]  # every customer, on a map without routes
    routes: list[_DrawnRoute]
    depots: _Marks
    left_out: list[_Marks]


class MapFrame(NamedTuple):
    """Where a map's positions go in a picture, with north up."""

    north_west: FloatArray
    scale: float
    left: float  # pixels
    height: int

    @classmethod
    def around(cls, extent: FloatArray) -> "MapFrame":
        (west, _), (_, north) = extent
        spans = np.ptp(extent, axis=0)
        scale = (WIDTH - 2 * _MARGIN) / (spans.max() or 1)
        height = round(spans[1] * scale) + _HEADER + 2 * _MARGIN
        return cls(np.array([west, north]), scale, (WIDTH - spans[0] * scale) / 2, height)

    def pixels(self, points: FloatArray) -> FloatArray:
        offset = np.array([self.left, _HEADER + _MARGIN])
        return np.asarray((points - self.north_west) * (self.scale, -self.scale) + offset).round(1)

    def legs(self, roads: RoadMap) -> list[FloatArray]:
        return roads.legs.at(self.pixels(roads.legs.points)).thinned(_FINEST_DETAIL).split()

    def streets(self, roads: RoadMap) -> list[FloatArray]:
        streets = roads.streets_in_view(self.pixels, np.array([WIDTH, self.height]), _MOST_STREET_PIXELS)
        return streets.thinned(2 * _FINEST_DETAIL).split()


def route_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    """The content of an "svg", "png" or "pdf" file."""
    if format == "svg":
        return route_map_svg(problem, routes, title).encode()
    return _plot_map(problem, routes, title, format)


def route_map_svg(problem: Problem, routes: Solution | Routes, title: str | None = None) -> str:
    """An <svg> element, for a file or a notebook. The default title has the name and the cost."""
    svg = render_template(
        "route_map.svg.jinja",
        title=_default_title(problem, routes) if title is None else title,
        width=WIDTH,
        margin=_MARGIN,
        header=_HEADER,
        street_colour=STREET_COLOUR,
        drawing=_lay_out(problem.instance, routes),
    )
    return svg + "\n"


def _plot_map(problem: Problem, routes: Solution | Routes, title: str | None, format: str) -> bytes:
    drawing = _lay_out(problem.instance, routes)
    title, radius = printable(_default_title(problem, routes) if title is None else title), drawing.radius
    with new_figure(7.2, 7.2 * max(drawing.height / WIDTH, 0.3)) as axes:
        axes.plot(*_with_gaps(drawing.streets), color=STREET_COLOUR, linewidth=0.6)
        axes.plot(*np.transpose(drawing.bare_stops), "o", color="#999", markersize=radius, markeredgewidth=0)
        for route in drawing.routes:
            style = {"color": route.colour, "linewidth": radius / 3}
            axes.plot(*_with_gaps(route.depot_legs), alpha=0.3, **style)
            axes.plot(*_with_gaps(route.legs), solid_capstyle="round", **style)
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
        axes.annotate(drawing.note, (0, 0), xycoords="axes fraction", color="#666", fontsize=8)
        axes.set(xlim=(0, WIDTH), ylim=(drawing.height, _HEADER), aspect="equal")
        axes.set_axis_off()
        return image_bytes(axes, format)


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


def _lay_out(instance: Instance, routes: Solution | Routes) -> _Drawing:
    paths, depots = list(filter(None, driven_paths(instance, routes))), list(range(instance.depot_count))
    roads, (positions, derived) = road_map(instance, paths), map_positions(instance)
    frame = MapFrame.around(roads.extent)
    points, lines = frame.pixels(positions), iter(frame.legs(roads))

    def route(number: int, path: list[int]) -> _DrawnRoute:
        drawn = _DrawnRoute(
            route_colour(number), points[[n for n in path if n >= len(depots)]].tolist(), [], []
        )
        for leg in pairwise(path):
            (drawn.depot_legs if min(leg) < len(depots) else drawn.legs).append(next(lines).tolist())
        return drawn

    def marks(colour: str, nodes: list[int], named: bool) -> _Marks:
        names = [instance.stop_name(node) for node in nodes] if named and len(nodes) <= _MOST_NAMES else []
        short = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..." for name in names]
        return _Marks(colour, points[nodes].tolist(), list(map(printable, short)))

    left_out = zip((_REQUIRED_COLOUR, _OPTIONAL_COLOUR), stops_off(instance, paths), strict=True)
    return _Drawing(
        frame.height,
        dot_radius(len(points)),
        DERIVED_NOTE if derived else roads.note,
        [street.round().astype(int).tolist() for street in frame.streets(roads)],
        [] if paths else points[len(depots) :].tolist(),
        [route(number, path) for number, path in enumerate(paths)],
        marks("black", depots, named=len(depots) > 1),
        [marks(colour, nodes, named=True) for colour, nodes in left_out if nodes],
    )


def dot_radius(nodes: int) -> float:
    return float(np.clip(45 / np.sqrt(nodes), 0.6, 3.5))


def route_colour(number: int) -> str:
    channels = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_RATIO) % 1, 0.42, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
