"""One saved solution, in any of the forms that learned solvers write."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray, Routes, as_floats
from cvrptui.problem.errors import InputError
from cvrptui.problem.giant_tours import split_giant_tour, tour_from_flags

TOUR_KEYS = ("tours", "tour", "routes", "actions", "solutions", "solution", "node_flag")
COST_KEYS = ("costs", "cost", "tour_lens", "lengths")
REWARD_KEYS = ("rewards", "reward")  # the cost with a minus sign
TIME_KEYS = ("seconds", "time", "times", "duration", "durations", "runtime")

_FORMS = "A tour is a list of customers with 0 between the routes, or a list of routes."
_PADDING = -1


class SavedTour(NamedTuple):
    tour: Any  # as the file has it, or None
    cost: float | None = None
    seconds: float | None = None


def unwrap(entry: Any) -> SavedTour:
    """An entry is a tour, a dict with one, or the (cost, tour, duration) of Kool et al.'s scripts."""
    if isinstance(entry, SavedTour):
        return entry
    if isinstance(entry, Mapping):
        tour, cost, seconds = (first_of(entry, keys) for keys in (TOUR_KEYS, COST_KEYS, TIME_KEYS))
        has_tour = any(key in entry for key in TOUR_KEYS)
        return SavedTour(tour if has_tour else entry, finite_number(cost), finite_number(seconds))
    if isinstance(entry, list | tuple) and len(entry) in (2, 3):
        cost, tour, *duration = entry
        if not is_sequence(cost) and (tour is None or is_sequence(tour)):
            return SavedTour(tour, finite_number(cost), finite_number(duration[0]) if duration else None)
    return SavedTour(entry)


def parse_starts(tour: Any, place: str) -> list[Routes]:
    """The routes of the tour, or of each start if it has several. The checker judges their numbers.

    A start that is only padding has no routes.
    """
    if not is_sequence(tour):
        raise InputError(f"{place}: this is of the type {type(tour).__name__}. {_FORMS}")
    if _depth(tour) > 2:  # starts that are lists of routes, or the starts of each mirror image of an instance
        return [start for part in tour for start in _parse_rows(part, place)]
    return _parse_rows(tour, place)


def first_of(mapping: Mapping[Any, Any], keys: tuple[str, ...]) -> Any:
    return next((mapping[key] for key in keys if key in mapping), None)


def is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def finite_number(value: object) -> float | None:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _depth(tour: Any) -> int:
    depth = 0
    while is_sequence(tour) and len(tour):
        depth, tour = depth + 1, tour[0]
    return depth


def _parse_rows(tour: Any, place: str) -> list[Routes]:
    if not is_sequence(tour) or not len(tour) or not is_sequence(tour[0]):
        return [split_giant_tour(_nodes(tour, place))]
    if (flagged := _flagged_order(tour)) is not None:
        return [split_giant_tour(tour_from_flags(*flagged.T.astype(np.int64)).tolist())]
    rows = [_nodes(row, place) for row in tour]
    if _are_starts(rows):
        return list(map(split_giant_tour, rows))
    return [[route for row in rows for route in split_giant_tour(row)]]


def _are_starts(rows: list[list[int]]) -> bool:
    """Each start visits every customer. Of the routes of one solution, no two can have most of them."""
    visited = [set(row) - {0} for row in rows]
    customers = len(set().union(*visited))
    return sum(2 * len(each) > customers for each in visited) > 1


def _nodes(values: Any, place: str) -> list[int]:
    """Whole numbers, without the -1 or NaN that pads their end."""
    numbers = _floats_or_none(values)
    if numbers is None or numbers.ndim != 1:
        raise InputError(f"{place}: this is not a list of numbers. {_FORMS}")
    filled = np.flatnonzero((numbers != _PADDING) & ~np.isnan(numbers))
    numbers = numbers[: filled[-1] + 1 if filled.size else 0]
    if not (are_nodes := _are_nodes(numbers)).all():
        raise InputError(f"{place}: {numbers[are_nodes.argmin()]:g} is not a customer's number. {_FORMS}")
    return list(numbers.astype(np.int64).tolist())


def _flagged_order(rows: Any) -> FloatArray | None:
    """LEHD's rows of a customer and a flag. As routes of two stops, they would visit customer 1 twice."""
    pairs = _floats_or_none(rows) if len(rows[0]) == 2 else None
    if pairs is None or pairs.ndim != 2 or not _are_nodes(pairs).all():
        return None
    order, flags = pairs.T
    return pairs if flags.max() == 1 and (order == 1).any() else None


def _are_nodes(numbers: FloatArray) -> Any:
    with np.errstate(invalid="ignore"):
        return (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))


def _floats_or_none(values: Any) -> FloatArray | None:
    try:
        return as_floats(values)
    except (TypeError, ValueError, OverflowError):
        return None
