"""A solution's routes as a picture."""

import colorsys
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray, Routes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.render.plotting import image_bytes, new_figure
from cvrptui.report.render.templating import render_template
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.paths import driven_paths

WIDTH, _MARGIN, _HEADER = 720, 24, 28  # pixels
DERIVED_NOTE = "Positions are worked out from the distances."
_GOLDEN_RATIO = 0.618034  # steps of this share of the colour wheel keep any number of hues apart


class _DrawnRoute(NamedTuple):
    colour: str
    stops: list[list[float]]  # the points of its customers, in driving order
    depot_legs: list[list[float]]  # a faint line: first customer, depot and, if it returns, last customer


def route_map(problem: Problem, routes: Routes, title: str | None, format: str) -> bytes:
    """The content of an "svg", "png" or "pdf" file."""
    if format == "svg":
        return route_map_svg(problem, routes, title).encode()
    return _plot_map(problem, routes, title, format)


def route_map_svg(problem: Problem, routes: Routes, title: str | None = None) -> str:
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
        depot=pixels[0].tolist(),
        customers=pixels[1:].tolist(),
        routes=_drawn_routes(problem, routes, pixels),
    )
    return svg + "\n"


def _plot_map(problem: Problem, routes: Routes, title: str | None, format: str) -> bytes:
    points, derived = map_positions(problem.instance)
    title = printable(_default_title(problem, routes) if title is None else title)
    with new_figure(7.2, 7.2) as axes:
        radius = dot_radius(len(points))
        axes.plot(*points[1:].T, "o", color="#999", markersize=radius, markeredgewidth=0)
        for route in _drawn_routes(problem, routes, points):
            style = {"color": route.colour, "linewidth": radius / 3}
            axes.plot(*np.transpose(route.depot_legs), alpha=0.3, **style)
            axes.plot(*np.transpose(route.stops), "o-", markersize=1.4 * radius, markeredgewidth=0, **style)
        axes.plot(*points[0], "s", color="black", markeredgecolor="white", markersize=9)
        axes.set_title(f"{title}\n{DERIVED_NOTE}" if derived else title, loc="left")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        return image_bytes(axes, format)


def _default_title(problem: Problem, routes: Routes) -> str:
    verdict = check(problem, routes)
    figures = [f"cost {format_cost(verdict.cost)}"]
    if verdict.distance != verdict.cost:
        figures.append(f"distance {format_cost(verdict.distance)}")
    figures.append(counted(verdict.vehicles, "open route" if problem.instance.open_routes else "route"))
    status = "" if verdict.status == "ok" else f" ({verdict.status})"
    return f"{problem.instance.name}: {', '.join(figures)}{status}"


def _drawn_routes(problem: Problem, routes: Routes, points: FloatArray) -> list[_DrawnRoute]:
    drawn = []
    for number, path in enumerate(filter(None, driven_paths(problem.instance, routes))):
        stops = [node for node in path if node != 0]
        depot_legs = [stops[0], 0, stops[-1]] if path[-1] == 0 else [stops[0], 0]
        drawn.append(_DrawnRoute(route_colour(number), points[stops].tolist(), points[depot_legs].tolist()))
    return drawn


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
