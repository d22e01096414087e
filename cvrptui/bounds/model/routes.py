"""Many routes in one array."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cvrptui.bounds.model.arrays import Indices
from cvrptui.bounds.model.network import Network
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray, Routes

T = TypeVar("T", bound=np.generic)


@dataclass(frozen=True)
class RouteList:
    """Route r is `stops[starts[r] : starts[r + 1]]`: its customers and then a 0, for the depot.

    A route from pricing may visit a customer more than once.
    """

    stops: Indices
    starts: IntArray

    @classmethod
    def from_stops(cls, stops: Indices) -> "RouteList":
        return cls(stops, np.append(0, np.flatnonzero(stops == 0) + 1))

    @classmethod
    def of(cls, routes: Iterable[Sequence[int]]) -> "RouteList":
        return cls.from_stops(np.array([stop for route in routes for stop in (*route, 0)], np.int32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __add__(self, other: "RouteList") -> "RouteList":
        return RouteList.from_stops(np.concatenate([self.stops, other.stops]))

    def select(self, chosen: BoolArray) -> "RouteList":
        return RouteList.from_stops(self.stops[self.at_each_stop(chosen)])

    def as_lists(self) -> Routes:
        stops = self.stops.tolist()
        return [stops[start : end - 1] for start, end in pairwise(self.starts.tolist())]

    def legs(self) -> tuple[Indices, Indices]:
        """Where each leg starts and where it ends."""
        return np.roll(self.stops, 1), self.stops

    def at_each_stop(self, values: NDArray[T]) -> NDArray[T]:
        """A value for each route, repeated for each of its stops."""
        return np.repeat(values, np.diff(self.starts))

    def totals(self, values: NDArray[T]) -> NDArray[T]:
        """A value for each stop, added up over each route."""
        return np.add.reduceat(values, self.starts[:-1])

    def visits(self, customers: int) -> sparse.csr_array:
        """A row for each node and a column for each route, true where it serves that customer."""
        served = self.stops > 0
        cells = self.stops[served], self.at_each_stop(np.arange(len(self)))[served]
        return sparse.csr_array((served[served], cells), shape=(customers + 1, len(self)))

    def costs(self, network: Network) -> FloatArray:
        return self.totals(network.lengths[self.legs()]) + network.instance.vehicle_cost
