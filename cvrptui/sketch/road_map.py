"""The lines of a solution's legs on a map, and the streets behind them. With --roads, legs follow those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.instance import Instance
from cvrptui.roads.network import CREDIT
from cvrptui.roads.paths import road_paths
from cvrptui.roads.streets import streets_around
from cvrptui.sketch.layout import map_positions, project
from cvrptui.sketch.lines import Lines

STRAIGHT_NOTE = "Straight lines stand in for the roads."


@dataclass(frozen=True)
class RoadMap:
    """Its positions are those of `map_positions`."""

    instance: Instance
    legs: Lines  # one for each leg of each path, in their order
    note: str  # to show below the map; empty without --roads

    @property
    def extent(self) -> FloatArray:
        """The south-western and the north-eastern corner of the stops and the legs."""
        points = np.vstack([map_positions(self.instance).points, self.legs.points])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def streets_in_view(
        self, to_view: Callable[[FloatArray], FloatArray], corner: FloatArray, most_length: float
    ) -> Lines:
        """The streets that enter a view from (0, 0) to `corner`. Small ones are dropped until they fit."""
        roads = road_paths(self.instance)
        if roads is None or (streets := streets_around(roads.network, roads.places)) is None:
            return Lines.of([])
        points, street, rank = streets
        lines = Lines(to_view(project(points, roads.places)), street)
        starts, ends, line = lines.segments()
        may_cross = ((np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) <= corner)).all(axis=1)
        enters = np.isin(street, line[may_cross])
        lines, rank = lines.where(enters), rank[enters]
        visible = lines.at(lines.points.clip(0, corner)).steps
        ranks_that_fit = int((np.bincount(rank, visible).cumsum() <= most_length).sum())
        return lines.where(rank < max(ranks_that_fit, 1))


def road_map(instance: Instance, paths: Sequence[Sequence[int]]) -> RoadMap:
    """`paths` are lists of nodes. This may wait for OSRM."""
    if (roads := road_paths(instance)) is None:
        nodes = np.fromiter(chain.from_iterable(chain.from_iterable(map(pairwise, paths))), np.intp)
        return RoadMap(instance, Lines(map_positions(instance).points[nodes], np.arange(len(nodes)) // 2), "")
    legs = Lines.of(list(chain.from_iterable(roads.trace(paths))))
    note = f"{STRAIGHT_NOTE} {CREDIT}" if roads.failure else CREDIT
    return RoadMap(instance, legs.at(project(legs.points, roads.places)), note)
