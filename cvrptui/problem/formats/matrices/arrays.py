"""Matrices that are numbers already: arrays, nested lists, data frames, and JSON such as OSRM's reply."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cvrptui.problem.arguments.frames import split_matrix
from cvrptui.problem.arguments.roads import close_gaps, floats_with_gaps, mirror_half
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.draft import Draft
from cvrptui.problem.formats.matrices.cells import NO_ROAD_HINT, choose_measure
from cvrptui.problem.formats.matrices.matching import match_labels
from cvrptui.problem.formats.matrices.square import wrong_size
from cvrptui.problem.text import quoted, quoted_list

_KILOMETRES_PER_DEGREE = 111.2
_FARTHEST_ROAD_KM = 2.0  # OSRM reports each place as the nearest point on a road


def read_array(values: Any, source: str, draft: Draft) -> FloatArray:
    """Numbers in the order of the draft's nodes. None means that there is no road."""
    matrix = square_array(values, source)
    if len(matrix) != len(draft.demands):
        raise wrong_size(source, draft)
    return matrix


def square_array(values: Any, source: str) -> FloatArray:
    matrix = floats_with_gaps(values, source)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{source} must have a row and a column for each place, not the shape {matrix.shape}."
        )
    np.fill_diagonal(matrix, 0)
    mirror_half(matrix)
    matrix[np.isnan(matrix)] = np.inf
    _refuse_negative(matrix, source)
    return matrix


def read_frame(frame: Any, source: str, draft: Draft) -> FloatArray:
    values, namings = split_matrix(frame, source)
    if values.shape[0] != values.shape[1]:
        raise wrong_size(source, draft)
    refusals = []
    for naming in [each for each in namings if each.kind == "own"] or namings:
        try:
            rows = match_labels(naming.labels, lambda _: source, draft)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            values, refusals = values[np.ix_(rows, rows)], []
            break
    if refusals:
        raise refusals[0]
    if len(values) != len(draft.demands):
        raise wrong_size(source, draft)
    draft.warnings += close_gaps(values, source)
    _refuse_negative(values, source)
    return np.asarray(values)


def read_json_matrix(document: Any, source: str, draft: Draft, columns: Mapping[str, str]) -> FloatArray:
    """Nested lists, alone or as values of an object. OSRM, openrouteservice and GraphHopper reply so."""
    if not isinstance(document, dict):
        return read_array(document, source, draft)
    if str(document.get("code", "Ok")).lower() != "ok":
        cause = quoted(f"{document['code']}: {document.get('message', '')}")
        raise InputError(f"{source}: this is an error from the routing server ({cause}). Ask it again.")
    measures = [key for key, value in document.items() if _is_nested_lists(value) and key != "locations"]
    if not measures:
        raise InputError(
            f'{source}: this JSON has no matrix, such as OSRM\'s "durations" or "distances". '
            f"Its keys are {quoted_list(document) or 'none'}."
        )
    measure = measures[choose_measure(measures, columns, source)]
    matrix = square_array(document[measure], f"{source}: {quoted(measure)}")
    rows, targets = (
        _match_waypoints(document.get(key), len(matrix), source, draft) for key in ("sources", "destinations")
    )
    return matrix[np.ix_(rows, targets)]


def _match_waypoints(waypoints: Any, size: int, source: str, draft: Draft) -> list[int]:
    """Each node's row or column. That is its own position, unless the coordinates in the reply differ."""
    in_order = list(range(len(draft.demands)))
    places = _waypoint_places(waypoints, size)
    if places is not None and draft.coordinates is not None and draft.metric == "great-circle":
        from scipy.spatial import KDTree

        to_km = _KILOMETRES_PER_DEGREE * np.array([1, np.cos(np.radians(np.median(draft.coordinates[:, 0])))])
        stops, places = draft.coordinates * to_km, places * to_km
        offsets, nearest = KDTree(places).query(stops)
        # Neighbours may be moved past each other on to the road, so the order wins unless it is far worse.
        if size == len(stops) and np.linalg.norm(stops - places, axis=1).sum() <= 2 * offsets.sum():
            if offsets.max() <= _FARTHEST_ROAD_KM:
                return in_order
        elif offsets.max() <= _FARTHEST_ROAD_KM and len(set(nearest)) >= len(np.unique(stops, axis=0)):
            _warn_once(draft, f"{source}: its places are matched to the stops by their coordinates.")
            return list(nearest.tolist())
        _warn_once(
            draft, f"{source}: its places are not where the stops are. Is it for this list, in this order?"
        )
    if size != len(in_order):
        raise wrong_size(source, draft)
    return in_order


def _waypoint_places(waypoints: Any, size: int) -> FloatArray | None:
    """Each waypoint's latitude and longitude, if the reply has them all."""
    try:
        places = np.array([waypoint["location"] for waypoint in waypoints], dtype=np.float64)
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
    return places[:, ::-1] if places.shape == (size, 2) and (np.abs(places) <= 180).all() else None


def _warn_once(draft: Draft, warning: str) -> None:
    if warning not in draft.warnings:
        draft.warnings.append(warning)


def _is_nested_lists(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _refuse_negative(matrix: FloatArray, source: str) -> None:
    for row, column in np.argwhere(matrix < 0)[:1]:
        raise InputError(
            f"{source}: the distance in row {row + 1}, column {column + 1} is negative "
            f"({matrix[row, column]:g}). {NO_ROAD_HINT}"
        )
