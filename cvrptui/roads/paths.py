"""The lines along which an instance's legs are driven."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.roads.network import RoadNetwork
from cvrptui.roads.places import as_places
from cvrptui.roads.progress import report

Leg = tuple[int, int]


class RoadPaths:
    """Asks OSRM for each leg once. A map can be drawn without them, so a failure only sets `failure`."""

    def __init__(self, network: RoadNetwork, places: FloatArray, distances: FloatArray) -> None:
        self.network = network
        self.failure = ""
        self.places, self._distances = places, distances
        self._lines: dict[Leg, FloatArray] = {}
        self._lock = Lock()  # the dashboard draws in several threads

    def trace(self, paths: Sequence[Sequence[int]]) -> list[list[FloatArray]]:
        """For each leg of each path of nodes, its latitudes and longitudes. An unknown leg is straight."""
        with self._lock:
            if not self.failure and (wanted := list(self._untraced(paths))):
                try:
                    self._ask_for(wanted)
                except InputError as error:
                    self.failure = str(error)
                    report(f"The routes are drawn as straight lines. {error}")
        return [[self._lines.get(leg, self.places[list(leg)]) for leg in pairwise(path)] for path in paths]

    def _untraced(self, paths: Iterable[Sequence[int]]) -> Iterator[list[Leg]]:
        """The stretches between missing roads, if they have a new leg."""
        for path in paths:
            for has_road, group in groupby(pairwise(path), lambda leg: np.isfinite(self._distances[leg])):
                legs = list(group)
                if has_road and not all(leg in self._lines for leg in legs):
                    yield legs

    def _ask_for(self, stretches: list[list[Leg]]) -> None:
        with self.network.connect() as client:
            for legs in stretches:
                nodes = [legs[0][0], *(target for _, target in legs)]
                self._lines.update(zip(legs, client.legs(self.places[nodes]), strict=True))


def join_legs(legs: Sequence[FloatArray]) -> FloatArray:
    """One line, in which no point repeats the one before. It has at least its two ends."""
    points = np.concatenate(legs)
    line = points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)]
    return line if len(line) > 1 else points[[0, -1]]


_known: WeakKeyDictionary[Instance, RoadPaths] = WeakKeyDictionary()


def road_paths(instance: Instance) -> RoadPaths | None:
    """None for an instance whose distances do not come from --roads."""
    network = RoadNetwork.from_origins(instance.origins)
    if network is None or instance.coordinates is None or instance.matrix is None:
        return None
    if instance not in _known:
        _known[instance] = RoadPaths(network, as_places(instance.coordinates), instance.matrix)
    return _known[instance]
