"""Reading the `data` dictionary of OR-Tools' routing examples, saved as JSON."""

from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.matrices.arrays import fill_gaps, square_array
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.matrices.json_matrices import keyed_square
from cvrptui.formats.matrices.replies import is_keyed
from cvrptui.formats.units import SOME_DISTANCE, SOME_TIME, measure_named
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted

# The dictionary has no fixed form. These are the usual keys for each thing, as `plain_key` spells them.
_MATRICES = ("distancematrix", "distances", "timematrix", "durationmatrix", "costmatrix", "matrix")
_LOCATIONS = ("locations", "coordinates", "coords")
_NAMES = ("names", "locationnames", "labels", "addresses")
_CAPACITIES = ("vehiclecapacities", "vehiclecapacity", "capacities", "capacity")
_VEHICLES = ("numvehicles", "vehiclenumber", "vehiclecount")
_SERVICE_TIMES = ("servicetimes", "servicetime")
_MAX_DISTANCE = ("vehiclemaxdistance", "maxdistance", "vehiclemaximumtraveldistance", "maxroutedistance")
_FIXED_COSTS = ("vehiclefixedcosts", "vehiclefixedcost", "fixedcosts", "fixedcost", "vehiclecosts")


def is_ortools(document: dict[str, Any]) -> bool:
    keys = set(map(fields.plain_key, document))
    has_geometry = keys & {*_MATRICES, *_LOCATIONS}
    return bool(has_geometry and keys & {"demands", "depot", *_VEHICLES, *_CAPACITIES})


def read_ortools(document: dict[str, Any], source: str, options: ProblemOptions) -> Draft:
    model = _Model(document, source)
    matrix_key = None if "matrix" in options else _matrix_key(model, options)
    matrix = _matrix(model, matrix_key) if matrix_key else None
    locations = model.take(*_LOCATIONS)
    demands = model.take("demands", "demand")
    if demands is None and "demand" not in options:
        model.unused_keys()  # time windows, say, are the more important reason
        raise OptionNeededError(
            f'{source}: there are no "demands". Give every stop the same with --demand 1.', "demand"
        )
    nodes = _count_nodes(model, demands, matrix, locations)
    draft = Draft(
        source,
        np.zeros(nodes) if demands is None else _node_values(model, demands, nodes, signed=True),
        [0] * nodes,
        depot=_depot(model, nodes),
        ids=model.labels or list(map(str, range(nodes))),
        matrix=matrix,
        origins={"matrix": source},
    )
    _read_locations(model, locations, draft, needed=matrix is None and "matrix" not in options)
    if names := model.take(*_NAMES):
        draft.names = list(map(str, _node_list(model, names, nodes)))
    _read_fleet(model, draft)
    _read_service_times(model, draft)
    _note_measures(model, matrix_key, draft)
    draft.warnings += fields.unused_key_warnings(model.unused_keys(), source)
    return draft


class _Model:
    """Keeps track of the keys that were read, so that no other is dropped in silence."""

    def __init__(self, document: dict[str, Any], source: str) -> None:
        self.document, self.source = document, source
        self.labels: list[str] = []  # the nodes' keys, if the matrix is keyed by label
        self.used = {key for key in document if fields.plain_key(key) in ("name", "numlocations")}

    def keys(self, *spellings: str) -> list[str]:
        present = [key for key, value in self.document.items() if value is not None]
        return [key for spelling in spellings for key in present if fields.plain_key(key) == spelling]

    def take(self, *spellings: str) -> str | None:
        """The file's key for the first of these that it has."""
        keys = self.keys(*spellings)[:1]
        self.used.update(keys)
        return keys[0] if keys else None

    def place(self, key: str) -> str:
        return f"{self.source}: {key}"

    def node(self, value: Any, key: str) -> int:
        """A node that is given by its label, or else by its position."""
        if str(value) in self.labels:
            return self.labels.index(str(value))
        return fields.whole_number(value, self.place(key))

    def vehicle_values(self, key: str) -> list[Any]:
        value = self.document[key]
        return value if isinstance(value, list) else [value]

    def fleet_value(self, key: str) -> Any:
        """A value that may be given once, or for each vehicle."""
        return fields.shared_value(self.vehicle_values(key), self.place(key))

    def unused_keys(self) -> list[str]:
        return fields.check_other_keys(self.document, {*self.used, *self.keys(*_CAPACITIES)}, self.source)


def _matrix_key(model: _Model, options: ProblemOptions) -> str | None:
    """The examples minimise `distance_matrix`, so that is the default among several."""
    keys = model.keys(*_MATRICES)
    if not keys:
        return None
    key = keys[choose_measure(keys, {"distance": keys[0], **options.get("columns", {})}, model.source)]
    model.used.add(key)
    return key


def _matrix(model: _Model, key: str) -> FloatArray:
    """A keyed matrix is put in the order of the other lists: that of the names, or of its keys' numbers."""
    if not is_keyed(model.document[key]):
        return square_array(model.document[key], model.place(key))
    labels, matrix = keyed_square(model.document[key], model.place(key))
    lists = [model.document[each] for each in model.keys(*_NAMES, *_LOCATIONS)]
    namings = [list(map(str, names)) for names in lists if isinstance(names, list)]
    if all(label.isdecimal() for label in labels):
        namings.append(sorted(labels, key=lambda label: (len(label), label)))
    model.labels = next((names for names in namings if sorted(names) == sorted(labels)), labels)
    row_of = {label: row for row, label in enumerate(labels)}
    rows = [row_of[label] for label in model.labels]
    return fill_gaps(matrix[np.ix_(rows, rows)], model.place(key), rows)


