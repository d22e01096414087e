"""Many routes in one array."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from cvrptui.bounds.model.arrays import Indices
from cvrptui.problem.arrays import BoolArray, IntArray, Routes

T = TypeVar("T", bound=np.generic)

# In place of a vehicle type, for a route whose one stop is not served: an optional stop, or a required one.
OMITTED, LEFT_OUT = -1, -2


@dataclass(frozen=True)
class RouteList:
    """Route r is `stops[starts[r] : starts[r + 1]]`: its customers and then a 0, for the depot.

    A route from pricing may visit a customer more than once.
    """

    stops: Indices
    starts: IntArray
    vehicle_types: IntArray

    @classmethod
    def from_stops(cls, stops: Indices) -> "RouteList":
        ends = np.flatnonzero(stops == 0) + 1
        return cls(stops, np.append(0, ends), np.zeros_like(ends))

    @classmethod
    def of(cls, routes: Iterable[Sequence[int]]) -> "RouteList":
        return cls.from_stops(np.array([stop for route in routes for stop in (*route, 0)], np.int32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __add__(self, other: "RouteList") -> "RouteList":
        both = RouteList.from_stops(np.concatenate([self.stops, other.stops]))
        return both.driven_by(np.append(self.vehicle_types, other.vehicle_types))

    def driven_by(self, vehicle_types: ArrayLike) -> "RouteList":
        """One type for all routes, or one for each."""
        return replace(self, vehicle_types=np.full(len(self), vehicle_types, np.int64))

    def select(self, chosen: BoolArray) -> "RouteList":
        return RouteList.from_stops(self.stops[self.at_each_stop(chosen)]).driven_by(
            self.vehicle_types[chosen]
        )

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
