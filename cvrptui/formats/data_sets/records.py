"""The form of Kool et al. (2019): a list with one (depot, customers, demands, capacity) for each instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cvrptui.problem.arrays import FloatArray, as_floats
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted

_FORM = "(depot, customers, demands, capacity)"


def from_records(records: Sequence[Any], name: str, source: str) -> DataSet:
    sizes = [_count_customers(record, f"{source}#{index}") + 1 for index, record in enumerate(records)]
    starts = np.cumsum([0, *sizes])
    coordinates, demands = np.empty((starts[-1], 2)), np.zeros(starts[-1])
    capacities = np.empty(len(records))
    for index, (depot, customers, amounts, capacity) in enumerate(records):
        place, first, count = f"{source}#{index}", int(starts[index]), sizes[index] - 1
        end = first + count + 1
        coordinates[first] = _numbers(depot, [(2,), (1, 2)], f"{place}: the depot", "x and y")
        if count:
            coordinates[first + 1 : end] = _numbers(
                customers, [(count, 2)], f"{place}: the customers", "pairs of x and y"
            )
        given = _numbers(amounts, [(count,), (count + 1,)], f"{place}: the demands", counted(count, "number"))
        demands[end - len(given) : end] = given
        capacities[index] = _numbers(capacity, [(), (1,)], f"{place}: the capacity", "a number").item()
    return DataSet(name, coordinates, demands, starts, capacities)


def to_records(data_set: DataSet) -> Iterator[tuple[Any, ...]]:
    """In plain lists, which any version of Python and numpy loads."""
    for index, capacity in enumerate(data_set.capacities.tolist()):
        first, end = data_set.starts[index : index + 2]
        depot, *customers = data_set.coordinates[first:end].tolist()
        demands = data_set.demands[first + 1 : end]
        whole = (demands == np.floor(demands)).all()
        yield depot, customers, (demands.astype(int) if whole else demands).tolist(), capacity


def _count_customers(record: Any, place: str) -> int:
    if not isinstance(record, list | tuple):
        raise InputError(f"{place}: an instance must be {_FORM}, not of the type {type(record).__name__}.")
    if len(record) != 4:
        further = " Further rules, such as time windows, are not supported." if 4 < len(record) < 10 else ""
        raise InputError(
            f"{place}: an instance must be {_FORM}, but this has {counted(len(record), 'part')}.{further}"
        )
    try:
        return len(record[1])
    except TypeError:
        raise InputError(f"{place}: the customers must be pairs of x and y.") from None


def _numbers(value: Any, shapes: list[tuple[int, ...]], what: str, wanted: str) -> FloatArray:
    try:
        array = as_floats(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be {wanted}.") from None
    if array.shape not in shapes:
        raise InputError(f"{what} must be {wanted}, not of the shape {array.shape}.")
    return array
