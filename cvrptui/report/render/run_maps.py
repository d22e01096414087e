"""The maps that open when a result in an HTML report is clicked.

The page holds each instance's points once, and each run's routes as numbers, from which templates/maps.js
draws. That takes a tenth of the room of an image for each run. With --roads, it also holds the streets,
and the line of each leg that some run drives.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from cvrptui.experiment.results import RunRow, describe_left_out
from cvrptui.experiment.scoring import InstanceScores
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.render.map_drawing import (
    DERIVED_NOTE,
    STREET_COLOUR,
    WIDTH,
    MapFrame,
    dot_radius,
    route_colour,
)
from cvrptui.roads.paths import road_paths
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.paths import driven_paths
from cvrptui.sketch.road_map import road_map

_MOST_NUMBERS = 400_000  # of about 4 bytes each
_NUMBERS_PER_TITLE = 25


class RunMaps:
    """As many runs as fit: the best on each instance, then each solver's best, and then the other seeds."""

    def __init__(self, batch: Batch, instances: Sequence[InstanceScores]) -> None:
        self.instances: dict[str, dict[str, Any]] = {}  # by name, as maps.js reads them
        self.keys: set[str] = set()  # of the runs that have a map
        self.is_full = False
        self._batch, self._room, self._most_routes = batch, _MOST_NUMBERS, 0
        self._data: dict[str, Instance] = {}
        self._frames: dict[str, MapFrame] = {}
        for scores, row in _in_order_of_interest(instances):
            if row.run not in self.keys and row.cost is not None:
                self._add(scores, row, row.cost)

    @property
    def data(self) -> dict[str, Any]:
        colours = list(map(route_colour, range(self._most_routes)))
        return {
            "width": WIDTH,
            "colours": colours,
            "streetColour": STREET_COLOUR,
            "instances": list(self.instances.values()),
        }

    def _add(self, scores: InstanceScores, row: RunRow, cost: float) -> None:
        is_new = row.instance not in self.instances
        size = _NUMBERS_PER_TITLE + row.customers * (3 if is_new else 1)
        if size > self._room:
            self.is_full = True
            return
        solution = self._batch.details(row.run).solution
        if not (solution and solution.routes):
            return
        if is_new:
            try:
                self._data[row.instance] = self._batch.problem(scores.instance).instance
            except InputError:  # its copy is damaged, which the table of conventions says
                return
        paths = list(filter(None, driven_paths(self._data[row.instance], solution)))
        if is_new:
            self._lay_out(row.instance, paths)
        if road_paths(self._data[row.instance]):
            self._add_road_legs(row.instance, paths)
        title = f"{row.solver}, seed {row.seed}: {format_cost(cost)}, {counted(len(paths), 'route')}"
        title += f", {describe_left_out(row.left_out)}" if row.left_out else ""
        title += "" if row.status == "ok" else f" ({row.status})"
        run = {"key": row.run, "title": printable(title), "paths": paths}
        self.instances[row.instance]["runs"].append(run)
        self.keys.add(row.run)
        self._room -= size
        self._most_routes = max(self._most_routes, len(paths))

    def _lay_out(self, name: str, paths: list[list[int]]) -> None:
        """The paths of the instance's first run decide how much of the map is in view."""
        instance = self._data[name]
        (points, derived), roads = map_positions(instance), road_map(instance, paths)
        frame = self._frames[name] = MapFrame.around(roads.extent)
        self.instances[name] = {
            "name": printable(name),
            "note": DERIVED_NOTE if derived else "",
            "height": frame.height,
            "radius": round(dot_radius(len(points)), 1),
            "depots": instance.depot_count,
            "points": frame.pixels(points).round().astype(int).tolist(),
            "streets": "".join(map(self._outline, frame.streets(roads))),
            "legs": {},
            "runs": [],
        }

    def _add_road_legs(self, name: str, paths: list[list[int]]) -> None:
        roads, shown = road_map(self._data[name], paths), self.instances[name]
        legs = (f"{origin},{target}" for path in paths for origin, target in pairwise(path))
        for leg, line in zip(legs, self._frames[name].legs(roads), strict=True):
            if leg not in shown["legs"]:
                shown["legs"][leg] = self._outline(line)
        shown["note"] = roads.note

    def _outline(self, line: FloatArray) -> str:
        """A line as SVG's path data, for which this takes the room."""
        self._room -= line.size
        return "M" + " ".join(f"{x:.0f},{y:.0f}" for x, y in line.tolist())


def _in_order_of_interest(instances: Sequence[InstanceScores]) -> Iterator[tuple[InstanceScores, RunRow]]:
    """A run may come more than once."""
    scored = [(scores, score) for scores in instances for score in scores.scores.values()]
    yield from ((scores, row) for scores in instances if (row := scores.best_run))
    yield from ((scores, row) for scores, score in scored if (row := score.best_run))
    yield from ((scores, row) for scores, score in scored for row in score.ended)
