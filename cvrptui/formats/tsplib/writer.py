"""Writing TSPLIB's format, in the order and spelling that the strictest readers expect."""

from collections.abc import Iterator

import numpy as np

from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.tsplib.fleet_writer import fleet_keywords, fleet_sections, unstatable_rules
from cvrptui.formats.tsplib.reader import WEIGHT_TYPES
from cvrptui.formats.tsplib.rules import NO_DEADLINE
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.distances import distances
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import file_stem

_NOT_IN_TSPLIB = ("FLOOR_2D", "EXACT_2D", "EXPLICIT")
_FIRST_KEYWORDS = ("CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES")


def format_instance(instance: Instance, command: str = "") -> str:
    """The text of a .vrp file that reads back equal, but for the labels.

    Great-circle distances become a full matrix, and a missing road is written as inf. A rounding that
    TSPLIB cannot name goes in the COMMENT, and so does the cvrptui `command` that made the instance.
    A rule that the format cannot state is refused.
    """
    if rules := unstatable_rules(instance):
        raise InputError(f"{instance.name}: a .vrp file cannot state {' or '.join(rules)}.")
    weight_type = _weight_type(instance)
    lines = list(_header(instance, weight_type, command))
    if weight_type == "EXPLICIT":
        lines += ["EDGE_WEIGHT_SECTION", *map(_format_row, _matrix(instance))]
    if instance.coordinates is not None:
        lines += ["NODE_COORD_SECTION", *_numbered_rows(instance.coordinates)]
    for key, values in _node_sections(instance):
        lines += [key, *_numbered_rows(values.reshape(len(values), -1))]
    for key, rows in fleet_sections(instance):
        lines += [key, *(_format_row(np.array([number, *row])) for number, row in enumerate(rows, start=1))]
    depots = [str(depot.node + 1) for depot in instance.depots]
    return "\n".join([*lines, "DEPOT_SECTION", *depots, "-1", "EOF", ""])


def _node_sections(instance: Instance) -> Iterator[tuple[str, FloatArray]]:
    yield "DEMAND_SECTION", instance.demands
    if instance.pickups is not None:
        yield "BACKHAUL_SECTION", instance.pickups
    if instance.service_times is not None:
        yield "SERVICE_TIME_SECTION", instance.service
    if instance.time_windows is not None:
        yield "TIME_WINDOW_SECTION", np.minimum(instance.time_windows, NO_DEADLINE)
    if instance.release_times is not None:
        yield "RELEASE_TIME_SECTION", instance.release_times
    if instance.prizes is not None:
        yield "PRIZE_SECTION", np.where(np.isinf(instance.prizes), 0, instance.prizes)


def _problem_type(instance: Instance) -> str:
    is_open = not any(vehicle.end for vehicle in instance.vehicle_of_type)
    has_backhauls = instance.pickups_last and instance.pickups is not None
    kind = "O" * is_open + "VRPB" if has_backhauls else "OVRP" if is_open else "CVRP"
    return kind + "TW" * (instance.time_windows is not None)


def _weight_type(instance: Instance) -> str:
    if instance.matrix is not None or instance.coordinates is None:
        return "EXPLICIT"
    fitting = {
        rounding: name
        for name, (metric, rounding, axes) in WEIGHT_TYPES.items()
        if (metric, axes) == (instance.metric, instance.coordinates.shape[1]) and name not in _NOT_IN_TSPLIB
    }
    return fitting.get(instance.rounding) or next(iter(fitting.values()), "EXPLICIT")


def _header(instance: Instance, weight_type: str, command: str) -> Iterator[str]:
    implied = WEIGHT_TYPES[weight_type][:2] == (instance.metric, instance.rounding)
    # Some readers skip exactly three lines, so the COMMENT is always there.
    yield f"NAME : {file_stem(instance.name)}"
    conventions = [] if implied else [f"metric={instance.metric}", f"rounding={instance.rounding}"]
    if instance.has_travel_times and instance.time_windows is None and instance.release_times is None:
        conventions.append("time=distance")
    yield " ".join(["COMMENT : cvrptui", *conventions, *command.split()])
    yield f"TYPE : {_problem_type(instance)}"
    yield f"DIMENSION : {len(instance.demands)}"
    yield f"EDGE_WEIGHT_TYPE : {weight_type}"
    if weight_type == "EXPLICIT":
        yield "EDGE_WEIGHT_FORMAT : FULL_MATRIX"
        if instance.coordinates is not None and instance.coordinates.shape[1] == 3:
            yield "NODE_COORD_TYPE : THREED_COORDS"
    rules = fleet_keywords(instance)
    if instance.service_time and instance.service_times is None:
        rules["SERVICE_TIME"] = instance.service_time
    for key in dict.fromkeys([*filter(rules.__contains__, _FIRST_KEYWORDS), *rules]):
        yield f"{key} : {_format_number(rules[key])}"


def _matrix(instance: Instance) -> FloatArray:
    if instance.matrix is not None:
        return instance.matrix
    if instance.customers >= MAX_MATRIX_NODES:
        raise InputError(
            f"{instance.name}: a .vrp file needs a matrix for {instance.metric} distances, "
            f"and the limit for one is {MAX_MATRIX_NODES:,} nodes."
        )
    nodes = np.arange(len(instance.demands))
    return np.array([distances(instance, "exact", node, nodes) for node in nodes])


def _numbered_rows(rows: FloatArray) -> Iterator[str]:
    columns = [_format_numbers(column) for column in rows.T]
    return map(" ".join, zip(map(str, range(1, len(rows) + 1)), *columns, strict=True))


def _format_row(values: FloatArray) -> str:
    return " ".join(_format_numbers(values))


def _format_numbers(values: FloatArray) -> Iterator[str]:
    whole = np.where(np.isinf(values), 0, values).astype(np.int64)
    return map(str, whole.tolist()) if (whole == values).all() else map(_format_number, values.tolist())


def _format_number(value: float) -> str:
    return repr(value).removesuffix(".0")
