"""Demands that a data set stores as shares of the capacity, as models take them."""

from dataclasses import replace

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.data_set import DataSet

LARGEST_SHARE = 1 + 1e-6  # a full load, after rounding to single precision
_IMPLAUSIBLE_ROUTE = 100  # customers


def looks_like_shares(data_set: DataSet) -> bool:
    """Whether the demands are fractions of 1, and so small that the capacity would hardly matter."""
    demands, capacities = data_set.demands, data_set.capacities
    if demands.max() > LARGEST_SHARE or capacities.min() <= 1 or (demands == np.floor(demands)).all():
        return False
    totals = np.add.reduceat(demands, data_set.starts[:-1])
    long_routes = np.maximum(data_set.customers / _IMPLAUSIBLE_ROUTE, 1)
    return bool((totals <= capacities * long_routes).all())


def with_shares_multiplied_out(data_set: DataSet, source: str) -> DataSet:
    """RL4CO's generator divides the demands by the capacity, and yet saves that capacity beside them."""
    if not looks_like_shares(data_set):
        return data_set
    warning = (
        f"{source}: the demands are read as shares of the capacity, since none is above 1 and a vehicle "
        "would hardly ever be full. If they are amounts, multiply them and the capacity by 1000."
    )
    scaled = with_capacities(data_set, data_set.demands, data_set.capacities)
    return replace(scaled, warnings=(*data_set.warnings, warning))


def with_capacities(data_set: DataSet, shares: FloatArray, capacities: FloatArray) -> DataSet:
    """The set with these capacities, and with demands that are these shares of them."""
    room = np.repeat(capacities, data_set.customers + 1)
    amounts = shares * room
    if (np.abs(amounts - amounts.round()) <= np.maximum(1e-4, 2e-7 * amounts)).all():
        amounts = amounts.round()
    elif np.array_equal(shares, shares.astype(np.float32)):
        # In single precision again, they keep the allowance for its rounding when loads are added up.
        amounts = amounts.astype(np.float32).astype(np.float64)
    return replace(data_set, demands=np.minimum(amounts, room), capacities=capacities)
