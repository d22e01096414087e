"""Where everything goes in a picture of routes, whichever format it is saved in."""

import colorsys
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted
from cvrptui.report.render.map_labels import LEGEND_LINE, LabelSpace, MapLabel, arrowheads, legend, shortened
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.paths import driven_paths, stops_off
from cvrptui.sketch.road_map import RoadMap, road_map

WIDTH, MARGIN, HEADER = 720, 24, 28  # pixels
DERIVED_NOTE = "Positions are worked out from the distances."
STREET_COLOUR = "#d9d9d9"
_GOLDEN_RATIO = 0.618034  # steps of this share of the colour wheel keep any number of hues apart
_REQUIRED_COLOUR, _OPTIONAL_COLOUR = "#d00000", "#777777"  # of the stops that are left out
_MOST_STREET_PIXELS = 40_000
_FINEST_DETAIL = 1.5  # pixels
# More than these would cover the routes.
_MOST_NAMES = 12  # of depots, or of stops left out
_MOST_STOPS_NAMED, _MOST_STOPS_NUMBERED, _MOST_ROUTES_NAMED = 60, 200, 100
_TEXT_SIZE, _TEXT_SIZE_ON_SHEET = 11, 18  # a driver's map is shown small

Line = list[list[float]]  # its points


class DrawnRoute(NamedTuple):
    colour: str
    stops: list[list[float]]
    legs: list[Line]  # between customers
    depot_legs: list[Line]  # drawn faintly
    arrows: list[Line]


class _Marks(NamedTuple):
    """Depots, or stops that are left out."""

    colour: str
    points: list[list[float]]
    names: list[str]  # one for each point, or none


class MapDrawing(NamedTuple):
    """In pixels."""

    height: int
    radius: float  # of a stop's dot
    text_size: int
    note: str
    note_y: int
    streets: list[Line]
    bare_stops: list[list[float]]  # every customer, on a map without routes
    routes: list[DrawnRoute]
    depots: _Marks
    left_out: list[_Marks]
    badges: list[MapLabel]  # each route's number, beside its farthest stop
    labels: list[MapLabel]  # of the stops
    legend: list[MapLabel]


class MapFrame(NamedTuple):
    """Where a map's positions go in a picture, with north up."""

    north_west: FloatArray
    scale: float
    left: float  # pixels
    height: int

    @classmethod
    def around(cls, extent: FloatArray, flatness: float = 1.0) -> "MapFrame":
        """The picture is at least `flatness` times as wide as high."""
        (west, _), (_, north) = extent
        spans = np.ptp(extent, axis=0)
        scale = (WIDTH - 2 * MARGIN) / (max(spans[0], flatness * spans[1]) or 1)
        height = round(spans[1] * scale) + HEADER + 2 * MARGIN
        return cls(np.array([west, north]), scale, (WIDTH - spans[0] * scale) / 2, height)

    def pixels(self, points: FloatArray) -> FloatArray:
        offset = np.array([self.left, HEADER + MARGIN])
        return np.asarray((points - self.north_west) * (self.scale, -self.scale) + offset).round(1)

    def legs(self, roads: RoadMap) -> list[FloatArray]:
        return roads.legs.at(self.pixels(roads.legs.points)).thinned(_FINEST_DETAIL).split()

    def streets(self, roads: RoadMap) -> list[FloatArray]:
        streets = roads.streets_in_view(self.pixels, np.array([WIDTH, self.height]), _MOST_STREET_PIXELS)
        return streets.thinned(2 * _FINEST_DETAIL).split()