def _note_measures(model: _Model, matrix_key: str | None, draft: Draft) -> None:
    """The keys tell distances from times, but state no units. Costs are those of the default matrix."""
    measures, matrices = draft.measures, model.keys(*_MATRICES)
    measures.legs = measure_named(matrix_key) if matrix_key else SOME_DISTANCE
    measures.vehicle_cost = measure_named(matrices[0]) if matrices else SOME_DISTANCE
    measures.max_distance, measures.service_times = SOME_DISTANCE, SOME_TIME


def _count_nodes(model: _Model, demands: str | None, matrix: FloatArray | None, locations: str | None) -> int:
    if matrix is not None:
        return len(matrix)
    key = demands or locations or model.keys(*_MATRICES)[0]
    values = model.document[key]
    return len(values if isinstance(values, dict) else fields.items(values, model.place(key)))


def _node_list(model: _Model, key: str, nodes: int) -> list[Any]:
    values = model.document[key]
    if isinstance(values, dict):  # keyed like the matrix
        labels = model.labels or list(map(str, range(nodes)))
        for label in sorted(values.keys() ^ set(labels))[:1]:
            raise InputError(f"{model.place(key)} and the matrix do not both have {quoted(label)}.")
        return [values[label] for label in labels]
    if len(fields.items(values, model.place(key))) != nodes:
        raise InputError(
            f"{model.place(key)} has {len(values)} entries, but there are {nodes} nodes with the depot."
        )
    return list(values)


def _node_values(model: _Model, key: str, nodes: int, *, signed: bool = False) -> FloatArray:
    values = enumerate(_node_list(model, key, nodes))
    return np.array([fields.number(value, f"{model.place(key)}[{n}]", signed=signed) for n, value in values])


def _depot(model: _Model, nodes: int) -> int:
    """`starts` and `ends` may give each vehicle's depot in place of `depot`."""
    found = [model.take("starts"), model.take("ends"), model.take("depot", "depotindex")]
    keys = [key for key in found if key]
    depots = {model.node(value, key) for key in keys for value in model.vehicle_values(key)}
    if len(depots) > 1:
        raise InputError(
            f"{model.source}: {' and '.join(keys)}: there is more than one depot, which is not "
            "supported. For routes that end at their last customer, keep one depot and use --open."
        )
    depot = depots.pop() if depots else 0
    if depot >= nodes:
        raise InputError(
            f"{model.source}: the depot is node {depot}, but there are {nodes} nodes, counted from 0."
        )
    return depot


def _read_locations(model: _Model, key: str | None, draft: Draft, *, needed: bool) -> None:
    """Locations may be pairs, objects with a latitude and a longitude, or names."""
    if key is None:
        if needed:
            raise InputError(f'{model.source}: there is neither a "distance_matrix" nor "locations".')
        return
    locations, place = _node_list(model, key, len(draft.demands)), model.place(key)
    if not needed and all(isinstance(location, str) for location in locations):
        draft.names = locations
    elif all(isinstance(location, dict) for location in locations):
        points = [{name[:3].lower(): value for name, value in location.items()} for location in locations]
        draft.coordinates = np.array(
            [fields.degrees(p.get("lat"), p.get("lon", p.get("lng")), place) for p in points]
        )
        draft.metric = "great-circle"
        for location in locations:
            fields.check_other_keys(location, (), place)
    elif all(isinstance(location, list) and len(location) == 2 for location in locations):
        draft.coordinates = np.array(
            [[fields.number(x, place, signed=True) for x in pair] for pair in locations]
        )
        if needed:
            draft.warnings.append(
                f"{place}: there is no matrix, so distances are exact straight lines on a plane."
            )
    else:
        raise InputError(f'{place} must be pairs of coordinates, or objects with "lat" and "lon".')


def _read_fleet(model: _Model, draft: Draft) -> None:
    if key := model.take(*_VEHICLES):
        draft.vehicles = fields.whole_number(model.document[key], model.place(key))
        draft.origins["vehicles"] = model.place(key)
    if keys := model.keys(*_CAPACITIES):
        capacities = [value for key in keys for value in model.vehicle_values(key)]
        draft.capacity = fields.number(
            fields.shared_value(capacities, model.place(keys[0])), model.place(keys[0])
        )
        if isinstance(listed := model.document[keys[0]], list):
            if draft.vehicles not in (None, len(listed)) and len(listed) > 1:
                raise InputError(
                    f"{model.place(keys[0])} has {len(listed)} entries for {draft.vehicles} vehicles."
                )
            draft.vehicles = len(listed) if draft.vehicles is None else draft.vehicles
    if key := model.take(*_MAX_DISTANCE):
        draft.max_distance = fields.limit(model.fleet_value(key), model.place(key))
        draft.origins["max_distance"] = model.place(key)
    if key := model.take(*_FIXED_COSTS):
        draft.vehicle_cost = fields.number(model.fleet_value(key), model.place(key))
        draft.origins["vehicle_cost"] = model.place(key)


def _read_service_times(model: _Model, draft: Draft) -> None:
    """A limit on distance does not count time, so beside one the service times stay unused."""
    key = None if draft.max_distance else model.take(*_SERVICE_TIMES)
    if key and isinstance(model.document[key], list | dict):
        draft.service_times = _node_values(model, key, len(draft.demands))
    elif key:
        draft.service_times = np.full(
            len(draft.demands), fields.number(model.document[key], model.place(key))
        )
