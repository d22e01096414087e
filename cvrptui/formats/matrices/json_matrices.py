"""Matching a JSON document's matrix to the stops: by its labels, its coordinates, or the list's order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.matrices.arrays import as_square, fill_gaps
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.matrices.matching import complete_legs, match_any, match_own_labels, match_unlabelled
from cvrptui.formats.matrices.replies import JsonMatrices, Side
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, quoted

_KILOMETRES_PER_DEGREE = 111.2
_FARTHEST_ROAD_KM = 2.0  # OSRM reports each place as the nearest point on a road


def read_json_matrix(
    found: JsonMatrices, source: str, draft: Draft, columns: Mapping[str, str]
) -> FloatArray:
    names = list(found.values)
    if not names:
        raise InputError(f"{source}: this reply has neither distances nor times. Ask the server for them.")
    name = names[0 if names == ["matrix"] else choose_measure(names, columns, source)]
    values, draft.measures.legs = found.values[name], found.measure(name)
    place = source if name == "matrix" else f"{source}: {quoted(name)}"
    if isinstance(values, dict):
        labels, matrix = keyed_square(values, place)
        rows = targets = match_any([labels], source, draft)
    else:
        matrix = as_square(values, place)
        rows, targets = (
            _match_side(side, len(matrix), source, draft) for side in (found.rows, found.columns)
        )
    _warn_of_estimates(found.estimated, rows, targets, source, draft)
    return fill_gaps(matrix[np.ix_(rows, targets)], source, rows)


def keyed_labels(keyed: dict[Any, Any]) -> list[Any]:
    """In a triangle, the last place may be only a destination."""
    targets = (target for row in keyed.values() if isinstance(row, dict) for target in row)
    return list(dict.fromkeys([*keyed, *targets]))


def keyed_square(keyed: dict[Any, Any], source: str) -> tuple[list[str], FloatArray]:
    """The labels and the distances of {from: {to: distance}}. A null is a missing road, but a gap is not."""
    labels = keyed_labels(keyed)
    if len(labels) > MAX_MATRIX_NODES:
        raise InputError(f"{source}: more places than the limit of {MAX_MATRIX_NODES:,} for a matrix.")

    def distances(row: Any) -> list[Any]:
        if not isinstance(row, dict):
            return list(row)
        return [None if to not in row else np.inf if row[to] is None else row[to] for to in labels]

    matrix = as_square([distances(keyed.get(origin, {})) for origin in labels], source)
    complete_legs(matrix, range(len(labels)))
    for origin, target in np.argwhere(np.isnan(matrix))[:1]:
        if isinstance(keyed.get(labels[origin], {}), dict):
            raise InputError(
                f"{source}: there is no distance from {quoted(str(labels[origin]))} to "
                f"{quoted(str(labels[target]))}. Where there is no road, write null."
            )
    return list(map(str, labels)), matrix


def _match_side(side: Side, size: int, source: str, draft: Draft) -> list[int]:
    """Each node's row, or its column."""
    if side.labels:
        return match_any(side.labels, source, draft)
    if draft.matrix_rows:
        return match_unlabelled(size, source, draft)
    by_address = match_own_labels(side.addresses, draft) if len(side.addresses) == size else None
    return by_address or _match_waypoints(side.waypoints, size, source, draft)


def _match_waypoints(waypoints: Any, size: int, source: str, draft: Draft) -> list[int]:
    """Each node's row or column. That is its own position, unless the coordinates in the reply differ."""
    places = _waypoint_places(waypoints, size)
    if places is not None and draft.coordinates is not None and draft.metric == "great-circle":
        from scipy.spatial import KDTree

        to_km = _KILOMETRES_PER_DEGREE * np.array([1, np.cos(np.radians(np.median(draft.coordinates[:, 0])))])
        stops, places = draft.coordinates * to_km, places * to_km
        offsets, nearest = KDTree(places).query(stops)
        # Neighbours may be moved past each other on to the road, so the order wins unless it is far worse.
        if size == len(stops) and np.linalg.norm(stops - places, axis=1).sum() <= 2 * offsets.sum():
            if offsets.max() <= _FARTHEST_ROAD_KM:
                return list(range(size))
        elif offsets.max() <= _FARTHEST_ROAD_KM and len(set(nearest)) >= len(np.unique(stops, axis=0)):
            draft.warn_once(f"{source}: its places are matched to the stops by their coordinates.")
            return list(nearest.tolist())
        draft.warn_once(
            f"{source}: its places are not where the stops are. Is it for this list, in this order?"
        )
    return match_unlabelled(size, source, draft)


def _waypoint_places(waypoints: Any, size: int) -> FloatArray | None:
    """Each waypoint's latitude and longitude, if the reply has them all."""
    try:
        if isinstance(waypoints[0], list):  # older versions of Valhalla wrap them in another list
            waypoints = waypoints[0]
        points = [
            each["location"][::-1] if "location" in each else [each["lat"], each["lon"]] for each in waypoints
        ]
        places = np.array(points, dtype=np.float64)
    except (TypeError, LookupError, ValueError, OverflowError):
        return None
    return places if places.shape == (size, 2) and (np.abs(places) <= 180).all() else None


def _warn_of_estimates(cells: Any, rows: list[int], targets: list[int], source: str, draft: Draft) -> None:
    origin_of = {row: node for node, row in enumerate(rows)}
    target_of = {column: node for node, column in enumerate(targets)}
    legs = []
    for cell in cells if isinstance(cells, list) else ():
        match cell:
            case [int(row), int(column)] if row in origin_of and column in target_of:
                legs.append((origin_of[row], target_of[column]))
    if legs:
        origin, target = map(draft.node_name, legs[0])
        draft.warn_once(
            f"{source}: the server found no road for {counted(len(legs), 'leg')}, such as that from {origin} "
            f"to {target}, and gave an estimate from the straight line. Check that they can be driven."
        )
