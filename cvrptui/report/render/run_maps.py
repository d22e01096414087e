"""The maps that open when a result in an HTML report is clicked.

The page holds each instance's points once, and each run's routes as numbers, from which templates/maps.js
draws. That takes a tenth of the room of an image for each run.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from cvrptui.experiment.results import RunRow, describe_left_out
from cvrptui.experiment.scoring import InstanceScores
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.render.route_map import DERIVED_NOTE, WIDTH, dot_radius, fit_to_page, route_colour
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.paths import driven_paths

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
        for scores, row in _in_order_of_interest(instances):
            if row.run not in self.keys and row.cost is not None:
                self._add(scores, row, row.cost)

    @property
    def data(self) -> dict[str, Any]:
        colours = list(map(route_colour, range(self._most_routes)))
        return {"width": WIDTH, "colours": colours, "instances": list(self.instances.values())}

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
            self.instances[row.instance] = _lay_out(row.instance, self._data[row.instance])
        paths = list(filter(None, driven_paths(self._data[row.instance], solution)))
        title = f"{row.solver}, seed {row.seed}: {format_cost(cost)}, {counted(len(paths), 'route')}"
        title += f", {describe_left_out(row.left_out)}" if row.left_out else ""
        title += "" if row.status == "ok" else f" ({row.status})"
        run = {"key": row.run, "title": printable(title), "paths": paths}
        self.instances[row.instance]["runs"].append(run)
        self.keys.add(row.run)
        self._room -= size
        self._most_routes = max(self._most_routes, len(paths))


def _in_order_of_interest(instances: Sequence[InstanceScores]) -> Iterator[tuple[InstanceScores, RunRow]]:
    """A run may come more than once."""
    scored = [(scores, score) for scores in instances for score in scores.scores.values()]
    yield from ((scores, row) for scores in instances if (row := scores.best_run))
    yield from ((scores, row) for scores, score in scored if (row := score.best_run))
    yield from ((scores, row) for scores, score in scored for row in score.ended)


def _lay_out(name: str, instance: Instance) -> dict[str, Any]:
    points, derived = map_positions(instance)
    pixels, height = fit_to_page(points)
    return {
        "name": printable(name),
        "note": DERIVED_NOTE if derived else "",
        "height": height,
        "radius": round(dot_radius(len(points)), 1),
        "depots": instance.depot_count,
        "points": pixels.round().astype(int).tolist(),
        "runs": [],
    }
