"""The forms of RL4CO and BQ-NCO: an array for each part of the data, with a row for each instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cvrptui.problem.arrays import FloatArray, as_floats
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted, quoted_list

COORDINATE_KEYS = ("locs", "coords", "loc")
_DEMAND_KEYS = ("demand", "demands")
_CAPACITY_KEYS = ("capacity", "capacities", "vehicle_capacity")
_COST_KEYS = ("tour_lens", "cost", "costs")
# Arrays of richer problems. To leave them out would be to solve another problem without saying so.
_UNSUPPORTED = {
    "time_windows": "time windows",
    "demand_backhaul": "backhauls",
    "distance_limit": "length limits in the file",
    "open_route": "open routes in the file",
    "prize": "prizes",
    "dist_matrices": "distance matrices in a data set",
    "distance_matrix": "distance matrices in a data set",
}


def from_named_arrays(arrays: Mapping[Any, Any], name: str, source: str) -> DataSet:
    for key, feature in _UNSUPPORTED.items():
        if key in arrays:
            raise InputError(f"{source}: it has the array {key!r}, but {feature} are not supported.")
    points, demands = (_find(arrays, keys, source) for keys in (COORDINATE_KEYS, _DEMAND_KEYS))
    if points is None or demands is None:
        raise InputError(
            f"{source}: a data set needs the arrays 'depot', 'locs' and 'demand', or 'coords' and 'demands'. "
            f"This file has {quoted_list(map(str, arrays)) or 'none'}."
        )
    if points.ndim != 3 or points.shape[2] != 2:
        raise InputError(
            f"{source}: the coordinates must have the shape (instances, nodes, 2), not {points.shape}."
        )
    if (depots := _find(arrays, ("depot",), source)) is not None:
        if depots.shape not in ((len(points), 2), (len(points), 1, 2)):
            raise InputError(f"{source}: 'depot' must have the shape {(len(points), 2)}, not {depots.shape}.")
        points = np.concatenate([depots.reshape(-1, 1, 2), points], axis=1)
    elif _ends_at_depot(points, demands):
        points, demands = points[:, :-1], demands[:, :-1]
    capacities = _find(arrays, _CAPACITY_KEYS, source)
    if capacities is None and demands.max(initial=0) > 1 + 1e-6:
        raise InputError(
            f"{source}: there is no array 'capacity', so demands must be shares of 1, but the largest is "
            f"{demands.max():g}. Save the capacity with them."
        )
    data_set = DataSet.from_arrays(
        points,
        demands,
        1.0 if capacities is None else capacities,
        costs=_find(arrays, _COST_KEYS, source),
        name=name,
    )
    return _with_own_tours(_with_shares_multiplied_out(data_set, source), arrays)


def to_named_arrays(data_set: DataSet, source: str) -> dict[str, Any]:
    """RL4CO's form, in double precision so that nothing is lost."""
    if np.ptp(data_set.customers):
        raise InputError(f"{source}: an .npz file needs instances of one size. Save these as a .pkl file.")
    points = data_set.coordinates.reshape(len(data_set), -1, 2)
    return {
        "depot": points[:, 0],
        "locs": points[:, 1:],
        "demand": data_set.demands.reshape(len(data_set), -1)[:, 1:],
        "capacity": data_set.capacities,
    }


def _find(arrays: Mapping[Any, Any], keys: tuple[str, ...], source: str) -> FloatArray | None:
    key = next((key for key in keys if key in arrays), None)
    if key is None:
        return None
    value = arrays[key]
    try:
        return as_floats(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{source}: {quoted(key)} must be an array of numbers.") from None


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


def _with_shares_multiplied_out(data_set: DataSet, source: str) -> DataSet:
    """RL4CO's generator divides the demands by the capacity, and yet saves that capacity beside them."""
    shares, capacities = data_set.demands, data_set.capacities
    if shares.max() > 1 or capacities.min() <= 1 or (shares == np.floor(shares)).all():
        return data_set
    demands = shares * np.repeat(capacities, data_set.customers + 1)
    one_vehicle_suffices = (np.add.reduceat(shares, data_set.starts[:-1]) <= capacities).all()
    if not one_vehicle_suffices or np.abs(demands - demands.round()).max() > 1e-4:
        return data_set
    warning = (
        f"{source}: the demands are read as shares of the capacity, since otherwise one vehicle would serve "
        "every instance."
    )
    return replace(data_set, demands=demands.round(), warnings=(warning,))
