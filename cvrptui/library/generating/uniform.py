"""The test sets of Kool, van Hoof and Welling (2019): uniform points in the unit square, demands from 1 to 9.

The published sets come out bit for bit only with numpy's legacy generator, and with the draws in this order.
"""

import numpy as np

from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import list_briefly

# By the number of customers. The first four are Kool et al.'s, and the last is that of Luo et al. (2023).
# For other sizes, papers disagree.
_USUAL_CAPACITIES = {10: 20, 20: 30, 50: 40, 100: 50, 500: 100}
_LARGEST_DEMAND = 9


def generate_set(customers: int, count: int, seed: int, name: str, capacity: float | None = None) -> DataSet:
    if seed >= 2**32:
        raise InputError(f"the seed of the recipe uniform must be below 2^32, not {seed}.")
    if capacity is None and customers not in _USUAL_CAPACITIES:
        raise InputError(
            f"there is no usual capacity for {customers} customers, only for "
            f"{list_briefly(map(str, _USUAL_CAPACITIES))}. Give one with --capacity (in Python: capacity)."
        )
    if capacity is not None and not capacity >= _LARGEST_DEMAND:
        raise InputError(
            f"the capacity must be at least the largest demand, {_LARGEST_DEMAND}, not {capacity:g}."
        )
    random = np.random.RandomState(seed)
    depots = random.uniform(size=(count, 1, 2))
    points = np.concatenate([depots, random.uniform(size=(count, customers, 2))], axis=1)
    demands = random.randint(1, _LARGEST_DEMAND + 1, size=(count, customers))
    return DataSet.from_arrays(points, demands, capacity or _USUAL_CAPACITIES[customers], name=name)
