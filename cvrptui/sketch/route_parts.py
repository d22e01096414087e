"""The parts of a map of routes, each drawn on a canvas. Positions are in dots."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray
from cvrptui.sketch.canvas import Canvas
from cvrptui.sketch.lines import Lines
from cvrptui.sketch.look import series_letter
from cvrptui.sketch.road_map import RoadMap

_MOST_ROUTES_FULLY_COLOURED = 12  # with more routes, the legs to and from the depot are grey
_CELLS_FOR_A_MARK = 10  # with fewer cells for each customer in view, their characters would hide the lines
_SHARE_FOR_STREETS = 0.1  # of the dots
_SHORTEST_PIECE = (
    4  # dots; a shorter piece of a line would show neither its slope in ASCII nor that it is dotted
)


class DrawnLegs(NamedTuple):
    """Three arrays with an entry for each leg of a solution."""

    origin: IntArray  # the node that it leaves
    target: IntArray  # the node that it reaches
    route: IntArray  # the index of the route that drives it
    depots: int  # so many of the first nodes are depots

    @property
    def between_customers(self) -> BoolArray:
        return np.asarray((self.origin >= self.depots) & (self.target >= self.depots))


def list_legs(paths: list[list[int]], depots: int) -> DrawnLegs:
    origins = np.fromiter(chain.from_iterable(path[:-1] for path in paths), np.intp)
    targets = np.fromiter(chain.from_iterable(path[1:] for path in paths), np.intp)
    counts = np.array([max(len(path) - 1, 0) for path in paths], dtype=np.intp)
    return DrawnLegs(origins, targets, np.repeat(np.arange(len(paths)), counts), depots)


def _legs_worth_drawing(legs: DrawnLegs, canvas: Canvas) -> BoolArray:
    """With more routes than the canvas has rows, the legs at the depot would bury the map."""
    return np.asarray(legs.between_customers | (legs.route.max() < canvas.height))


def draw_customers(canvas: Canvas, places: FloatArray, room: float) -> None:
    ink = canvas.ink(canvas.look.series(0))
    if room >= _CELLS_FOR_A_MARK / 3:  # there are no lines to hide
        canvas.marks(places, canvas.look.pick("•", "o"), ink)
    else:
        canvas.dots(places, ink)


def draw_streets(canvas: Canvas, roads: RoadMap, to_dots: Callable[[FloatArray], FloatArray]) -> None:
    """Only colour tells them from the routes."""
    if roads.note and canvas.look.colour and not canvas.look.ascii_only:
        behind = Canvas(canvas.width, canvas.height, canvas.look)
        streets = roads.streets_in_view(to_dots, canvas.last_dot, _SHARE_FOR_STREETS * canvas.last_dot.prod())
        starts, ends, _ = streets.thinned(1).segments()
        behind.lines(starts, ends, 0)
        canvas.underlay(behind, canvas.look.street)


def _draw_legs(
    canvas: Canvas, lines: Lines, chosen: BoolArray, inks: ArrayLike, *, dotted: bool = False, glyph: str = ""
) -> None:
    """`chosen` has an entry for each leg, and so may `inks`."""
    spacing = _SHORTEST_PIECE if dotted or canvas.look.ascii_only else 1
    starts, ends, leg = lines.where(chosen[lines.line]).thinned(spacing).segments()
    canvas.lines(starts, ends, np.broadcast_to(inks, len(chosen))[leg], dotted=dotted, glyph=glyph)


def draw_routes(
    canvas: Canvas, places: FloatArray, lines: Lines, legs: DrawnLegs, highlight: int | None, room: float
) -> None:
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
        _draw_legs(canvas, lines, chosen, line_inks, dotted=dotted)
    canvas.dots(places[legs.target[stops]], inks[stops])
    if look.ascii_only or not look.colour:
        # Letters stand in for colours. On a crowded map only every few customers get one.
        marked = np.flatnonzero(stops)[:: 1 if look.ascii_only else int(_CELLS_FOR_A_MARK / room) + 1]
        letters = [series_letter(route) for route in legs.route[marked].tolist()]
        canvas.marks(places[legs.target[marked]], letters, inks[marked])
    elif room >= _CELLS_FOR_A_MARK:
        canvas.marks(places[legs.target[stops]], "•", inks[stops])


def draw_left_out(
    canvas: Canvas, places: FloatArray, required: list[int], optional: list[int], room: float
) -> None:
    """On a crowded map, the optional stops remain faint dots."""
    look = canvas.look
    if room >= _CELLS_FOR_A_MARK:
        canvas.marks(places[optional], look.pick("×", "*"), canvas.ink(look.axis))
    canvas.marks(places[required], look.pick("×", "*"), canvas.ink(f"bold {look.alert}"))


def draw_differences(canvas: Canvas, lines: Lines, legs: DrawnLegs, differs: BoolArray) -> None:
    look = canvas.look
    shared = ~differs & _legs_worth_drawing(legs, canvas)
    _draw_legs(canvas, lines, shared, canvas.ink(look.axis), dotted=True)
    _draw_legs(canvas, lines, differs, canvas.ink(f"bold {look.alert}"), glyph="#")
