"""The arrays in which multi-task sets state their route rules. Each rule is kept, or refused by name.

RouteFinder saves every such array in every set, and fills those of the other variants with neutral values.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray, as_floats
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, quoted


class _Unsupported(NamedTuple):
    rule: str
    keys: tuple[str, ...]
    is_neutral: Callable[[FloatArray], object] = lambda values: False


def _are_always_open(windows: FloatArray) -> object:
    return windows.shape[-1:] == (2,) and not windows[..., 0].any() and (windows[..., 1] == np.inf).all()


_UNSUPPORTED = (
    _Unsupported("time windows", ("time_windows", "time_window", "window"), _are_always_open),
    _Unsupported("time windows", ("tw_start", "node_earlyTW"), lambda starts: not starts.any()),
    _Unsupported(
        "time windows", ("tw_end", "node_lateTW"), lambda ends: not ends.any() or (ends == np.inf).all()
    ),
    _Unsupported("backhauls", ("demand_backhaul",), lambda amounts: not amounts.any()),
    _Unsupported("pickups", ("is_pickup",), lambda flags: not flags.any()),
    _Unsupported("several depots", ("num_depots",), lambda counts: (counts == 1).all()),
    _Unsupported("prizes", ("prize",)),
    _Unsupported("distance matrices", ("dist_matrices", "distance_matrix", "cost_matrix")),
)
_LIMIT_KEYS = ("distance_limit", "route_limit", "route_length_limit")
_OPEN_KEYS = ("open_route", "route_open")
# These count only towards windows and backhauls.
_IDLE_KEYS = ("service_time", "node_serviceTime", "speed", "backhaul_class")
RULE_KEYS = (*(key for each in _UNSUPPORTED for key in each.keys), *_LIMIT_KEYS, *_OPEN_KEYS, *_IDLE_KEYS)


def find_array(arrays: Mapping[Any, Any], keys: tuple[str, ...], source: str) -> FloatArray | None:
    """The numbers under the first of these keys."""
    key = next((key for key in keys if key in arrays), None)
    if key is None:
        return None
    value = arrays[key]
    try:
        return as_floats(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{source}: {quoted(key)} must be an array of numbers.") from None


def refuse_unsupported_rules(arrays: Mapping[Any, Any], source: str) -> None:
    for rule, keys, is_neutral in _UNSUPPORTED:
        for key in keys:
            if (values := find_array(arrays, (key,), source)) is not None and not is_neutral(values):
                raise InputError(
                    f"{source}: it has the array {key!r}, but {rule} are not supported in a data set."
                )


def refuse_backhauls(demands: FloatArray, place: str) -> None:
    if demands.min(initial=0) < 0:
        raise InputError(
            f"{place}: a negative demand marks a backhaul, but backhauls are not supported in a data set."
        )


def with_route_rules(data_set: DataSet, arrays: Mapping[Any, Any], source: str) -> DataSet:
    limits = _one_for_each(arrays, _LIMIT_KEYS, len(data_set), source)
    if limits is not None:
        data_set = with_length_limits(data_set, limits, source)
    are_open = _one_for_each(arrays, _OPEN_KEYS, len(data_set), source)
    if are_open is not None and are_open.any():
        data_set = replace(data_set, open_routes=are_open != 0)
    service = find_array(arrays, _IDLE_KEYS[:2], source)
    if service is not None and service.any():
        warning = f"{source}: the service times are left out, since they count only towards time windows."
        data_set = replace(data_set, warnings=(*data_set.warnings, warning))
    return data_set


def with_length_limits(data_set: DataSet, limits: FloatArray, source: str) -> DataSet:
    """Some sets write "no limit" as infinity, and others as 0."""
    if not (sound := limits >= 0).all():
        raise InputError(f"{source}#{sound.argmin()}: the route length limit must be a number above 0.")
    limits = np.where(limits == 0, np.inf, limits)
    return data_set if (limits == np.inf).all() else replace(data_set, max_distances=limits)


def _one_for_each(
    arrays: Mapping[Any, Any], keys: tuple[str, ...], count: int, source: str
) -> FloatArray | None:
    """An array may have one value for the whole set, or repeat an instance's value for each of its nodes."""
    values = find_array(arrays, keys, source)
    if values is None:
        return None
    if values.size == 1:
        return np.full(count, values.item())
    if values.size and len(values) == count:
        rows = values.reshape(count, -1)
        if np.array_equal(rows.min(axis=1), rows.max(axis=1), equal_nan=True):
            return rows[:, 0]
    key = next(key for key in keys if key in arrays)
    raise InputError(f"{source}: {key!r} must have one value for each of {counted(count, 'instance')}.")
