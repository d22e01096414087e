"""Matrices that are numbers already: arrays, nested lists, data frames, and JSON such as OSRM's reply."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.matrices.matching import match_any, match_exactly, match_unlabelled, wrong_size
from cvrptui.formats.numbers import NO_ROAD_HINT
from cvrptui.problem.arguments.frames import cell_text, split_matrix
from cvrptui.problem.arguments.roads import close_gaps, floats_with_gaps, mirror_half
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted, quoted_list

# The keys under which JSON may label a matrix, as in pandas' orient="split". Any list of names counts too.
_ROW_KEYS, _COLUMN_KEYS = ("sources", "index", "origins", "from"), ("destinations", "columns", "to")
_ID_KEYS = ("ids", "labels", "nodes")
_KILOMETRES_PER_DEGREE = 111.2
_FARTHEST_ROAD_KM = 2.0  # OSRM reports each place as the nearest point on a road


def read_array(values: Any, source: str, draft: Draft) -> FloatArray:
    """Numbers in the order of the draft's nodes. None means that there is no road."""
    matrix = square_array(values, source)
    rows = match_unlabelled(len(matrix), source, draft)
    return matrix[np.ix_(rows, rows)]


def square_array(values: Any, source: str) -> FloatArray:
    """A matrix whose rows and columns are in the same order, with infinity for each None."""
    return _fill_gaps(_as_square(values, source), source)


def _as_square(values: Any, source: str) -> FloatArray:
    matrix = floats_with_gaps(values, source)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{source} must have a row and a column for each place, not the shape {matrix.shape}."
        )
    return matrix


def _fill_gaps(matrix: FloatArray, source: str) -> FloatArray:
    np.fill_diagonal(matrix, 0)
    mirror_half(matrix)
    matrix[np.isnan(matrix)] = np.inf
    _refuse_negative(matrix, source)
    return matrix


def read_frame(frame: Any, source: str, draft: Draft) -> FloatArray:
    values, namings = split_matrix(frame, source)
    if values.shape[0] != values.shape[1]:
        raise wrong_size(source, draft)
    if own := [naming.labels for naming in namings if naming.kind == "own"]:
        rows = match_any(own, source, draft)
    else:  # pandas' default labels serve only if they are all the stops' ids
        by_id = match_exactly(namings[0].labels, draft) if namings and not draft.matrix_rows else None
        rows = by_id or match_unlabelled(len(values), source, draft)
    values = values[np.ix_(rows, rows)]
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
    matrix = _as_square(document[measure], f"{source}: {quoted(measure)}")
    rows = _match_side(document, _ROW_KEYS, len(matrix), source, draft)
    targets = _match_side(document, _COLUMN_KEYS, len(matrix), source, draft)
    return _fill_gaps(matrix[np.ix_(rows, targets)], source)


def _match_side(
    document: dict[str, Any], keys: tuple[str, ...], size: int, source: str, draft: Draft
) -> list[int]:
    """Each node's row, or its column. `keys` are those that would label that side alone."""
    labels = {
        key: list(map(cell_text, value))
        for key, value in document.items()
        if isinstance(value, list) and len(value) == size and _are_labels(key, value)
    }
    if namings := [labels[key] for key in keys if key in labels] or list(labels.values()):
        return match_any(namings, source, draft)
    if draft.matrix_rows:
        return match_unlabelled(size, source, draft)
    return _match_waypoints(document.get(keys[0]), size, source, draft)


def _are_labels(key: str, values: list[Any]) -> bool:
    may_be_numbers = key in (*_ROW_KEYS, *_COLUMN_KEYS, *_ID_KEYS)
    return all(isinstance(value, str) or (may_be_numbers and isinstance(value, int)) for value in values)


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
        places = np.array([waypoint["location"] for waypoint in waypoints], dtype=np.float64)
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
    return places[:, ::-1] if places.shape == (size, 2) and (np.abs(places) <= 180).all() else None


def _is_nested_lists(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _refuse_negative(matrix: FloatArray, source: str) -> None:
    for row, column in np.argwhere(matrix < 0)[:1]:
        raise InputError(
            f"{source}: the distance in row {row + 1}, column {column + 1} is negative "
            f"({matrix[row, column]:g}). {NO_ROAD_HINT}"
        )
