"""Reading the `data` dictionary of OR-Tools' routing examples, saved as JSON."""

from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.ortools.data_model import (
    CAPACITIES,
    LOCATIONS,
    MATRICES,
    NAMES,
    VEHICLES,
    DataModel,
    node_list,
    node_values,
    read_matrix,
)
from cvrptui.formats.json_models.ortools.fleet import MAX_DISTANCE, read_vehicles
from cvrptui.formats.json_models.ortools.times import read_times
from cvrptui.formats.listed_fleet import set_fleet
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.units import SOME_DISTANCE, SOME_TIME, measure_named
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions

_PENALTIES = ("penalties", "droppenalties", "penalty", "droppenalty", "prizes")


def is_ortools(document: dict[str, Any]) -> bool:
    keys = set(map(fields.plain_key, document))
    has_geometry = keys & {*MATRICES, *LOCATIONS}
    return bool(has_geometry and keys & {"demands", "depot", *VEHICLES, *CAPACITIES})


def read_ortools(document: dict[str, Any], source: str, options: ProblemOptions) -> Draft:
    model = DataModel(document, source)
    minimised = None if "matrix" in options else _matrix_key(model, options)
    matrix_key = _key_of_legs(model, minimised)
    matrix = read_matrix(model, matrix_key) if matrix_key else None
    locations = model.take(*LOCATIONS)
    demands = model.take("demands", "demand")
    nodes = _count_nodes(model, demands, matrix, locations)
    draft = Draft(
        source,
        np.zeros(nodes) if demands is None else node_values(model, demands, nodes, signed=True),
        [0] * nodes,
        depot=0,
        ids=list(model.labels) or list(map(str, range(nodes))),
        matrix=matrix,
        minimise="distance" if matrix_key == minimised else "time",
        origins={"matrix": source},
    )
    _read_locations(model, locations, draft, needed=matrix is None and "matrix" not in options)
    if names := model.take(*NAMES):
        draft.names = list(map(str, node_list(model, names, nodes)))
    if key := model.take(*_PENALTIES):
        draft.prizes = node_values(model, key, nodes)
    _note_measures(model, matrix_key, draft)
    kinds = read_vehicles(model, draft)
    set_fleet(draft, read_times(model, kinds, matrix_key, draft, options))
    if any(kind.max_distance for kind in draft.vehicle_types):
        draft.measures.vehicle_types = SOME_DISTANCE
    draft.warnings += fields.unused_key_warnings(model.unused_keys(), source)
    if demands is None:
        fields.do_without_demands(draft, options, 'there are no "demands"')
    return draft


def _matrix_key(model: DataModel, options: ProblemOptions) -> str | None:
    """The examples minimise `distance_matrix`, so that is the default among several."""
    keys = model.keys(*MATRICES)
    if not keys:
        return None
    key = keys[choose_measure(keys, {"distance": keys[0], **options.get("columns", {})}, model.source)]
    model.used.add(key)
    return key


def _key_of_legs(model: DataModel, minimised: str | None) -> str | None:
    """Under a limit on the distance, the legs stay distances even if the time is minimised."""
    if minimised is None or measure_named(minimised).kind != "time" or not model.keys(*MAX_DISTANCE):
        return minimised
    return model.take("distancematrix", "distances") or minimised


def _note_measures(model: DataModel, matrix_key: str | None, draft: Draft) -> None:
    """The keys tell distances from times, but state no units. Costs are those of the default matrix."""
    measures, matrices = draft.measures, model.keys(*MATRICES)
    measures.legs = measure_named(matrix_key) if matrix_key else SOME_DISTANCE
    measures.vehicle_cost = measure_named(matrices[0]) if matrices else SOME_DISTANCE
    measures.max_distance, measures.service_times = SOME_DISTANCE, SOME_TIME


def _count_nodes(
    model: DataModel, demands: str | None, matrix: FloatArray | None, locations: str | None
) -> int:
    if matrix is not None:
        return len(matrix)
    key = demands or locations or model.keys(*MATRICES)[0]
    values = model.document[key]
    return len(values if isinstance(values, dict) else fields.items(values, model.place(key)))


def _read_locations(model: DataModel, key: str | None, draft: Draft, *, needed: bool) -> None:
    """Locations may be pairs, objects with a latitude and a longitude, or names."""
    if key is None:
        if needed:
            raise InputError(f'{model.source}: there is neither a "distance_matrix" nor "locations".')
        return
    locations, place = node_list(model, key, len(draft.demands)), model.place(key)
    if not needed and all(isinstance(location, str) for location in locations):
        draft.names = list(locations)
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
