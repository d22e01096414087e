"""The streets of an extract, to draw behind the routes."""

import logging
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cvrptui.formats.digests import file_digest
from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.roads.cache import cache_key, load_arrays, save_arrays
from cvrptui.roads.extract import extract_format
from cvrptui.roads.network import RoadNetwork
from cvrptui.roads.progress import report

# The values of OpenStreetMap's key "highway", from the largest roads down. A crowded map drops the last.
_RANKS = (
    ("motorway", "trunk", "primary", "motorway_link", "trunk_link", "primary_link"),
    ("secondary", "tertiary", "secondary_link", "tertiary_link"),
    ("unclassified", "residential", "living_street"),
    ("service", "pedestrian", "cycleway", "road"),
)
_RANK_OF = {kind: rank for rank, kinds in enumerate(_RANKS) for kind in kinds}
_TILES_PER_DEGREE = 5  # of a large map, only the tiles with stops and one more on each side are kept

_log = logging.getLogger(__name__)


class Streets(NamedTuple):
    """The points of all streets, one street after another."""

    points: FloatArray  # latitude and longitude
    street: IntArray  # for each point, the number of its street
    rank: IntArray  # for each point, 0 on the largest roads


def streets_around(network: RoadNetwork, places: FloatArray) -> Streets | None:
    """None for a server, without osmium, or if the map is gone and its streets are not in the cache."""
    if network.extract is None:
        return None
    tiles = places * _TILES_PER_DEGREE  # whole ones, so that tomorrow's stops find today's streets
    corners = np.r_[np.floor(tiles.min(axis=0)) - 1, np.ceil(tiles.max(axis=0)) + 1] / _TILES_PER_DEGREE
    return _streets_within(network.extract, network.digest, tuple(corners.tolist()))


@lru_cache(maxsize=2)
def _streets_within(extract: Path, digest: str, corners: tuple[float, ...]) -> Streets | None:
    key = cache_key(digest, str(corners))
    try:
        if stored := load_arrays("streets", key):
            return Streets(**stored)
        if file_digest(extract) != digest:
            return None
        streets = _read_streets(extract, corners)
    except (ImportError, RuntimeError, OSError, InputError) as error:  # osmium raises RuntimeError
        _log.debug("no streets are drawn: %s", error)
        return None
    save_arrays("streets", key, **streets._asdict())
    return streets


def _read_streets(extract: Path, corners: tuple[float, ...]) -> Streets:
    import osmium

    report(f"{extract.name}: reading its streets, to draw them.")
    south, west, north, east = corners
    file = osmium.io.File(str(extract), extract_format(extract))
    ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    ways.with_filter(osmium.filter.TagFilter(*(("highway", kind) for kind in _RANK_OF)))
    lines, ranks = [np.empty((0, 2))], [0]
    for way in ways:
        assert isinstance(way, osmium.osm.Way)
        # A way that leaves the extract has nodes without a position.
        points = ((place.lat, place.lon) for node in way.nodes if (place := node.location).valid())
        if (first := next(points, None)) and south <= first[0] <= north and west <= first[1] <= east:
            lines.append(np.array([first, *points]))
            ranks.append(_RANK_OF[way.tags["highway"]])
    counts = list(map(len, lines))
    street = np.repeat(np.arange(len(lines), dtype=np.int32), counts)
    return Streets(np.concatenate(lines), street, np.repeat(np.array(ranks, np.int8), counts))
