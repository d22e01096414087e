"""GeoJSON points, and JSON lists of flat records, as tables."""

import re
from dataclasses import replace
from typing import Any

from cvrptui.formats.limits import MAX_SHEET_CELLS
from cvrptui.formats.tables.frames import column_table
from cvrptui.formats.tables.table import CellTable
from cvrptui.problem.arguments.frames import cell_text
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

# WGS 84 under its two names, then ETRS89 and NAD83, whose degrees differ from it by about a metre.
_CRS_IN_DEGREES = re.compile(r"(?:CRS:?84|\b4326|\b4258|\b4269)$")


def json_table(document: Any, source: str) -> CellTable | None:
    """None for JSON of another kind."""
    if isinstance(document, dict) and document.get("type") == "FeatureCollection":
        return _points_table(document, source)
    if isinstance(document, list) and document and all(isinstance(record, dict) for record in document):
        return column_table(*_columns(document, source), source, "record")
    return None


def _points_table(collection: dict[str, Any], source: str) -> CellTable:
    features = collection.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f'{source}: "features" must be a list of GeoJSON features.')
    points = [_point(feature, f"{source}, feature {n}") for n, feature in enumerate(features, start=1)]
    headers, columns = _columns(list(map(_properties, features)), source)
    crs = _crs_name(collection)
    in_degrees = not crs or _CRS_IN_DEGREES.search(crs)
    axes = ["longitude", "latitude"] if in_degrees else ["x", "y"]
    columns += [[cell_text(point[axis]) for point in points] for axis in (0, 1)]
    warning = (
        f"{source}: the coordinate system is {quoted(crs)}, so distances are straight lines in its units."
    )
    return replace(
        column_table(headers + axes, columns, source, "feature"),
        geometry=tuple((axis, column) for column, axis in enumerate(axes, start=len(headers))),
        warnings=() if in_degrees else (warning,),
    )


def _point(feature: dict[str, Any], place: str) -> list[Any]:
    geometry = feature.get("geometry")
    if not isinstance(geometry, dict):
        raise InputError(f"{place}: there is no geometry. Give it a point, or remove it.")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]  # QGIS saves some layers of points so
    if kind != "Point":
        lines = kind in ("LineString", "MultiLineString")
        hint = "A file of routes is a solution, not an instance." if lines else "Keep only the points."
        raise InputError(f"{place}: this is a {quoted(str(kind))}, but each stop must be a 'Point'. {hint}")
    if not isinstance(position, list) or len(position) < 2:
        raise InputError(f"{place}: a point's coordinates must be [longitude, latitude].")
    return position


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | (properties if isinstance(properties, dict) else {})


def _crs_name(collection: dict[str, Any]) -> str:
    """Files from before RFC 7946, and those that QGIS writes, may name a coordinate system."""
    try:
        return str(collection["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return ""


def _columns(records: list[dict[str, Any]], source: str) -> tuple[list[str], list[list[str]]]:
    headers = list(dict.fromkeys(key for record in records for key in record))
    if len(headers) * len(records) > MAX_SHEET_CELLS:
        raise InputError(f"{source}: as a table, this is beyond the limit of {MAX_SHEET_CELLS:,} cells.")
    return headers, [[cell_text(record.get(header)) for record in records] for header in headers]
