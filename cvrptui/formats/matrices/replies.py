"""The matrices in a JSON document, such as a routing server's reply, in one form whoever wrote them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.units import KILOMETRES, METRES, SECONDS, Measure, measure_named
from cvrptui.problem.arguments.frames import cell_text
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

# The keys under which JSON may label a matrix, as in pandas' orient="split". Any list of names counts too.
_ROW_KEYS, _COLUMN_KEYS = ("sources", "index", "origins", "from"), ("destinations", "columns", "to")
_ID_KEYS = ("ids", "labels", "nodes")
_NO_MATRICES = ("locations", "coordinates", "fallback_speed_cells", "sources", "targets", "destinations")


@dataclass
class Side:
    """What a document says about the rows of its matrices, or about their columns."""

    labels: list[list[str]] = field(default_factory=list)  # each list could name the places
    addresses: list[str] = field(default_factory=list)  # as a server spells them, which the list may not
    waypoints: Any = None


@dataclass
class JsonMatrices:
    values: dict[str, Any]  # by the measure's name: nested lists with None for no road, or a keyed matrix
    rows: Side = field(default_factory=Side)
    columns: Side = field(default_factory=Side)
    distance_unit: Measure | None = None  # known for a server's reply, whose times are then seconds
    estimated: Any = None  # the row and column of each leg that the server could only estimate

    def measure(self, name: str) -> Measure:
        named = measure_named(name)
        if self.distance_unit is None or named.size or named.kind is None:
            return named
        return SECONDS if named.kind == "time" else self.distance_unit


def find_matrices(document: Any, source: str) -> JsonMatrices | None:
    """None for JSON of another kind, such as a list of records."""
    if isinstance(document, list):
        if not _is_list_of(document, dict):
            return JsonMatrices({"matrix": document})
        _refuse_error(document[0], source)
        is_google = any("originIndex" in element or "destinationIndex" in element for element in document)
        return _google_routes(document, source) if is_google else None
    _refuse_error(document, source)
    if _is_list_of(document.get("rows"), dict) and "elements" in document["rows"][0]:
        return _google_distance_matrix(document, source)
    if "sources_to_targets" in document:
        return _valhalla(document, source)
    if is_keyed(document):
        return JsonMatrices(_by_measure(document))
    return _named_matrices(document)


def is_keyed(value: Any) -> bool:
    """Whether this is {from: {to: distance}}, or {from: [distances]}."""
    if not isinstance(value, dict) or not value:
        return False
    rows = list(value.values())
    if _is_list_of(rows, dict):
        return any(not value.keys().isdisjoint(row) for row in rows)
    return _is_list_of(rows, list) and all(
        len(row) == len(rows) and isinstance(row[0], int | float | None) for row in rows
    )


def _by_measure(keyed: dict[str, Any]) -> dict[str, Any]:
    """A leg may be an object with several measures."""
    legs = [leg for row in keyed.values() if isinstance(row, dict) for leg in row.values()]
    names = _measure_names(leg for leg in legs if isinstance(leg, dict))
    return {
        name: {
            origin: {target: leg.get(name) if isinstance(leg, dict) else leg for target, leg in row.items()}
            for origin, row in keyed.items()
        }
        for name in names
    } or {"matrix": keyed}


def _measure_names(legs: Iterable[dict[str, Any]]) -> list[str]:
    return [key for key in dict.fromkeys(key for leg in legs for key in leg) if measure_named(key).kind]


def _named_matrices(document: dict[str, Any]) -> JsonMatrices | None:
    """OSRM, Mapbox, openrouteservice and GraphHopper reply with nested lists under the measures' names."""
    values = {
        key: value
        for key, value in document.items()
        if key not in _NO_MATRICES and (_is_list_of(value, list) or is_keyed(value))
    }
    if not values:
        return None
    size = len(next(iter(values.values())))
    labels = {
        key: list(map(cell_text, value))
        for key, value in document.items()
        if isinstance(value, list) and len(value) == size and _are_labels(key, value)
    }
    rows, columns = (
        Side(
            [labels[key] for key in keys if key in labels] or list(labels.values()), [], document.get(keys[0])
        )
        for keys in (_ROW_KEYS, _COLUMN_KEYS)
    )
    unit = measure_named(str(document.get("units") or _dig(document, "metadata", "query", "units")))
    is_reply = (
        "code" in document or _is_list_of(document.get("sources"), dict) or _dig(document, "info", "took")
    )
    distance_unit = unit if unit.kind == "distance" else METRES if is_reply else None
    return JsonMatrices(values, rows, columns, distance_unit, document.get("fallback_speed_cells"))


