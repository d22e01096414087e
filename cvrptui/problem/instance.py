"""The data of one routing problem."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.text import format_amount

# "att" and "geo" are TSPLIB's. "great-circle" takes (latitude, longitude) in degrees and gives kilometres.
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "great-circle"]

# Up to here a float64 holds every whole number, so rounded distances add up exactly.
LARGEST_VALUE = 2.0**53
_COARSEST_ROUNDED_SCALE = 10**9  # demands keep at least nine decimals


class Loads(NamedTuple):
    """Demands and capacity as whole numbers, so that 0.1 + 0.2 fits in 0.3."""

    demands: IntArray
    capacity: int
    scale: int  # units to 1 of the instance's own measure


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Nodes with demands, the depot first, and vehicles of one capacity.

    Distances come from `matrix` (row: from, column: to) if there is one, else from `coordinates`.
    """

    demands: FloatArray
    capacity: float
    coordinates: FloatArray | None
    matrix: FloatArray | None
    name: str
    stated_name: str  # the NAME in its file, which a copy keeps
    metric: Metric
    rounding: Rounding  # the rule that the source itself asks for
    max_distance: float | None  # bounds a route's length plus its service times
    service_time: float  # for each customer
    vehicles: int | None  # a maximum
    labels: tuple[str, ...] | None  # the user's own name for each node
    warnings: tuple[str, ...]  # what the reader noticed and went on despite
    origins: Mapping[str, str]  # "file:line" of `vehicles` and `max_distance`, for messages

    def __init__(
        self,
        demands: ArrayLike,
        capacity: float,
        coordinates: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        *,
        name: str = "instance",
        stated_name: str = "",
        metric: Metric = "euclidean",
        rounding: Rounding = "exact",
        max_distance: float | None = None,
        service_time: float = 0.0,
        vehicles: int | None = None,
        labels: Sequence[str] | None = None,
        warnings: Sequence[str] = (),
        origins: Mapping[str, str] | None = None,
    ) -> None:
        vars(self).update(
            demands=_numbers(demands, f"{name}: demands"),
            capacity=float(capacity),
            coordinates=None if coordinates is None else _numbers(coordinates, f"{name}: coordinates"),
            matrix=None if matrix is None else _numbers(matrix, f"{name}: the matrix"),
            name=name,
            stated_name=stated_name,
            metric=metric,
            rounding=rounding,
            max_distance=None if max_distance is None else float(max_distance),
            service_time=float(service_time),
            vehicles=None if vehicles is None else int(vehicles),
            labels=None if labels is None else tuple(labels),
            warnings=tuple(warnings),
            origins=dict(origins or {}),
        )
        if fault := self._shape_fault() or self._value_fault():
            raise InputError(f"{name}: {fault}")

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.customers} customers, capacity {self.capacity:g}>"

    @property
    def customers(self) -> int:
        return len(self.demands) - 1

    @cached_property
    def loads(self) -> Loads:
        amounts, which = np.unique(np.append(self.demands, self.capacity), return_inverse=True)
        # Fifteen digits drop the binary noise of a computed decimal such as 3 * 0.1.
        decimals = [Decimal(format_amount(amount)) for amount in amounts.tolist()]
        scale = 10 ** max(-int(amount.as_tuple().exponent) for amount in decimals)
        counts = np.bincount(which).tolist()
        total = sum(amount * count for amount, count in zip(decimals, counts, strict=True))
        # A spreadsheet's 0.333333333333333 has more decimals than a sum in 64 bits can keep.
        while total * scale >= 2**61 and scale > _COARSEST_ROUNDED_SCALE:
            scale //= 10
        units = [round(amount * scale) for amount in decimals]
        if total * scale >= 2**61 or not units[which[-1]]:
            raise InputError(f"{self.name}: the demands have too many digits to add exactly. Round them.")
        in_order = np.array(units, dtype=np.int64)[which]
        return Loads(in_order[:-1], int(in_order[-1]), scale)

    @property
    def fewest_vehicles(self) -> int:
        """The number of vehicles that the total demand alone calls for."""
        return max(min(self.customers, 1), -(-int(self.loads.demands.sum()) // self.loads.capacity))

    @property
    def tightness(self) -> float:
        """The share of those vehicles' capacity that the demand fills."""
        return float(self.demands.sum()) / (self.capacity * max(self.fewest_vehicles, 1))

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the data whatever its name or file layout, as the catalogue does."""
        geometry: Any = self.coordinates if self.matrix is None else self.matrix
        digest = hashlib.sha256()
        for part in ([self.capacity, self.max_distance or 0, self.service_time], self.demands, geometry):
            digest.update(np.ascontiguousarray(part, dtype="<f8").data)
        return digest.hexdigest()[:16]

    def _shape_fault(self) -> str | None:
        if self.demands.ndim != 1 or not self.demands.size:
            return "demands must be a flat list that starts with the depot's 0."
        nodes = len(self.demands)
        if self.coordinates is None and self.matrix is None:
            return "give coordinates or a distance matrix."
        shapes = [(nodes, 2), (nodes, 3)] if self.metric in get_args(Metric)[:3] else [(nodes, 2)]
        if self.coordinates is not None and self.coordinates.shape not in shapes:
            return f"{nodes} demands need coordinates of shape ({nodes}, 2), not {self.coordinates.shape}."
        if self.matrix is not None and self.matrix.shape != (nodes, nodes):
            return f"{nodes} demands need a matrix of shape ({nodes}, {nodes}), not {self.matrix.shape}."
        if self.labels is not None and len(self.labels) != nodes:
            return f"{nodes} demands need {nodes} labels, not {len(self.labels)}."
        return None

    def _value_fault(self) -> str | None:
        if self.metric not in get_args(Metric):
            return f"unknown metric {self.metric!r}. {suggestion(self.metric, get_args(Metric))}"
        if self.rounding not in ROUNDINGS:
            return f"unknown rounding {self.rounding!r}. {suggestion(self.rounding, ROUNDINGS)}"
        if not 0 < self.capacity <= LARGEST_VALUE:
            return f"the capacity must be above 0 and at most 2^53, not {self.capacity:g}."
        if self.demands[0] != 0:
            return "the first node is the depot, so its demand must be 0."
        if self.demands.min() < 0:
            return f"customer {self.demands.argmin()} has a negative demand."
        if self.loads.demands.max() > self.loads.capacity:
            return (
                f"customer {self.demands.argmax()} needs {format_amount(self.demands.max())} but a vehicle "
                f"holds {format_amount(self.capacity)}. Raise the capacity or split the order."
            )
        if self.matrix is not None and self.matrix.min() < 0:
            return "the matrix has a negative distance."
        if self.max_distance is not None and not 0 < self.max_distance < np.inf:
            return "the route length limit must be a number above 0."
        if not 0 <= self.service_time < np.inf:
            return "the service time must be a number from 0 up."
        if self.vehicles is not None and self.vehicles < 1:
            return "there must be at least one vehicle."
        return None


def _numbers(values: ArrayLike, what: str) -> FloatArray:
    """A private read-only copy, since fingerprints and loads are computed once."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of numbers: {error}") from None
    if array.size and not -LARGEST_VALUE <= array.min() <= array.max() <= LARGEST_VALUE:
        raise InputError(f"{what} must hold finite numbers of at most 2^53.")
    array += 0.0  # turns -0.0 into 0.0, which would change the fingerprint
    array.flags.writeable = False
    return array
