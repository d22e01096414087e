"""Demands and capacity as whole numbers, so that the checker and every solver agree on what fits.

Typed decimals add exactly: 0.1 and 0.2 fit in 0.3. An amount that a computer has rounded, such as a third
stored as 0.33333334, gets the benefit of that rounding and no more. `rounding_noise` is the rule.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import format_amount

_LARGEST_TOTAL = 2**61  # leaves room for a solver to add and subtract loads in 64 bits
_COARSEST_ROUNDED_SCALE = 10**9  # demands keep at least nine decimals


class Loads(NamedTuple):
    demands: NDArray[np.int64]
    capacity: int
    scale: int  # how many of these units make 1 in the instance's own measure


class Cargo(NamedTuple):
    """All loads of an instance as whole numbers. Each array has a column for each kind of load."""

    deliveries: IntArray  # a row for each node
    pickups: IntArray  # a row for each node
    capacities: IntArray  # a row for each vehicle type


class WholeAmounts(NamedTuple):
    """One kind of load, in a unit of which every amount is a whole number."""

    amounts: NDArray[np.int64]
    capacities: list[int]
    scale: int


def whole_loads(demands: FloatArray, capacity: float, name: str) -> Loads:
    """`name` is the instance's, for the error."""
    amounts, (room,), scale = whole_amounts(demands, [capacity], name)
    return Loads(amounts, room, scale)


def whole_amounts(demands: FloatArray, capacities: Sequence[float], name: str) -> WholeAmounts:
    """As `whole_loads`, for vehicles of several sizes."""
    if _are_small_whole_numbers(demands, capacities):
        return WholeAmounts(demands.astype(np.int64), list(map(int, capacities)), 1)
    amounts, amount_of_node, counts = np.unique(demands, return_inverse=True, return_counts=True)
    least = [_decimal(amount) - rounding_noise(amount) for amount in amounts.tolist()]
    rooms = [_decimal(capacity) + rounding_noise(capacity) for capacity in capacities]
    total = max(rooms) + sum(amount * count for amount, count in zip(least, counts.tolist(), strict=True))
    scale = 10 ** max(-int(amount.as_tuple().exponent) for amount in [*least, *rooms])
    # A spreadsheet's 0.333333333333333 has more decimals than a sum in 64 bits can keep.
    while total * scale >= _LARGEST_TOTAL and scale > _COARSEST_ROUNDED_SCALE:
        scale //= 10
    if total * scale >= _LARGEST_TOTAL or 0 < max(rooms) * scale < 1:
        raise InputError(f"{name}: the demands have too many digits to add exactly. Round them.")
    units = np.array([int((amount * scale).to_integral_value(ROUND_FLOOR)) for amount in least], np.int64)
    whole_rooms = [int((room * scale).to_integral_value(ROUND_CEILING)) for room in rooms]
    return WholeAmounts(units[amount_of_node], whole_rooms, scale)


def whole_cargo(
    deliveries: FloatArray, pickups: FloatArray, capacities: Sequence[Sequence[float]], name: str
) -> Cargo:
    """The arguments are laid out as the fields of the result."""
    kinds = [
        whole_amounts(np.append(delivered, picked_up), sizes, name)
        for delivered, picked_up, sizes in zip(
            deliveries.T, pickups.T, zip(*capacities, strict=True), strict=True
        )
    ]
    whole_deliveries, whole_pickups = np.split(np.column_stack([kind.amounts for kind in kinds]), 2)
    return Cargo(whole_deliveries, whole_pickups, np.column_stack([kind.capacities for kind in kinds]))


def _are_small_whole_numbers(demands: FloatArray, capacities: Sequence[float]) -> bool:
    """The usual case, which needs no decimal arithmetic."""
    small = 1 <= max(capacities) < _LARGEST_TOTAL / 2 - demands.sum()
    return bool(
        small and all(size == int(size) for size in capacities) and (demands == np.floor(demands)).all()
    )


@lru_cache(maxsize=1024)  # the instances of a data set share a few amounts
def rounding_noise(amount: float) -> Decimal:
    """How far an amount may be from the number that was meant.

    Only an amount with at least five decimals and seven significant digits counts as rounded. It may be off
    by half a unit of its last digit, by one unit of its 12th digit, or, if it is a single-precision number,
    by one step of that precision. The largest of these holds.
    """
    if amount == int(amount):
        return Decimal(0)
    written = _decimal(amount)
    digits, decimals = len(written.as_tuple().digits), -int(written.as_tuple().exponent)
    if digits < 7 or decimals < 5:
        return Decimal(0)
    noise = max(Decimal("0.5").scaleb(-decimals), Decimal(1).scaleb(written.adjusted() - 11))
    single = np.float32(amount)
    if Decimal(f"{float(single):.{digits}g}") == written:
        return max(noise, Decimal(f"{float(np.spacing(single)):.2g}"))
    return noise


def _decimal(amount: float) -> Decimal:
    # Fifteen digits drop the binary noise of a computed decimal such as 3 * 0.1.
    return Decimal(format_amount(amount))