def lay_out(instance: Instance, solution: Solution, *, for_driver: bool = False) -> MapDrawing:
    """A driver's map shows the given routes alone, as large as it can."""
    paths = {
        n: path for n, path in zip(solution.numbers, driven_paths(instance, solution), strict=True) if path
    }
    roads, (positions, derived) = road_map(instance, list(paths.values())), map_positions(instance)
    shown = sorted(set().union(*paths.values())) if for_driver else list(range(len(positions)))
    extent = (
        np.array([pick(roads.legs.points, axis=0) for pick in (np.min, np.max)])
        if for_driver
        else roads.extent
    )
    frame = MapFrame.around(extent, flatness=1.5 if for_driver else 1.0)
    points, lines = frame.pixels(positions), iter(frame.legs(roads))
    size, radius = (_TEXT_SIZE_ON_SHEET, 5.0) if for_driver else (_TEXT_SIZE, dot_radius(len(points)))
    is_explained = len(paths) <= _MOST_ROUTES_NAMED and not for_driver

    def route(number: int, path: list[int]) -> DrawnRoute:
        stops = points[[node for node in path if node >= instance.depot_count]].tolist()
        drawn = DrawnRoute(route_colour(number - 1), stops, [], [], [])
        for leg in pairwise(path):
            (drawn.depot_legs if min(leg) < instance.depot_count else drawn.legs).append(next(lines).tolist())
        if is_explained or for_driver:
            legs = drawn.legs + drawn.depot_legs if len(shown) <= _MOST_STOPS_NUMBERED else drawn.legs
            drawn.arrows.extend(arrowheads(legs or drawn.depot_legs, 2 * radius + 1))
        return drawn

    def marks(colour: str, nodes: list[int], named: bool) -> _Marks:
        names = [instance.stop_name(node) for node in nodes] if named and len(nodes) <= _MOST_NAMES else []
        return _Marks(colour, points[nodes].tolist(), list(map(shortened, names)))

    off = zip((_REQUIRED_COLOUR, _OPTIONAL_COLOUR), stops_off(instance, list(paths.values())), strict=True)
    left_out = [marks(colour, nodes, named=True) for colour, nodes in off if nodes and not for_driver]
    depots = marks("black", [n for n in shown if n < instance.depot_count], named=instance.depot_count > 1)
    space = LabelSpace(
        points[shown], (0, 0 if for_driver else HEADER + 6, WIDTH, frame.height - 16), radius + 2
    )
    for each in (depots, *left_out):
        for name, (x, y) in zip(each.names, each.points, strict=False):
            space.reserve(name, (x, y - 10 - size / 3), size)
    routes = [route(number, path) for number, path in paths.items()]
    if len(shown) <= _MOST_STOPS_NUMBERED:
        space.avoid(leg for each in routes for leg in each.legs + each.arrows + each.depot_legs * for_driver)
    entries = _legend_entries(instance, solution) if is_explained else []
    key = legend(entries, MARGIN, frame.height + LEGEND_LINE / 2, WIDTH - 2 * MARGIN, size)
    return MapDrawing(
        round(max((label.y + LEGEND_LINE for label in key), default=frame.height)),
        radius,
        size,
        DERIVED_NOTE if derived else roads.note,
        frame.height - 6,
        [street.round().astype(int).tolist() for street in frame.streets(roads)],
        [] if paths else points[instance.depot_count :].tolist(),
        routes,
        depots,
        left_out,
        _badges(paths, points, space) if is_explained else [],
        _stop_labels(instance, paths, points, space, size) if len(shown) <= _MOST_STOPS_NUMBERED else [],
        key,
    )


def _legend_entries(instance: Instance, solution: Solution) -> list[tuple[str, str]]:
    entries = []
    for number, route in solution.by_number.items():
        vehicle = shortened(instance.vehicle_of_type[route.vehicle_type].name) + ", "
        text = f"{number}: {vehicle if instance.vehicle_types else ''}{counted(len(route.customers), 'stop')}"
        entries += [(text, route_colour(number - 1))] if route.customers else []
    return entries


def _badges(paths: dict[int, list[int]], points: FloatArray, space: LabelSpace) -> list[MapLabel]:
    """Routes lie farthest apart where they are far from the depot. A crowded map gets its badges anyway."""
    badges = []
    for number, path in paths.items():
        outermost = points[path][np.argsort(-np.hypot(*(points[path] - points[path[0]]).T))].tolist()
        text, colour = str(number), route_colour(number - 1)
        placed = (space.place(text, point, colour, _TEXT_SIZE, padding=4) for point in outermost[:8])
        badges.append(next(filter(None, placed), MapLabel(text, outermost[0][0], outermost[0][1], colour)))
    return badges


def _stop_labels(
    instance: Instance, paths: dict[int, list[int]], points: FloatArray, space: LabelSpace, size: int
) -> list[MapLabel]:
    """Every stop's place in its route comes first, and names go where there is room left."""
    labels = [
        (node, label)
        for number, path in paths.items()
        for place, node in enumerate(path)
        if node >= instance.depot_count
        and (label := space.place(str(place), points[node], route_colour(number - 1), size))
    ]
    if not instance.labels or sum(map(len, paths.values())) - 2 * len(paths) > _MOST_STOPS_NAMED:
        return [label for _, label in labels]
    return [
        space.lengthen(label, f"{label.text} {shortened(instance.stop_name(node))}", points[node], size)
        for node, label in labels
    ]


def dot_radius(nodes: int) -> float:
    return float(np.clip(45 / np.sqrt(nodes), 0.6, 3.5))


def route_colour(number: int) -> str:
    channels = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_RATIO) % 1, 0.42, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
