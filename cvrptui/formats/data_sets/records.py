"""The form of Kool et al. (2019): a list with one (depot, customers, demands, capacity) for each instance.

MVMoE adds a route length limit as a fifth part, and time windows as three more. Kool's sets in the style of
Uchoa et al. add the kind of depot, the kind of layout and the `grid_size`, which is the width of the square.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cvrptui.formats.data_sets.rule_arrays import refuse_backhauls, with_length_limits
from cvrptui.formats.data_sets.tour_forms import is_sequence
from cvrptui.problem.arrays import FloatArray, as_floats
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted

_FORM = "(depot, customers, demands, capacity)"


def from_records(records: Sequence[Any], name: str, source: str) -> DataSet:
    sizes = [_count_customers(record, f"{source}#{index}") + 1 for index, record in enumerate(records)]
    starts = np.cumsum([0, *sizes])
    coordinates, demands = np.empty((starts[-1], 2)), np.zeros(starts[-1])
    capacities, limits, grid_size = np.empty(len(records)), np.full(len(records), np.inf), 1.0
    for index, (depot, customers, amounts, capacity, *further) in enumerate(records):
        place, first, count = f"{source}#{index}", int(starts[index]), sizes[index] - 1
        end = first + count + 1
        coordinates[first] = _numbers(depot, [(2,), (1, 2)], f"{place}: the depot", "x and y")
        if count:
            coordinates[first + 1 : end] = _numbers(
                customers, [(count, 2)], f"{place}: the customers", "pairs of x and y"
            )
        given = _numbers(amounts, [(count,), (count + 1,)], f"{place}: the demands", counted(count, "number"))
        demands[end - len(given) : end] = given
        refuse_backhauls(given, place)
        capacities[index] = _number(capacity, f"{place}: the capacity")
        if len(further) == 1:
            limits[index] = _number(further[0], f"{place}: the fifth part, a route length limit,")
        elif further:
            grid_size = max(grid_size, _number(further[-1], f"{place}: the grid_size"))
    data_set = DataSet(
        name, coordinates, demands, starts, capacities, warnings=_doubts(name, source, grid_size)
    )
    return with_length_limits(data_set, limits, source)


def to_records(data_set: DataSet) -> Iterator[tuple[Any, ...]]:
    """In plain lists, which any version of Python and numpy loads."""
    for index, capacity in enumerate(data_set.capacities.tolist()):
        first, end = data_set.starts[index : index + 2]
        depot, *customers = data_set.coordinates[first:end].tolist()
        demands = data_set.demands[first + 1 : end]
        whole = (demands == np.floor(demands)).all()
        yield depot, customers, (demands.astype(int) if whole else demands).tolist(), capacity


def _doubts(name: str, source: str, grid_size: float) -> tuple[str, ...]:
    doubts = []
    if grid_size != 1:
        doubts.append(
            f"{source}: costs are in the units of the file's coordinates. A model that divides those by the "
            f"grid_size states costs that are {grid_size:g} times smaller."
        )
    if name.lower().startswith("ovrp"):  # MVMoE's sets of open routes differ from the others only by name
        doubts.append(
            f"{source}: the name suggests open routes, which this form cannot state. They count only with "
            "--open-routes."
        )
    return tuple(doubts)


def _count_customers(record: Any, place: str) -> int:
    if not isinstance(record, list | tuple):
        raise InputError(f"{place}: an instance must be {_FORM}, not of the type {type(record).__name__}.")
    if len(record) not in (4, 5, 7) or _has_lists_after_capacity(record):
        further = (
            " A data set cannot have further rules, such as time windows." if 4 < len(record) < 10 else ""
        )
        raise InputError(
            f"{place}: an instance must be {_FORM}, but this has {counted(len(record), 'part')}.{further}"
        )
    try:
        return len(record[1])
    except TypeError:
        raise InputError(f"{place}: the customers must be pairs of x and y.") from None


def _has_lists_after_capacity(record: Sequence[Any]) -> bool:
    """Windows end a record with a list. A limit is one number, which MVMoE puts in a list of its own."""
    return len(record) > 4 and is_sequence(record[-1]) and (len(record), len(record[-1])) != (5, 1)


def _number(value: Any, what: str) -> float:
    return _numbers(value, [(), (1,)], what, "a number").item()


def _numbers(value: Any, shapes: list[tuple[int, ...]], what: str, wanted: str) -> FloatArray:
    try:
        array = as_floats(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be {wanted}.") from None
    if array.shape not in shapes:
        raise InputError(f"{what} must be {wanted}, not of the shape {array.shape}.")
    return array
