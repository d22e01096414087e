"""Reading VROOM's input: jobs, vehicles, and either matrices or coordinates."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom_fleet import FLEET_KEYS, FleetValues, read_fleet_rules, shared_fleet
from cvrptui.formats.matrices.arrays import square_array
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.units import COST, METRES, SECONDS, UNKNOWN
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions

_KEYS = ("jobs", "vehicles", "matrices", "matrix", "options")
_JOB_KEYS = (
    "id", "description", "location", "location_index", "delivery", "amount", "pickup", "service", "setup",
    "skills",
)  # fmt: skip
_VEHICLE_KEYS = (
    "id",
    "description",
    "type",
    "start",
    "start_index",
    "end",
    "end_index",
    "skills",
    *FLEET_KEYS,
)
_MEASURES = {"durations": SECONDS, "distances": METRES, "costs": COST}


class _Entry(NamedTuple):
    """A job or a vehicle, and how a message names it."""

    place: str
    values: dict[str, Any]


def is_vroom(document: dict[str, Any]) -> bool:
    return "vehicles" in document and ("jobs" in document or "shipments" in document)


def read_vroom(document: dict[str, Any], source: str, options: ProblemOptions) -> Draft:
    unused = fields.check_other_keys(document, _KEYS, source)
    vehicles = _entries(document["vehicles"], source, "vehicle")
    jobs = _entries(document.get("jobs"), source, "job")
    for entries, known in ((vehicles, _VEHICLE_KEYS), (jobs, _JOB_KEYS)):
        for place, values in entries:
            unused += fields.check_other_keys(values, known, place)
    _refuse_lacking_skills(jobs, vehicles)
    fleet = shared_fleet([vehicle.values for vehicle in vehicles], source)
    demands, capacity = _loads(jobs, fleet["capacity"], source, options)
    depot, is_open = _depot(vehicles, source)
    nodes = [depot, *jobs]
    draft = Draft(
        source,
        demands,
        list(range(len(nodes))),
        depot=0,
        ids=["Depot", *(str(job.values.get("id", n)) for n, job in enumerate(jobs, start=1))],
        names=[str(node.values.get("description") or "").strip() for node in nodes],
        unit="job",
        capacity=capacity,
        open_routes=is_open,
        vehicles=len(vehicles),
        origins={"matrix": source, "vehicles": f"{source}: vehicles"},
        warnings=fields.unused_key_warnings(unused, source),
    )
    if any(draft.names or ()):
        draft.extra_columns["id"] = list(draft.ids or ())
    _read_distances(document, nodes, fleet, draft, options)
    read_fleet_rules(fleet, draft)
    _read_service_times(nodes, draft)
    return draft


def _entries(value: Any, source: str, kind: str) -> list[_Entry]:
    entries = []
    for position, entry in enumerate(fields.items(value, f"{source}: {kind}s"), start=1):
        place = f"{source}, {kind} {position}"
        entries.append(_Entry(place, fields.record(entry, place)))
    return entries


def _numbers(entry: _Entry, key: str) -> list[float]:
    value, place = entry.values.get(key), f"{entry.place}: {key}"
    return (
        []
        if value is None
        else [fields.number(each, place) for each in (value if isinstance(value, list) else [value])]
    )


def _refuse_lacking_skills(jobs: list[_Entry], vehicles: list[_Entry]) -> None:
    """Skills constrain nothing if every vehicle has all that the jobs need."""
    needed = {skill for job in jobs for skill in _numbers(job, "skills")}
    for vehicle in vehicles:
        if not needed <= set(_numbers(vehicle, "skills")):
            raise fields.unsupported(vehicle.place, "skills that only some vehicles have", "skills")


def _loads(
    jobs: list[_Entry], capacity: Any, source: str, options: ProblemOptions
) -> tuple[FloatArray, float | None]:
    """The demands, the depot's first, and the capacity. An amount is a list, such as [weight, volume]."""
    amounts = [_numbers(job, "delivery") or _numbers(job, "amount") for job in jobs]
    for job in jobs:
        if any(_numbers(job, "pickup")):
            raise fields.unsupported(job.place, "pickups", "pickup")
    if jobs and not any(amounts) and "demand" not in options:
        raise OptionNeededError(
            f'{source}: no job has a "delivery". Give every job the same with --demand 1.', "demand"
        )
    in_use = {dimension for amount in amounts for dimension, value in enumerate(amount) if value}
    if len(in_use) > 1:
        raise InputError(
            f'{source}: "delivery" and "capacity" have several dimensions, such as weight and volume, which '
            "is not supported. Keep the one that limits the routes."
        )
    dimension = in_use.pop() if in_use else 0
    capacities = _numbers(_Entry(source, {"capacity": capacity}), "capacity")[dimension:]
    demands = np.array([0.0, *(sum(amount[dimension : dimension + 1]) for amount in amounts)])
    return demands, capacities[0] if capacities else None


