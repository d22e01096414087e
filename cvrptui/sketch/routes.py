"""A map of an instance and its routes."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
from rich.text import Text

from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray, Routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Solution
from cvrptui.sketch.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.look import Look, series_letter
from cvrptui.sketch.paths import driven_paths, stops_off

# Below a map without coordinates goes the longest of these that fits.
_DERIVED_LABELS = (
    "layout by multidimensional scaling of the distances",
    "layout from distances (MDS)",
    "MDS",
)
_MOST_ROUTES_FULLY_COLOURED = 12  # with more routes, the legs to and from the depot are grey
_CELLS_FOR_A_MARK = (
    10  # with fewer cells for each customer in view, a character for each would hide the lines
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
        canvas = Canvas(width, height - 1 if derived else height, look)
        places = _positions_in_dots(points, canvas, self.viewport)
        room = _cells_per_node(places[canvas.inside(places)])
        paths, depots = driven_paths(self.instance, self.routes or []), self.instance.depot_count
        legs = _list_legs(paths, depots)
        if not len(legs.route):
            _draw_customers(canvas, places[depots:], room)
        elif self.against is not None:
            _draw_differences(canvas, places, legs, _absent_from(self.against, self.instance, legs))
        else:
            _draw_routes(canvas, places, legs, self.highlight, room)
        _draw_left_out(canvas, places, *stops_off(self.instance, paths), room)
        canvas.marks(places[:depots], look.pick("■", "@"), canvas.ink("bold"))
        if not derived:
            return canvas.rows()
        label = next((label for label in _DERIVED_LABELS if len(label) <= width), "")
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
    legs = _list_legs(driven_paths(instance, routes), instance.depot_count)
    return int(_absent_from(against, instance, legs).sum())


class _Legs(NamedTuple):
    """Three arrays with an entry for each leg of a solution."""

    origin: IntArray  # the node that it leaves
    target: IntArray  # the node that it reaches
    route: IntArray  # the index of the route that drives it
    depots: int  # so many of the first nodes are depots

    @property
    def between_customers(self) -> BoolArray:
        return np.asarray((self.origin >= self.depots) & (self.target >= self.depots))


def _list_legs(paths: list[list[int]], depots: int) -> _Legs:
    origins = np.fromiter(chain.from_iterable(path[:-1] for path in paths), np.intp)
    targets = np.fromiter(chain.from_iterable(path[1:] for path in paths), np.intp)
    counts = np.array([max(len(path) - 1, 0) for path in paths], dtype=np.intp)
    return _Legs(origins, targets, np.repeat(np.arange(len(paths)), counts), depots)


def _absent_from(other: Solution | Routes, instance: Instance, legs: _Legs) -> BoolArray:
    """Which of the legs the other solution drives in neither direction."""

    def edge_numbers(of: _Legs) -> IntArray:
        low, high = np.minimum(of.origin, of.target), np.maximum(of.origin, of.target)
        return np.asarray(low * len(instance.demands) + high)

    others = _list_legs(driven_paths(instance, other), legs.depots)
    return ~np.isin(edge_numbers(legs), edge_numbers(others))


def _positions_in_dots(points: FloatArray, canvas: Canvas, viewport: Viewport) -> FloatArray:
    """Each node's position in dots, with one scale for both axes."""
    low, high = points.min(axis=0), points.max(axis=0)
    side = float((high - low).max()) or 1.0
    shares = (points - (low + high) / 2) / side - (viewport.east, viewport.north)
    scale = (canvas.last_dot / np.maximum((high - low) / side, 1e-3)).min() * viewport.zoom
    return np.asarray(canvas.last_dot / 2 + shares * (scale, -scale))


def _cells_per_node(places: FloatArray) -> float:
    """How much room each node has in the rectangle that they span."""
    if not len(places):
        return np.inf
    return float((np.ptp(places, axis=0) / (DOTS_ACROSS, DOTS_DOWN) + 1).prod()) / len(places)


def _legs_worth_drawing(legs: _Legs, canvas: Canvas) -> BoolArray:
    """With more routes than the canvas has rows, the legs at the depot would bury the map."""
    return np.asarray(legs.between_customers | (legs.route.max() < canvas.height))


def _draw_customers(canvas: Canvas, places: FloatArray, room: float) -> None:
    ink = canvas.ink(canvas.look.series(0))
    if room >= _CELLS_FOR_A_MARK / 3:  # there are no lines to hide
        canvas.marks(places, canvas.look.pick("•", "o"), ink)
    else:
        canvas.dots(places, ink)


def _draw_routes(canvas: Canvas, places: FloatArray, legs: _Legs, highlight: int | None, room: float) -> None:
    """Legs at the depot are dotted. With a highlight, so are all legs of the other routes."""
    look, count = canvas.look, int(legs.route.max()) + 1
    inks = np.array([canvas.ink(look.series(route)) for route in range(count)])[legs.route]
    shown = _legs_worth_drawing(legs, canvas)
    solid = legs.between_customers if highlight is None else legs.route == highlight
    fading = highlight is not None or count > _MOST_ROUTES_FULLY_COLOURED
    line_inks = np.where(solid | (not fading), inks, canvas.ink(look.faint))
    stops = (legs.target >= legs.depots) & (solid | (highlight is None))
    canvas.dots(places[legs.depots :], canvas.ink(look.faint))
    for chosen, dotted in ((shown & ~solid, True), (solid, False)):
        canvas.lines(
            places[legs.origin[chosen]], places[legs.target[chosen]], line_inks[chosen], dotted=dotted
        )
    canvas.dots(places[legs.target[stops]], inks[stops])
    if look.ascii_only or not look.colour:
        # Letters stand in for colours. On a crowded map only every few customers get one.
        marked = np.flatnonzero(stops)[:: 1 if look.ascii_only else int(_CELLS_FOR_A_MARK / room) + 1]
        letters = [series_letter(route) for route in legs.route[marked].tolist()]
        canvas.marks(places[legs.target[marked]], letters, inks[marked])
    elif room >= _CELLS_FOR_A_MARK:
        canvas.marks(places[legs.target[stops]], "•", inks[stops])


def _draw_left_out(
    canvas: Canvas, places: FloatArray, required: list[int], optional: list[int], room: float
) -> None:
    """On a crowded map, the optional stops remain faint dots."""
    look = canvas.look
    if room >= _CELLS_FOR_A_MARK:
        canvas.marks(places[optional], look.pick("×", "*"), canvas.ink(look.axis))
    canvas.marks(places[required], look.pick("×", "*"), canvas.ink(f"bold {look.alert}"))


def _draw_differences(canvas: Canvas, places: FloatArray, legs: _Legs, differs: BoolArray) -> None:
    starts, ends, look = places[legs.origin], places[legs.target], canvas.look
    shared = ~differs & _legs_worth_drawing(legs, canvas)
    canvas.lines(starts[shared], ends[shared], canvas.ink(look.axis), dotted=True)
    canvas.lines(starts[differs], ends[differs], canvas.ink(f"bold {look.alert}"), glyph="#")
