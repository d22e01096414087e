"""A solution's routes as a picture."""

import colorsys
from pathlib import Path

import numpy as np

from cvrptui.problem.arrays import FloatArray, Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import printable
from cvrptui.report.render.escaping import for_html
from cvrptui.report.render.plotting import image_bytes, new_figure
from cvrptui.sketch.layout import map_positions

_SIDE, _MARGIN, _HEADER = 720, 24, 28  # pixels
_DERIVED = "Positions are worked out from the distances."
_GOLDEN_RATIO = 0.618034  # steps round the colour wheel that keep any number of hues apart


def save_route_map(path: Path, problem: Problem, routes: Routes, title: str) -> None:
    """The suffix gives the format: .svg, or with the plot extra .png or .pdf."""
    if path.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError(f"{path}: a map's name must end in .svg, .png or .pdf.")
    write_atomically(path, route_map(problem, routes, title, path.suffix.lower()[1:]))


def route_map(problem: Problem, routes: Routes, title: str, format: str) -> bytes:
    if format == "svg":
        return _svg(problem, routes, title).encode()
    return _plotted(problem, routes, title, format)


def _svg(problem: Problem, routes: Routes, title: str) -> str:
    positions = map_positions(problem.instance)
    points, height = _on_page(positions.points)
    radius = _dot_radius(len(points))

    def path(nodes: list[int]) -> str:
        return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points[nodes].tolist())

    def dots(nodes: list[int]) -> str:
        # A line of no length with round ends is a dot, in a fifth of the text of a circle.
        steps = "".join(f"M{x:.1f},{y:.1f}h0" for x, y in points[nodes].tolist())
        return f'<path d="{steps}" stroke-width="{2 * radius:.1f}"/>'

    routes = _known_stops(routes, len(points))
    shapes = [f'<g stroke="#999">{dots(list(range(1, len(points))))}</g>'] * (len(points) > 1)
    shapes += [
        f'<g stroke="{_colour(number)}"><path d="{path([route[0], 0, route[-1]])}" opacity="0.3"/>'
        f'<path d="{path(route)}"/>{dots(route)}</g>'
        for number, route in enumerate(routes)
    ]
    x, y = points[0]
    note = f'<text x="{_MARGIN}" y="{height - 6}" font-size="11" fill="#666">{_DERIVED}</text>'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIDE} {height}" '
            f'width="{_SIDE}" height="{height}" font-family="sans-serif">',
            '<rect width="100%" height="100%" fill="white"/>',
            f'<text x="{_MARGIN}" y="{_HEADER}" font-size="16">{for_html(title)}</text>',
            f'<g fill="none" stroke-width="{radius / 2:.2f}" stroke-linecap="round" stroke-linejoin="round">',
            *shapes,
            "</g>",
            f'<rect x="{x - 6:.1f}" y="{y - 6:.1f}" width="12" height="12" stroke="white"/>',
            *[note] * positions.derived,
            "</svg>\n",
        ]
    )


def _plotted(problem: Problem, routes: Routes, title: str, format: str) -> bytes:
    points, derived = map_positions(problem.instance)
    with new_figure(7.2, 7.2) as axes:
        radius = _dot_radius(len(points))
        axes.plot(*points[1:].T, "o", color="#999", markersize=radius, markeredgewidth=0)
        for number, route in enumerate(_known_stops(routes, len(points))):
            style = {"color": _colour(number), "linewidth": radius / 3}
            axes.plot(*points[[route[0], 0, route[-1]]].T, alpha=0.3, **style)
            axes.plot(*points[route].T, "o-", markersize=1.4 * radius, markeredgewidth=0, **style)
        axes.plot(*points[0], "s", color="black", markeredgecolor="white", markersize=9)
        axes.set_title(printable(title) + f"\n{_DERIVED}" * derived, loc="left")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        return image_bytes(axes, format)


def _on_page(points: FloatArray) -> tuple[FloatArray, int]:
    """Pixel positions with north up, and the height of the page."""
    spans = np.ptp(points, axis=0)
    scale = (_SIDE - 2 * _MARGIN) / (spans.max() or 1)
    x = (points[:, 0] - points[:, 0].min()) * scale + (_SIDE - spans[0] * scale) / 2
    y = (points[:, 1].max() - points[:, 1]) * scale + _HEADER + _MARGIN
    return np.column_stack([x, y]), round(y.max()) + _MARGIN


def _known_stops(routes: Routes, nodes: int) -> Routes:
    """An infeasible solution may name customers that do not exist."""
    return [stops for route in routes if (stops := [stop for stop in route if 0 < stop < nodes])]


def _dot_radius(nodes: int) -> float:
    return float(np.clip(45 / np.sqrt(nodes), 0.6, 3.5))


def _colour(number: int) -> str:
    channels = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_RATIO) % 1, 0.42, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
