"""A map of an instance and its routes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from rich.text import Text

from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray, Routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Solution
from cvrptui.sketch.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.look import Look
from cvrptui.sketch.paths import driven_paths, stops_off
from cvrptui.sketch.road_map import road_map
from cvrptui.sketch.route_parts import (
    DrawnLegs,
    draw_customers,
    draw_differences,
    draw_left_out,
    draw_routes,
    draw_streets,
    list_legs,
)

# Below a map without coordinates goes the longest of these that fits.
_DERIVED_LABELS = (
    "layout by multidimensional scaling of the distances",
    "layout from distances (MDS)",
    "MDS",
)
_MOST_ZOOM = 512.0


@dataclass(frozen=True)
class Viewport:
    """The part of a map in view.

    `east` and `north` move its centre away from the middle of the map, in shares of the map's longer side.
    """

    zoom: float = 1.0
    east: float = 0.0
    north: float = 0.0

    def zoomed(self, factor: float) -> Self:
        zoom = min(self.zoom * factor, _MOST_ZOOM)
        return replace(self, zoom=zoom) if zoom > 1.001 else type(self)()

    def panned(self, east: float, north: float) -> Self:
        """Moved by these shares of what is in view, but not off the map."""
        east, north = np.clip([self.east + east / self.zoom, self.north + north / self.zoom], -0.5, 0.5)
        return replace(self, east=float(east), north=float(north))


@dataclass(frozen=True)
class RouteSketch:
    instance: Instance
    routes: Solution | Routes | None = None
    highlight: int | None = None  # the index of a route
    against: Solution | Routes | None = None  # another solution: the edges that it lacks are marked
    viewport: Viewport = Viewport()

    def draw(self, width: int, height: int, look: Look) -> list[Text]:
        points, derived = map_positions(self.instance)
        paths, depots = driven_paths(self.instance, self.routes or []), self.instance.depot_count
        roads = road_map(self.instance, paths)
        labels = _DERIVED_LABELS if derived else _note_labels(roads.note, look)
        canvas = Canvas(width, height - bool(labels), look)
        to_dots = partial(_positions_in_dots, extent=roads.extent, canvas=canvas, viewport=self.viewport)
        places, lines = to_dots(points), roads.legs.at(to_dots(roads.legs.points))
        room = _cells_per_node(places[canvas.inside(places)])
        legs = list_legs(paths, depots)
        if not len(legs.route):
            draw_customers(canvas, places[depots:], room)
        elif self.against is not None:
            draw_differences(canvas, lines, legs, _absent_from(self.against, self.instance, legs))
        else:
            draw_routes(canvas, places, lines, legs, self.highlight, room)
        draw_left_out(canvas, places, *stops_off(self.instance, paths), room)
        canvas.marks(places[:depots], look.pick("■", "@"), canvas.ink("bold"))
        draw_streets(canvas, roads, to_dots)
        if not labels:
            return canvas.rows()
        label = next((label for label in labels if len(label) <= width), "")
        return [*canvas.rows(), Text(label.center(width), look.axis, end="")]


def sketch_routes(
    instance: Instance,
    routes: Solution | Routes | None,
    width: int,
    height: int,
    *,
    ascii_only: bool = False,
    colour: bool = True,
) -> Text:
    """At most `width` × `height` cells, without blank margins."""
    rows = RouteSketch(instance, routes).draw(width, height, Look(ascii_only, colour))
    used = [number for number, row in enumerate(rows) if row.plain.strip()]
    margin = min(len(row) - len(row.plain.lstrip()) for row in rows)
    rows = [row[margin:] for row in rows[used[0] : used[-1] + 1]]
    for row in rows:
        row.rstrip()
    return Text("\n", no_wrap=True).join(rows)


def count_differing_edges(instance: Instance, routes: Solution | Routes, against: Solution | Routes) -> int:
    """The number of legs of `routes` that `against` drives in neither direction."""
    legs = list_legs(driven_paths(instance, routes), instance.depot_count)
    return int(_absent_from(against, instance, legs).sum())


def _absent_from(other: Solution | Routes, instance: Instance, legs: DrawnLegs) -> BoolArray:
    """Which of the legs the other solution drives in neither direction."""

    def edge_numbers(of: DrawnLegs) -> IntArray:
        low, high = np.minimum(of.origin, of.target), np.maximum(of.origin, of.target)
        return np.asarray(low * len(instance.demands) + high)

    others = list_legs(driven_paths(instance, other), legs.depots)
    return ~np.isin(edge_numbers(legs), edge_numbers(others))


def _note_labels(note: str, look: Look) -> tuple[str, ...]:
    """A note, and ever less of its start, for a narrow map."""
    sentences = note.replace("©", look.pick("©", "(c)")).split(". ") if note else []
    return tuple(". ".join(sentences[first:]) for first in range(len(sentences)))


def _positions_in_dots(
    points: FloatArray, extent: FloatArray, canvas: Canvas, viewport: Viewport
) -> FloatArray:
    """Each point's position in dots, with one scale for both axes."""
    low, high = extent
    side = float((high - low).max()) or 1.0
    shares = (points - (low + high) / 2) / side - (viewport.east, viewport.north)
    scale = (canvas.last_dot / np.maximum((high - low) / side, 1e-3)).min() * viewport.zoom
    return np.asarray(canvas.last_dot / 2 + shares * (scale, -scale))


def _cells_per_node(places: FloatArray) -> float:
    """How much room each node has in the rectangle that they span."""
    if not len(places):
        return np.inf
    return float((np.ptp(places, axis=0) / (DOTS_ACROSS, DOTS_DOWN) + 1).prod()) / len(places)
