"""The forms of RL4CO, RouteFinder, BQ-NCO, L2D and POMO: named arrays, with a row for each instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cvrptui.formats.data_sets.rule_arrays import (
    RULE_KEYS,
    find_array,
    refuse_backhauls,
    refuse_unsupported_rules,
    with_route_rules,
)
from cvrptui.formats.data_sets.shares import LARGEST_SHARE, with_capacities, with_shares_multiplied_out
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted_list

_COORDINATE_KEYS = ("locs", "coords", "loc", "nodes", "node_xy", "depot_node_xy")
_DEPOT_KEYS = ("depot", "depot_xy")
_DEMAND_KEYS = ("demand", "demands", "demand_linehaul", "node_demand", "depot_node_demand")
_CAPACITY_KEYS = ("capacity", "capacities", "vehicle_capacity")
_COST_KEYS = ("tour_lens", "cost", "costs")
_UNSCALED_CAPACITY_KEYS = ("capacity_original",)
# Solutions and their statistics, which say nothing about the problem.
_SOLUTION_KEYS = ("tours", "routes", "dists", "times", "via_depots", "reorder")
_KNOWN_KEYS = {
    *_COORDINATE_KEYS,
    *_DEPOT_KEYS,
    *_DEMAND_KEYS,
    *_CAPACITY_KEYS,
    *_UNSCALED_CAPACITY_KEYS,
    *_COST_KEYS,
    *_SOLUTION_KEYS,
    *RULE_KEYS,
}


def from_named_arrays(arrays: Mapping[Any, Any], name: str, source: str) -> DataSet:
    refuse_unsupported_rules(arrays, source)
    points, demands = (find_array(arrays, keys, source) for keys in (_COORDINATE_KEYS, _DEMAND_KEYS))
    if points is None or demands is None:
        raise InputError(
            f"{source}: a data set needs the arrays 'depot', 'locs' and 'demand', or 'coords' and 'demands'. "
            f"This file has {quoted_list(map(str, arrays)) or 'none'}."
        )
    if points.ndim != 3 or points.shape[2] != 2:
        raise InputError(
            f"{source}: the coordinates must have the shape (instances, nodes, 2), not {points.shape}."
        )
    refuse_backhauls(demands, source)
    if (depots := find_array(arrays, _DEPOT_KEYS, source)) is not None:
        if depots.ndim == 3 and depots.shape[1] > 1 and depots.shape[2] == 2:
            raise InputError(f"{source}: an instance has several depots, which a data set cannot have.")
        if depots.shape not in ((len(points), 2), (len(points), 1, 2)):
            raise InputError(
                f"{source}: the depots must have the shape {(len(points), 2)}, not {depots.shape}."
            )
        points = np.concatenate([depots.reshape(-1, 1, 2), points], axis=1)
    elif _ends_at_depot(points, demands):
        points, demands = points[:, :-1], demands[:, :-1]
    capacities = find_array(arrays, _CAPACITY_KEYS, source)
    if capacities is None and demands.max(initial=0) > LARGEST_SHARE:
        raise InputError(
            f"{source}: there is no array 'capacity', so demands must be shares of 1, but the largest is "
            f"{demands.max():g}. Save the capacity with them."
        )
    data_set = DataSet.from_arrays(
        points,
        demands,
        1.0 if capacities is None else capacities,
        costs=find_array(arrays, _COST_KEYS, source),
        name=name,
    )
    if unknown := [str(key) for key in arrays if key not in _KNOWN_KEYS]:
        warning = f"{source}: these arrays are not used, nor any rule in them: {quoted_list(unknown)}."
        data_set = replace(data_set, warnings=(warning,))
    data_set = with_route_rules(_with_amounts(data_set, arrays, source), arrays, source)
    return _with_own_tours(data_set, arrays)


def to_named_arrays(data_set: DataSet, source: str, float32: bool = False) -> dict[str, Any]:
    """RL4CO's form. Double precision loses nothing, but RL4CO's models run only on `float32`."""
    if np.ptp(data_set.customers):
        raise InputError(f"{source}: an .npz file needs instances of one size. Save these as a .pkl file.")
    if float32:
        data_set = in_single_precision(data_set, source)
    points = data_set.coordinates.reshape(len(data_set), -1, 2)
    arrays = {
        "depot": points[:, 0],
        "locs": points[:, 1:],
        "demand": data_set.demands.reshape(len(data_set), -1)[:, 1:],
        "capacity": data_set.capacities,
    }
    return {key: array.astype(np.float32) for key, array in arrays.items()} if float32 else arrays


def in_single_precision(data_set: DataSet, source: str) -> DataSet:
    if data_set.capacities.max() > 2**24:
        raise InputError(f"{source}: float32 would round loads above 16,777,216. Save these without it.")
    rounded: dict[str, Any] = {
        name: getattr(data_set, name).astype(np.float32) for name in ("coordinates", "demands", "capacities")
    }
    return replace(data_set, **rounded)


def _with_amounts(data_set: DataSet, arrays: Mapping[Any, Any], source: str) -> DataSet:
    """RouteFinder states the capacity that it has divided by. In other files, shares can only be guessed."""
    unscaled = find_array(arrays, _UNSCALED_CAPACITY_KEYS, source)
    if unscaled is None:
        return with_shares_multiplied_out(data_set, source)
    if unscaled.size != len(data_set) or not ((unscaled > 0) & np.isfinite(unscaled)).all():
        raise InputError(f"{source}: 'capacity_original' must have a number above 0 for each instance.")
    shares = data_set.demands / np.repeat(data_set.capacities, data_set.customers + 1)
    return with_capacities(data_set, shares, unscaled.ravel())


def _with_own_tours(data_set: DataSet, arrays: Mapping[Any, Any]) -> DataSet:
    """Labels have padded giant tours beside the instances."""
    tours: Any = arrays.get("tours")
    if (
        not isinstance(tours, np.ndarray)
        or tours.dtype.kind not in "iu"
        or tours.shape[:-1] != (len(data_set),)
    ):
        return data_set
    return replace(data_set, tours=list(np.maximum(tours, 0)))


def _ends_at_depot(points: FloatArray, demands: FloatArray) -> bool:
    """BQ-NCO repeats the depot as the last node."""
    if points.shape[1] < 2 or demands.shape != points.shape[:2]:
        return False
    return np.array_equal(points[:, 0], points[:, -1]) and not demands[:, -1].any()
