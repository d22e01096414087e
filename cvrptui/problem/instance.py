"""The data of one routing problem."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.loads import Loads, whole_loads
from cvrptui.problem.text import format_amount

# "att" and "geo" are TSPLIB's. "great-circle" takes (latitude, longitude) in degrees and gives kilometres.
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "great-circle"]

# Up to here a float64 holds every whole number, so rounded distances add up exactly.
LARGEST_VALUE = 2.0**53


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Nodes with demands, the depot first, and vehicles of one capacity.

    Distances come from `matrix` (row: from, column: to) if there is one, else from `coordinates`.
    An infinite entry in the matrix means that there is no road.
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
    service_times: FloatArray | None  # one for each node, in place of `service_time`
    max_stops: int | None  # the most customers on a route
    open_routes: bool  # routes end at their last customer
    vehicle_cost: float  # added to the cost for each route
    vehicles: int | None  # a maximum
    labels: tuple[str, ...] | None  # the user's own name for each node
    extra_columns: Mapping[str, tuple[str, ...]]  # the user's other columns: a header, and each node's cell
    source_file: str  # the absolute path that it was read from, if any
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
        service_times: ArrayLike | None = None,
        max_stops: int | None = None,
        open_routes: bool = False,
        vehicle_cost: float = 0.0,
        vehicles: int | None = None,
        labels: Sequence[str] | None = None,
        extra_columns: Mapping[str, Sequence[str]] | None = None,
        source_file: str = "",
        warnings: Sequence[str] = (),
        origins: Mapping[str, str] | None = None,
    ) -> None:
        vars(self).update(
            demands=_numbers(demands, f"{name}: demands"),
            capacity=float(capacity),
            coordinates=None if coordinates is None else _numbers(coordinates, f"{name}: coordinates"),
            matrix=None if matrix is None else _numbers(matrix, f"{name}: the matrix", infinite_allowed=True),
            name=name,
            stated_name=stated_name,
            metric=metric,
            rounding=rounding,
            max_distance=None if max_distance is None else float(max_distance),
            service_time=float(service_time),
            service_times=None
            if service_times is None
            else _numbers(service_times, f"{name}: service times"),
            max_stops=None if max_stops is None else int(max_stops),
            open_routes=bool(open_routes),
            vehicle_cost=float(vehicle_cost),
            vehicles=None if vehicles is None else int(vehicles),
            labels=None if labels is None else tuple(labels),
            extra_columns={header: tuple(cells) for header, cells in (extra_columns or {}).items()},
            source_file=source_file,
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
        return whole_loads(self.demands, self.capacity, self.name)

    def load_of(self, stops: Sequence[int]) -> float:
        """What a vehicle carries for these customers, in the instance's own measure."""
        return float(format_amount(math.fsum(map(self.demands.item, stops))))

    @cached_property
    def service(self) -> FloatArray:
        """Each node's service time, whether the customers share one or have their own. The depot's is 0."""
        given = self.service_time if self.service_times is None else self.service_times
        return np.where(np.arange(len(self.demands)) == 0, 0.0, given)

    @cached_property
    def has_missing_roads(self) -> bool:
        return self.matrix is not None and bool(self.matrix.max() == np.inf)

    def node_name(self, node: int) -> str:
        """What a message calls a node: the user's name for it, or else its id in a TSPLIB file."""
        label = self.labels[node] if self.labels else str(node + 1)
        return f"node {label}" if label.isdecimal() else repr(label)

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
        """Identifies the data and the route rules whatever its name or file layout, as the catalogue does."""
        geometry: Any = self.coordinates if self.matrix is None else self.matrix
        digest = hashlib.sha256()
        for part in ([self.capacity, self.max_distance or 0, self.service_time], self.demands, geometry):
            digest.update(np.ascontiguousarray(part, dtype="<f8").data)
        # The catalogue's instances have none of these rules, so its fingerprints do not cover them.
        further_rules = [self.open_routes, self.vehicle_cost, self.max_stops or 0]
        if any(further_rules) or self.service_times is not None:
            digest.update(np.array([*further_rules, *self.service], dtype="<f8").data)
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
        if self.service_times is not None and self.service_times.shape != (nodes,):
            return f"{nodes} demands need {nodes} service times, the depot's first."
        if uneven := [header for header, cells in self.extra_columns.items() if len(cells) != nodes]:
            return f"{nodes} demands need {nodes} cells in the column {uneven[0]!r}."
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
        if not 0 <= self.service_time < np.inf or self.service.min() < 0:
            return "the service time must be a number from 0 up."
        if self.max_stops is not None and self.max_stops < 1:
            return "a route must be allowed at least one stop."
        if not 0 <= self.vehicle_cost <= LARGEST_VALUE:
            return "the cost of a vehicle must be a number from 0 to 2^53."
        if self.vehicles is not None and self.vehicles < 1:
            return "there must be at least one vehicle."
        return None


def _numbers(values: ArrayLike, what: str, infinite_allowed: bool = False) -> FloatArray:
    """A private read-only copy, since fingerprints and loads are computed once."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of numbers: {error}") from None
    largest = array.max(initial=0.0)
    if infinite_allowed and largest == np.inf:
        largest = array.max(initial=0.0, where=array != np.inf)
    if not (array.min(initial=0.0) >= -LARGEST_VALUE and largest <= LARGEST_VALUE):
        raise InputError(f"{what} must hold finite numbers of at most 2^53.")
    array += 0.0  # turns -0.0 into 0.0, which would change the fingerprint
    array.flags.writeable = False
    return array
