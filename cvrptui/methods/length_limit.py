"""The limit on a route's length, as the searches hold it."""

import math
from typing import TypeVar

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import LENGTH_TOLERANCE
from cvrptui.problem.instance import Instance

# A route exactly at its limit may exceed it by a rounding error. A search allows only a part of what the
# checker does, since the checker adds the legs in another order and must still accept the route.
_MARGIN = LENGTH_TOLERANCE / 10

Limit = TypeVar("Limit", float, FloatArray)


def with_margin(limit: Limit) -> Limit:
    """A limit on a length or a time, as a search holds it."""
    return limit * (1 + _MARGIN)


def length_limit(instance: Instance) -> float:
    """It bounds a route's length plus its service times, and is infinite if nothing does."""
    return with_margin(instance.max_distance or math.inf)
