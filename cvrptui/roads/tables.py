"""The kilometres and minutes between all stops of a list."""

from typing import NamedTuple

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.limits import MAX_ROAD_NODES
from cvrptui.formats.units import KILOMETRES
from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.roads.cache import cache_key, load_arrays, save_arrays
from cvrptui.roads.client import OsrmClient
from cvrptui.roads.network import RoadNetwork
from cvrptui.roads.places import as_places
from cvrptui.roads.progress import report
from cvrptui.roads.snapping import cut_off_faults, misplaced_faults, refuse, warn_of_far_stops

_SERVER_TABLES_LAST = 24 * 3600  # seconds; a server's map may change, and it does not tell
_TENTHS_PER_KILOMETRE, _TENTHS_PER_MINUTE = 10_000, 600
_NO_ROAD = -1


class _Table(NamedTuple):
    """Between the different places of a list. OSRM gives whole tenths, which take half the room."""

    distances: IntArray  # in tenths of a metre
    times: IntArray  # in tenths of a second
    offsets: FloatArray  # metres from each place to its road


def attach_roads(draft: Draft, network: RoadNetwork) -> None:
    """Give a draft its distances and travel times, or name the stops that the roads do not reach."""
    # Sorted, so that the cache serves a list whose rows have moved.
    places, place_of = np.unique(_places_of(draft), axis=0, return_inverse=True)
    place_of = place_of.ravel()
    key = cache_key(network.digest or network.source, network.profile, places.tobytes())
    stored = load_arrays("tables", key, np.inf if network.extract else _SERVER_TABLES_LAST)
    if stored:
        table = _Table(**stored)
        faults = cut_off_faults(place_of[draft.depots], table.distances != _NO_ROAD, table.offsets)
        refuse(draft, network, faults, place_of)
    else:
        with network.connect() as client:
            table = _measure(client, draft, network, places, place_of)
        save_arrays("tables", key, **table._asdict())
    warn_of_far_stops(draft, table.offsets[place_of])
    if draft.matrix is not None or (draft.has_travel_times and not draft.time_is_distance):
        draft.warn_once(f"{draft.source}: the roads of {network.name} replace its own distances or times.")
    draft.matrix = _between_nodes(table.distances, place_of, _TENTHS_PER_KILOMETRE)
    draft.times = _between_nodes(table.times, place_of, _TENTHS_PER_MINUTE)
    draft.rounding, draft.measures.legs, draft.speed, draft.time_is_distance = (
        "exact",
        KILOMETRES,
        None,
        False,
    )
    draft.origins |= network.as_origins()


def _places_of(draft: Draft) -> FloatArray:
    if draft.coordinates is None or draft.metric != "great-circle":
        raise InputError(
            f"{draft.source}: --roads needs the latitude and longitude of every stop. Name their columns "
            "with --column lat=HEADER --column lon=HEADER."
        )
    if len(draft.coordinates) > MAX_ROAD_NODES:
        raise InputError(
            f"{draft.source}: --roads takes up to {MAX_ROAD_NODES:,} stops, and this has "
            f"{len(draft.coordinates):,}. Split the list by region or by day, or use straight lines with "
            "--speed."
        )
    return as_places(draft.coordinates)


def _measure(
    client: OsrmClient, draft: Draft, network: RoadNetwork, places: FloatArray, place_of: IntArray
) -> _Table:
    offsets = client.offsets(places)
    faults = misplaced_faults(client, places, offsets)
    if len(faults) > len(places) / 2:  # not worth waiting for a table, which could only add to them
        refuse(draft, network, faults, place_of)
    report(f"{network.name}: measuring the legs between {len(places):,} places.")
    metres, seconds = client.table(places)
    has_road = np.isfinite(metres) & np.isfinite(seconds)
    np.fill_diagonal(has_road, True)
    refuse(draft, network, cut_off_faults(place_of[draft.depots], has_road, offsets) | faults, place_of)
    for measure in (metres, seconds):
        np.rint(np.multiply(measure, 10, out=measure), out=measure)
        measure[~has_road] = _NO_ROAD
        np.fill_diagonal(measure, 0)
    return _Table(metres.astype(np.int32), seconds.astype(np.int32), offsets)


def _between_nodes(tenths: IntArray, place_of: IntArray, per_unit: int) -> FloatArray:
    legs = tenths.take(place_of, axis=0).take(place_of, axis=1) / per_unit
    legs[legs < 0] = np.inf
    return legs
