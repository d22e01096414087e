"""What an overload is. A stop over the limit counts as load over the capacity, so one penalty keeps both."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.compiling import inlined
from cvrptui.problem.instance import Instance

Amount = TypeVar("Amount", int, NDArray[np.int64])  # of one route, or of several

_NO_STOP_LIMIT = 0


class LoadLimits(NamedTuple):
    """What a route may hold."""

    capacity: int
    max_stops: int  # or _NO_STOP_LIMIT
    overload_per_stop: int  # each stop over the limit counts as this much overload

    @property
    def full_load(self) -> int:
        """About what a route carries when it reaches the first of its limits."""
        return min(self.capacity, self.max_stops * self.overload_per_stop or self.capacity)

    def share_of_stops(self, stop_count: float) -> float:
        """How much of the limit these stops take. Without a limit, they take none."""
        return stop_count / self.max_stops if self.max_stops != _NO_STOP_LIMIT else 0.0


def load_limits(instance: Instance, demands: NDArray[np.int64]) -> LoadLimits:
    """A stop weighs as much as the mean of these demands."""
    max_stops = min(instance.max_stops, instance.customers) if instance.max_stops else _NO_STOP_LIMIT
    return LoadLimits(instance.loads.capacity, max_stops, max(int(demands.mean()), 1))


def measure_overload(limits: LoadLimits, load: Amount, stop_count: Amount) -> Amount:
    """Python calls this on arrays. Kernels call it as `overload_at`."""
    overload: Amount = np.maximum(load - limits.capacity, 0)
    if limits.max_stops != _NO_STOP_LIMIT:
        overload += limits.overload_per_stop * np.maximum(stop_count - limits.max_stops, 0)
    return overload


overload_at = inlined(measure_overload)


@inlined
def limits_stops(limits: LoadLimits) -> bool:
    """If not, the kernels save the time of counting them."""
    return limits.max_stops != _NO_STOP_LIMIT


@inlined
def load_only(limits: LoadLimits) -> LoadLimits:
    """For a quick estimate that leaves the stops out."""
    return LoadLimits(limits.capacity, _NO_STOP_LIMIT, 0)