def _depot(vehicles: list[_Entry], source: str) -> tuple[_Entry, bool]:
    """The depot in the form of a job, and whether routes are open, which they are without an end."""

    def terminal(vehicle: _Entry, key: str) -> Any:
        return vehicle.values.get(f"{key}_index", vehicle.values.get(key))

    start = terminal(vehicles[0], "start")
    for vehicle in vehicles:
        if terminal(vehicle, "start") is None:
            raise InputError(
                f'{vehicle.place}: routes without a "start" are not supported. Give it the depot.'
            )
        if terminal(vehicle, "start") != start or terminal(vehicle, "end") not in (start, None):
            raise InputError(
                f"{vehicle.place}: it starts or ends at another place, and more than one depot is not "
                "supported. "
                'Give all vehicles one "start", and the same "end" or none.'
            )
    is_open = fields.shared_value(
        [terminal(vehicle, "end") is None for vehicle in vehicles], f"{source}: end"
    )
    first = vehicles[0]
    return _Entry(
        first.place,
        {"location": first.values.get("start"), "location_index": first.values.get("start_index")},
    ), is_open


def _read_distances(
    document: dict[str, Any], nodes: list[_Entry], fleet: FleetValues, draft: Draft, options: ProblemOptions
) -> None:
    source = draft.source
    matrices = _profile_matrices(document, fleet["profile"], source)
    has_matrix = bool(matrices) or "matrix" in options
    if not has_matrix or all(node.values.get("location") is not None for node in nodes):
        draft.coordinates, draft.metric = np.array(list(map(_coordinates, nodes))), "great-circle"
    if not has_matrix:
        draft.warnings += fields.great_circle_warnings(source, "VROOM", options)
    elif "matrix" in options:
        if any(node.values.get("location_index") is not None for node in nodes):
            draft.matrix_rows = _location_indices(nodes)
    else:
        names = list(matrices)
        preferred = "costs" if "costs" in names else "distances" if fleet["costs"]["per_km"] else "durations"
        default = preferred if preferred in names else names[0]
        name = names[choose_measure(names, {"distance": default, **options.get("columns", {})}, source)]
        matrix, indices = square_array(matrices[name], f"{source}: {name}"), _location_indices(nodes)
        for node, index in zip(nodes, indices, strict=True):
            if index >= len(matrix):
                raise InputError(
                    f"{node.place}: the index is {index}, but the matrix has {len(matrix)} rows, from 0."
                )
        draft.matrix, draft.measures.legs = matrix[np.ix_(indices, indices)], _MEASURES.get(name, UNKNOWN)


def _location_indices(nodes: list[_Entry]) -> list[int]:
    return [
        fields.whole_number(node.values.get("location_index"), f"{node.place}: the location's index")
        for node in nodes
    ]


def _profile_matrices(document: dict[str, Any], profile: Any, source: str) -> dict[str, Any]:
    if not document.get("matrices"):
        return {"durations": document["matrix"]} if document.get("matrix") else {}  # the older form
    by_profile, name = fields.record(document["matrices"], f"{source}: matrices"), str(profile)
    return fields.record(by_profile.get(name), f"{source}: matrices.{name[:60]}")


def _coordinates(node: _Entry) -> list[float]:
    location = node.values.get("location")
    if not isinstance(location, list) or len(location) != 2:
        raise InputError(f"{node.place}: without a matrix, its place must be given as [longitude, latitude].")
    return fields.degrees(location[1], location[0], node.place)


def _read_service_times(nodes: list[_Entry], draft: Draft) -> None:
    """VROOM's own limits count only travel. Service times are kept for a limit that the user may add."""
    setups = np.array([sum(_numbers(node, "setup")) for node in nodes], dtype=float)
    times = setups + [sum(_numbers(node, "service")) for node in nodes]
    if not times.any():
        return
    if draft.max_distance is not None:
        draft.warnings.append(f"{draft.source}: the service times are ignored, since no limit counts them.")
        return
    draft.service_times, draft.measures.service_times, draft.service_needs_times = times, SECONDS, True
    places = [str(_either(node.values, "location_index", "location")) for node in nodes]
    visits = Counter(places)
    for node in [node for node in np.flatnonzero(setups).tolist() if visits[places[node]] > 1][:1]:
        draft.warnings.append(
            f"{draft.place(node)}: setup is counted for every job, whereas VROOM counts it once for "
            "consecutive jobs at one place. A limit may therefore be reached sooner. Join such jobs into one."
        )


def _either(values: dict[str, Any], key: str, other_key: str) -> Any:
    return values.get(other_key) if values.get(key) is None else values[key]