def _are_labels(key: str, values: list[Any]) -> bool:
    may_be_numbers = key in (*_ROW_KEYS, *_COLUMN_KEYS, *_ID_KEYS)
    return all(isinstance(value, str) or (may_be_numbers and isinstance(value, int)) for value in values)


def _google_distance_matrix(document: dict[str, Any], source: str) -> JsonMatrices:
    """Each `value` is in metres or seconds, whichever units the request asked for."""
    elements = _rows_of_legs([row.get("elements") for row in document["rows"]], source)
    names = _measure_names(leg for row in elements for leg in row)

    def value(origin: int, target: int, name: str) -> Any:
        leg = elements[origin][target]
        amount, status = _dig(leg, name, "value"), leg.get("status", "OK")
        if amount is None and status != "ZERO_RESULTS" and origin != target:
            raise _failed_leg(source, origin, target, f"no {name}" if status == "OK" else str(status))
        return amount

    def side(*keys: str) -> Side:
        lists = [document[key] for key in keys if _is_list_of(document.get(key), str)]
        return Side(addresses=lists[0] if lists else [])

    values = {
        name: [
            [value(origin, target, name) for target in range(len(row))] for origin, row in enumerate(elements)
        ]
        for name in names
    }
    rows, columns = (
        side("origin_addresses", "originAddresses"),
        side("destination_addresses", "destinationAddresses"),
    )
    return JsonMatrices(values, rows, columns, METRES)


def _google_routes(elements: list[dict[str, Any]], source: str) -> JsonMatrices:
    """The Routes API lists its legs in any order, and leaves out each index or length that is 0."""
    legs = {}
    for leg in elements:
        ends = leg.get("originIndex", 0), leg.get("destinationIndex", 0)
        if not all(isinstance(end, int) and 0 <= end < MAX_MATRIX_NODES for end in ends):
            raise InputError(f"{source}: each index must be a whole number below {MAX_MATRIX_NODES:,}.")
        legs[ends] = leg
    places = range(1 + max(map(max, legs)))

    def value(origin: int, target: int, name: str) -> Any:
        if origin == target:
            return 0
        leg = legs.get((origin, target))
        if leg is None or _dig(leg, "status", "code"):
            raise _failed_leg(source, origin, target, str(_dig(leg, "status", "message") or "no answer"))
        return None if leg.get("condition") == "ROUTE_NOT_FOUND" else str(leg.get(name, 0)).removesuffix("s")

    values = {
        name: [[value(origin, target, name) for target in places] for origin in places]
        for name in _measure_names(elements)
    }
    return JsonMatrices(values, distance_unit=METRES)


def _valhalla(document: dict[str, Any], source: str) -> JsonMatrices:
    """The reply has an object for each leg, or without `verbose` a matrix for each measure."""
    legs = document["sources_to_targets"]
    if isinstance(legs, dict):
        values = {name: legs[name] for name in ("durations", "distances") if name in legs}
    else:
        rows = _rows_of_legs(legs, source)
        names = [name for name in ("distance", "time") if name in rows[0][0]]
        values = {name: [[leg.get(name) for leg in row] for row in rows] for name in names}
    unit = measure_named(str(document.get("units")))
    sources, targets = (Side(waypoints=document.get(key)) for key in ("sources", "targets"))
    return JsonMatrices(values, sources, targets, unit if unit.size else KILOMETRES)


def _rows_of_legs(rows: Any, source: str) -> list[list[dict[str, Any]]]:
    if not _is_list_of(rows, list) or not all(_is_list_of(row, dict) for row in rows):
        raise InputError(f"{source}: each row of this reply must be a list of legs. Ask the server again.")
    return list(rows)


def _refuse_error(document: dict[str, Any], source: str) -> None:
    error = document.get("error")
    status = document.get("status" if "rows" in document else "code", "Ok")
    if isinstance(status, str) and status.lower() != "ok" and document.keys() & {"message", "rows"}:
        cause = f"{status}: {document.get('message') or document.get('error_message', '')}"
    elif isinstance(error, str) or _dig(error, "message"):
        cause = str(_dig(error, "message") or error)
    else:
        return
    raise InputError(f"{source}: this is an error from the routing server ({quoted(cause)}). Ask it again.")


def _failed_leg(source: str, origin: int, target: int, cause: str) -> InputError:
    return InputError(
        f"{source}: the server gave {quoted(cause)} for the leg from place {origin + 1} to place "
        f"{target + 1}. Check those addresses, and ask it again for every pair."
    )


def _dig(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)
