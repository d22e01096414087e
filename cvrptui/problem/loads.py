"""Demands and capacity as whole numbers, so that the checker and every solver agree on what fits.

Typed decimals add exactly: 0.1 and 0.2 fit in 0.3. An amount that a computer has rounded, such as a third
stored as 0.33333334, gets the benefit of that rounding and no more. `rounding_noise` is the rule.
"""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import format_amount

_LARGEST_TOTAL = 2**61  # leaves room for a solver to add and subtract loads in 64 bits
_COARSEST_ROUNDED_SCALE = 10**9  # demands keep at least nine decimals


class Loads(NamedTuple):
    demands: IntArray
    capacity: int
    scale: int  # how many of these units make 1 in the instance's own measure


def whole_loads(demands: FloatArray, capacity: float, name: str) -> Loads:
    """`name` is the instance's, for the error."""
    if _are_small_whole_numbers(demands, capacity):
        return Loads(demands.astype(np.int64), int(capacity), 1)
    amounts, amount_of_node, counts = np.unique(demands, return_inverse=True, return_counts=True)
    least = [_decimal(amount) - rounding_noise(amount) for amount in amounts.tolist()]
    room = _decimal(capacity) + rounding_noise(capacity)
    total = room + sum(amount * count for amount, count in zip(least, counts.tolist(), strict=True))
    scale = 10 ** max(-int(amount.as_tuple().exponent) for amount in [*least, room])
    # A spreadsheet's 0.333333333333333 has more decimals than a sum in 64 bits can keep.
    while total * scale >= _LARGEST_TOTAL and scale > _COARSEST_ROUNDED_SCALE:
        scale //= 10
    if total * scale >= _LARGEST_TOTAL or room * scale < 1:
        raise InputError(f"{name}: the demands have too many digits to add exactly. Round them.")
    units = np.array([int((amount * scale).to_integral_value(ROUND_FLOOR)) for amount in least], np.int64)
    return Loads(units[amount_of_node], int((room * scale).to_integral_value(ROUND_CEILING)), scale)


def _are_small_whole_numbers(demands: FloatArray, capacity: float) -> bool:
    """The usual case, which needs no decimal arithmetic."""
    small = 1 <= capacity < _LARGEST_TOTAL / 2 - demands.sum()
    return bool(small and capacity == int(capacity) and (demands == np.floor(demands)).all())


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
