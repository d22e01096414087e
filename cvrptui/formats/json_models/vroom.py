"""Reading VROOM's input: jobs, vehicles, and either matrices or coordinates."""

from typing import Any, NamedTuple

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.matrices.arrays import square_array
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions

_KEYS = ("jobs", "vehicles", "matrices", "matrix", "options")
_JOB_KEYS = (
    "id", "description", "location", "location_index", "delivery", "amount", "pickup", "service", "setup",
    "skills",
)  # fmt: skip
# All vehicles must agree on these.
_FLEET_KEYS = (
    "capacity", "profile", "costs", "speed_factor", "max_tasks", "max_travel_time", "max_distance",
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
    *_FLEET_KEYS,
)

_SECONDS_PER_HOUR, _METRES_PER_KM = 3600, 1000
_LIMITED_MEASURE = {"max_travel_time": "durations", "max_distance": "distances"}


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
    fleet = {
        key: fields.shared_value([vehicle.values.get(key) for vehicle in vehicles], f"{source}: {key}")
        for key in _FLEET_KEYS
    }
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
    measure = _read_distances(document, nodes, fleet, draft, options)
    _read_route_rules(nodes, fleet, measure, draft)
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
            "is "
            "not supported. Keep the one that limits the routes."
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
    document: dict[str, Any],
    nodes: list[_Entry],
    fleet: dict[str, Any],
    draft: Draft,
    options: ProblemOptions,
) -> str:
    """Returns what the distances measure: "durations", "distances" (metres), "costs" or "kilometres"."""
    source, columns = draft.source, options.get("columns", {})
    matrices = _profile_matrices(document, fleet["profile"], source)
    has_matrix = bool(matrices) or "matrix" in options
    if not has_matrix or all(node.values.get("location") is not None for node in nodes):
        draft.coordinates, draft.metric = np.array(list(map(_coordinates, nodes))), "great-circle"
    if not has_matrix:
        draft.warnings += fields.great_circle_warnings(source, "VROOM", options)
        return "kilometres"
    preferred = (
        "costs" if "costs" in matrices else "distances" if _rates(fleet, source)["distances"] else "durations"
    )
    if "matrix" in options:
        if any(node.values.get("location_index") is not None for node in nodes):
            draft.matrix_rows = _location_indices(nodes)
        return "distances" if columns.get("distance", "").lower().startswith("distance") else preferred
    names = list(matrices)
    default = preferred if names[1:] else names[0]
    measure = names[choose_measure(names, {"distance": default, **columns}, source)]
    matrix, indices = square_array(matrices[measure], f"{source}: {measure}"), _location_indices(nodes)
    for node, index in zip(nodes, indices, strict=True):
        if index >= len(matrix):
            raise InputError(
                f"{node.place}: the index is {index}, but the matrix has {len(matrix)} rows, from 0."
            )
    draft.matrix = matrix[np.ix_(indices, indices)]
    return measure


def _location_indices(nodes: list[_Entry]) -> list[int]:
    return [
        fields.whole_number(node.values.get("location_index"), f"{node.place}: the location's index")
        for node in nodes
    ]


def _profile_matrices(document: dict[str, Any], profile: Any, source: str) -> dict[str, Any]:
    if not document.get("matrices"):
        return {"durations": document["matrix"]} if document.get("matrix") else {}  # the older form
    by_profile, name = fields.record(document["matrices"], f"{source}: matrices"), str(profile or "car")
    return fields.record(by_profile.get(name), f"{source}: matrices.{name[:60]}")


def _coordinates(node: _Entry) -> list[float]:
    location = node.values.get("location")
    if not isinstance(location, list) or len(location) != 2:
        raise InputError(f"{node.place}: without a matrix, its place must be given as [longitude, latitude].")
    return fields.degrees(location[1], location[0], node.place)


def _rates(fleet: dict[str, Any], source: str) -> dict[str, float]:
    """What a vehicle costs ("fixed"), and what one unit of each measure costs."""
    costs = fields.record(fleet["costs"] or {}, f"{source}: costs")
    fixed, per_hour, per_km, per_task_hour = (
        fields.number(costs.get(key, default), f"{source}: costs.{key}")
        for key, default in (
            ("fixed", 0),
            ("per_hour", _SECONDS_PER_HOUR),
            ("per_km", 0),
            ("per_task_hour", 0),
        )
    )
    if (per_hour and per_km) or per_task_hour:
        raise InputError(
            f'{source}: "costs" that add up several measures are not supported. Keep either "per_hour" or '
            '"per_km", and set the other rates to 0.'
        )
    rates = {"durations": per_hour / _SECONDS_PER_HOUR, "distances": per_km / _METRES_PER_KM}
    return {"fixed": fixed, "costs": 1, "kilometres": per_km, **rates}


def _read_route_rules(nodes: list[_Entry], fleet: dict[str, Any], measure: str, draft: Draft) -> None:
    """A rule is taken over only if it can be stated in the unit of the distances."""
    source, rates = draft.source, _rates(fleet, draft.source)
    if fleet["speed_factor"] not in (None, 1):
        raise fields.unsupported(source, "speed factors", "speed_factor")
    if max_tasks := fields.limit(fleet["max_tasks"], f"{source}: max_tasks"):
        draft.max_stops = int(max_tasks)
    if rates["fixed"]:
        if not rates.get(measure):
            raise _in_another_unit(source, "costs.fixed", measure, "--vehicle-cost")
        draft.vehicle_cost = rates["fixed"] / rates[measure]
    for key, limited_measure in _LIMITED_MEASURE.items():
        if (limit := fields.limit(fleet[key], f"{source}: {key}")) is None:
            continue
        if (key, measure) == ("max_distance", "kilometres"):
            limit /= _METRES_PER_KM
        elif measure != limited_measure:
            raise _in_another_unit(source, key, measure, "--max-distance")
        draft.max_distance, draft.origins["max_distance"] = limit, f"{source}: {key}"
    # VROOM's own limits count only travel. Service times are kept for a limit that the user may add.
    times = np.array(
        [sum(_numbers(node, "service") + _numbers(node, "setup")) for node in nodes], dtype=float
    )
    if times.any() and draft.max_distance is None and measure == "durations":
        draft.service_times = times
    elif times.any():
        draft.warnings.append(f"{source}: the service times are ignored, since no limit counts them.")


def _in_another_unit(source: str, key: str, measure: str, flag: str) -> InputError:
    return InputError(
        f"{source}: {key} is not supported here, since the routes are measured in {measure}, which is "
        f"another unit. Remove it, and use {flag} in that unit."
    )
