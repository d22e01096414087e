"""Many instances in one set of arrays, as the literature on learned solvers keeps them."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arguments.values import copy_as_floats
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray, Routes, hash_numbers
from cvrptui.problem.conventions import LARGEST_VALUE, Rounding
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.giant_tours import split_giant_tour
from cvrptui.problem.instance import Instance, ReferenceCost, checked_instance, plain_fingerprint
from cvrptui.problem.text import counted


@dataclass(frozen=True, eq=False, repr=False)
class DataSet:
    """Instances with Euclidean distances and a free fleet, counted from 0. They may differ in size.

    The nodes of all instances stand one after another, each instance's depot first. Instance i has the rows
    from `starts[i]` up to `starts[i + 1]`. An `Instance` is made only when it is asked for.
    """

    name: str
    coordinates: FloatArray  # a row of x and y for each node
    demands: FloatArray  # one for each node
    starts: IntArray  # one for each instance, and then the number of nodes
    capacities: FloatArray  # one for each instance
    costs: FloatArray | None = None  # the file's own reference costs; NaN for an instance without one
    tours: Sequence[IntArray] | None = None  # the file's own solutions, as giant tours
    source_file: str = ""  # the absolute path that it was read from, if any
    warnings: tuple[str, ...] = ()  # what was guessed while reading
    rounding: Rounding = "exact"
    stated_names: Sequence[str] = ()  # what the file calls each instance, if anything
    max_distances: FloatArray | None = None  # one for each instance; infinite for one without a limit
    open_routes: BoolArray | None = None  # one for each instance

    def __post_init__(self) -> None:
        if not len(self):
            raise InputError(f"{self.name}: the data set has no instances.")
        for field in ("coordinates", "demands", "capacities"):
            object.__setattr__(self, field, _frozen(getattr(self, field)))
        for index in self._doubtful_instances():
            Instance(*self._data_of(index), name=self.name_of(index))  # it has the rules, and words the error

    @classmethod
    def from_arrays(
        cls,
        coordinates: ArrayLike,
        demands: ArrayLike,
        capacity: ArrayLike = 1.0,
        *,
        costs: ArrayLike | None = None,
        name: str = "set",
    ) -> "DataSet":
        """A set of N instances with n customers each.

        `coordinates` has the shape (N, n + 1, 2), with each depot first. `demands` has the shape (N, n), or
        (N, n + 1) with the depot's 0 first. `capacity` is one number, or one for each instance.
        """
        points = copy_as_floats(coordinates, f"{name}: coordinates")
        amounts = copy_as_floats(demands, f"{name}: demands")
        if points.ndim != 3 or points.shape[2] != 2 or not points.shape[1]:
            raise InputError(
                f"{name}: coordinates must have the shape (instances, customers + 1, 2), with each depot "
                f"first, not {points.shape}."
            )
        count, nodes, _ = points.shape
        if amounts.shape == (count, nodes - 1):
            amounts = np.pad(amounts, ((0, 0), (1, 0)))
        if amounts.shape != (count, nodes):
            raise InputError(
                f"{name}: {counted(count, 'instance')} of {counted(nodes - 1, 'customer')} need demands of "
                f"shape {(count, nodes - 1)}, or {(count, nodes)} with the depot's 0 first, "
                f"not {amounts.shape}."
            )
        capacities = copy_as_floats(capacity, f"{name}: the capacity")
        if capacities.size == 1:
            capacities = np.full(count, capacities.item())
        return cls(
            name,
            points.reshape(-1, 2),
            amounts.ravel(),
            np.arange(count + 1) * nodes,
            _one_for_each(capacities, count, f"{name}: the capacity"),
            None if costs is None else _one_for_each(costs, count, f"{name}: the reference cost"),
        )

    @classmethod
    def from_instances(cls, instances: Sequence[Instance], name: str = "set") -> "DataSet":
        """A set of their coordinates, demands and capacities. `fits_in_data_set` says if that is all."""
        points = [instance.coordinates for instance in instances if instance.coordinates is not None]
        if not points or len(points) < len(instances) or any(each.shape[1] != 2 for each in points):
            raise InputError(f"{name}: a data set needs instances with an x and a y for each node.")
        return cls(
            name,
            np.concatenate(points),
            np.concatenate([instance.demands for instance in instances]),
            np.cumsum([0, *map(len, points)]),
            np.array([instance.capacity for instance in instances]),
        )

    def __repr__(self) -> str:
        return f"<DataSet {self.name!r}: {self.describe()}>"

    def __len__(self) -> int:
        return len(self.capacities)

    def __getitem__(self, index: int) -> Instance:
        return self.instance(index)

    def __iter__(self) -> Iterator[Instance]:
        return map(self.instance, range(len(self)))

    @cached_property
    def customers(self) -> IntArray:
        """The number of customers of each instance."""
        return np.diff(self.starts) - 1

    def describe(self) -> str:
        fewest, most = int(self.customers.min()), int(self.customers.max())
        sizes = counted(most, "customer") if fewest == most else f"{fewest} to {most} customers"
        return f"{len(self):,} instance{'' if len(self) == 1 else 's'} of {sizes}"

    def name_of(self, index: int) -> str:
        return f"{self.name}#{index}"

    def instance(self, index: int) -> Instance:
        """A negative index counts from the end, as in a list."""
        index = self._position(index)
        demands, capacity, coordinates = self._data_of(index)
        cost = self.cost_of(index)
        instance = checked_instance(
            demands=demands,
            capacity=capacity,
            coordinates=coordinates,
            name=self.name_of(index),
            source_file=self.source_file,
            warnings=self.warnings,
            rounding=self.rounding,
            stated_name=self.stated_names[index] if self.stated_names else "",
            reference_cost=None if cost is None else ReferenceCost(cost, self.fingerprint_of(index)),
        )
        return self._with_rules(instance, index)

    @property
    def is_plain(self) -> bool:
        """Whether coordinates, demands and capacities say all that there is to say about the instances."""
        has_rules = self.max_distances is not None or self.open_routes is not None
        return self.rounding == "exact" and not has_rules and not self.stated_names

    def fingerprint_of(self, index: int) -> str:
        """That of `instance(index)`. It takes no time in a plain set."""
        if not self.is_plain:
            return self._with_rules(Instance(*self._data_of(self._position(index))), index).fingerprint
        return plain_fingerprint(*self._data_of(self._position(index)))

    def cost_of(self, index: int) -> float | None:
        """The file's own reference cost. Files without one often have 0, -1 or NaN in its place."""
        cost = np.nan if self.costs is None else float(self.costs[index])
        return cost if 0 < cost < np.inf else None

    def routes_of(self, index: int) -> Routes | None:
        """The file's own solution, unchecked."""
        return None if self.tours is None else split_giant_tour(self.tours[index].tolist()) or None

    @cached_property
    def digest(self) -> str:
        """A hash of the instances. The file's name, form and reference costs do not affect it."""
        data = [self.starts, self.capacities, self.demands, self.coordinates]
        rules = [rule for rule in (self.max_distances, self.open_routes) if rule is not None]
        return hash_numbers([[len(self)], *data, *rules])

    def _with_rules(self, instance: Instance, index: int) -> Instance:
        if self.max_distances is not None and (limit := self.max_distances.item(index)) != np.inf:
            instance = replace(instance, max_distance=limit)
        if self.open_routes is not None and self.open_routes[index]:
            instance = replace(instance, open_routes=True)
        return instance

    def _data_of(self, index: int) -> tuple[FloatArray, float, FloatArray]:
        nodes = slice(self.starts.item(index), self.starts.item(index + 1))
        return self.demands[nodes], self.capacities.item(index), self.coordinates[nodes]

    def _position(self, index: int) -> int:
        try:
            index = operator.index(index)
        except TypeError:
            raise wrong_argument(f"{self.name}: an instance's index", "a whole number", index) from None
        if not -len(self) <= index < len(self):
            raise InputError(
                f"{self.name} has no instance {index}. Its instances are numbered from 0 to {len(self) - 1}."
            )
        return index % len(self)

    def _doubtful_instances(self) -> list[int]:
        """Those that `Instance` may refuse, found without making one for each."""
        firsts = self.starts[:-1]

        def within(values: FloatArray, lowest: float, highest: float | FloatArray) -> BoolArray:
            rows = firsts * (values.size // len(values))
            least, most = (pick.reduceat(values.ravel(), rows) for pick in (np.minimum, np.maximum))
            return np.asarray((least >= lowest) & (most <= highest))

        with np.errstate(invalid="ignore"):
            sound = within(self.coordinates, -LARGEST_VALUE, LARGEST_VALUE)
            sound &= within(self.demands, 0, self.capacities) & (self.demands[firsts] == 0)
            sound &= (self.capacities > 0) & (self.capacities <= LARGEST_VALUE)
        return [int(index) for index in np.flatnonzero(~sound)]


def fits_in_data_set(instance: Instance) -> bool:
    """Whether the instance would be the same problem in a plain data set, without rounding or rules."""
    points = instance.coordinates
    if points is None or points.shape[1] != 2 or instance.vehicles is not None:
        return False
    plain = instance.fingerprint == plain_fingerprint(instance.demands, instance.capacity, points)
    return plain and (instance.metric, instance.rounding) == ("euclidean", "exact")


def _frozen(values: FloatArray) -> FloatArray:
    """Read-only, and without -0.0, which would change a fingerprint. It is copied only if it must be."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    if np.signbit(array).any():
        with np.errstate(invalid="ignore"):
            array = array + 0.0
    array.flags.writeable = False
    return array


def _one_for_each(values: ArrayLike, count: int, what: str) -> FloatArray:
    array = copy_as_floats(values, what)
    if array.size != count:
        raise InputError(f"{what} is needed for each of {counted(count, 'instance')}, not for {array.size}.")
    return array.ravel()
