"""Writing TSPLIB's format, in the order and spelling that the strictest readers expect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.tsplib.reader import WEIGHT_TYPES
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import file_stem

_NOT_IN_TSPLIB = ("FLOOR_2D", "EXACT_2D", "EXPLICIT")


def format_instance(instance: Instance, command: str = "") -> str:
    """The text of a .vrp file that reads back equal, but for the labels.

    Great-circle distances become a full matrix, and a missing road is written as inf. A rounding that
    TSPLIB cannot name goes in the COMMENT, and so does the cvrptui `command` that made the instance.
    """
    weight_type = _weight_type(instance)
    lines = list(_header(instance, weight_type, command))
    if weight_type == "EXPLICIT":
        lines += ["EDGE_WEIGHT_SECTION", *map(_format_row, _matrix(instance))]
    if instance.coordinates is not None:
        lines += ["NODE_COORD_SECTION", *_numbered_rows(instance.coordinates)]
    lines += ["DEMAND_SECTION", *_numbered_rows(instance.demands[:, None])]
    if instance.service_times is not None:
        lines += ["SERVICE_TIME_SECTION", *_numbered_rows(instance.service[:, None])]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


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
    yield " ".join(["COMMENT : cvrptui", *conventions, *command.split()])
    yield f"TYPE : {'OVRP' if instance.open_routes else 'CVRP'}"
    yield f"DIMENSION : {instance.customers + 1}"
    yield f"EDGE_WEIGHT_TYPE : {weight_type}"
    if weight_type == "EXPLICIT":
        yield "EDGE_WEIGHT_FORMAT : FULL_MATRIX"
        if instance.coordinates is not None and instance.coordinates.shape[1] == 3:
            yield "NODE_COORD_TYPE : THREED_COORDS"
    yield f"CAPACITY : {_format_number(instance.capacity)}"
    rules = {
        "DISTANCE": instance.max_distance,
        "SERVICE_TIME": instance.service_time if instance.service_times is None else None,
        "VEHICLES": instance.vehicles,
        "VEHICLES_FIXED_COST": instance.vehicle_cost,
        "VEHICLES_MAX_STOPS": instance.max_stops,
    }
    yield from (f"{key} : {_format_number(value)}" for key, value in rules.items() if value)


def _matrix(instance: Instance) -> FloatArray:
    if instance.matrix is not None:
        return instance.matrix
    if instance.customers >= MAX_MATRIX_NODES:
        raise InputError(
            f"{instance.name}: a .vrp file needs a matrix for {instance.metric} distances, "
            f"and the limit for one is {MAX_MATRIX_NODES:,} nodes."
        )
    return Problem(replace(instance, open_routes=False), "exact").matrix()  # with the ways back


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
