"""Inequalities that every solution keeps, and that fractional solutions may break."""

from dataclasses import dataclass

import numpy as np

from cvrptui.bounds.model.arrays import Indices
from cvrptui.bounds.model.routes import RouteList
from cvrptui.methods.compiling import allocating_kernel
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Cuts:
    """Each cut is about a set of customers, and reads "the routes' coefficients add up to at least `least`".

    A rounded capacity cut: routes enter the set at least as often as its demand needs vehicles.

    A subset-row cut (Jepsen et al. 2008): of three customers, at most one route serves two. A route's
    coefficient is minus the number of pairs that it serves. It forgets a single visit when it leaves the
    cut's memory (Pecin et al. 2017), which weakens the cut but keeps pricing quick.
    """

    members: BoolArray  # a row for each cut, and a column for each node
    memory: BoolArray  # likewise. It includes the members, and is empty for a capacity cut
    least: FloatArray

    @classmethod
    def none(cls, customers: int) -> "Cuts":
        empty = np.zeros((0, customers + 1), np.bool_)
        return cls(empty, empty, np.zeros(0))

    def __len__(self) -> int:
        return len(self.least)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            np.vstack([self.members, other.members]),
            np.vstack([self.memory, other.memory]),
            np.append(self.least, other.least),
        )

    @property
    def is_subset_row(self) -> BoolArray:
        return self.least <= 0

    @property
    def subset_rows(self) -> int:
        return int(self.is_subset_row.sum())

    def identity(self, cut: int) -> tuple[bytes, float]:
        return self.members[cut].tobytes(), float(self.least[cut])

    def select(self, chosen: BoolArray | IntArray) -> "Cuts":
        return Cuts(self.members[chosen], self.memory[chosen], self.least[chosen])

    def coefficients(self, routes: RouteList) -> tuple[FloatArray, Indices, IntArray]:
        """The values, the cut of each, and where each route's begin: a matrix by compressed columns."""
        members, memory = (
            np.ascontiguousarray(flags.T).view(np.int8) for flags in (self.members, self.memory)
        )
        return _count_coefficients(routes.stops, len(routes), members, memory, self.is_subset_row)


@allocating_kernel
def _count_coefficients(
    stops: Indices, routes: int, members: IntArray, memory: IntArray, is_subset_row: BoolArray
) -> tuple[FloatArray, Indices, IntArray]:
    cuts = len(is_subset_row)
    values, rows, starts = np.empty(cuts), np.empty(cuts, np.int32), np.zeros(routes + 1, np.int64)
    entries, pairs, unpaired = np.zeros(cuts, np.int16), np.zeros(cuts, np.int16), np.zeros(cuts, np.int8)
    previous = route = filled = 0
    for stop in stops:
        inside, was_inside, remembers = members[stop], members[previous], memory[stop]
        for cut in range(cuts):
            entries[cut] += inside[cut] & ~was_inside[cut]
            pairs[cut] += unpaired[cut] & inside[cut]
            unpaired[cut] = (unpaired[cut] ^ inside[cut]) & remembers[cut]
        previous = stop
        if stop == 0:
            if filled + cuts > len(values):
                values, rows = np.concatenate((values, values)), np.concatenate((rows, rows))
            for cut in range(cuts):
                values[filled], rows[filled] = -pairs[cut] if is_subset_row[cut] else entries[cut], cut
                filled += values[filled] != 0
                entries[cut] = pairs[cut] = 0
            route += 1
            starts[route] = filled
    return values[:filled], rows[:filled], starts
