"""The data of one routing problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arguments.joining import NodeData, join_by_label
from cvrptui.problem.arguments.roads import USUAL_NO_ROAD, as_matrix
from cvrptui.problem.arguments.values import (
    as_array,
    as_mapping,
    as_number,
    as_switch,
    as_texts,
    as_whole_number,
    optional,
)
from cvrptui.problem.arrays import LARGEST_VALUE, FloatArray, hash_numbers
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.loads import Loads, whole_loads
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.text import format_amount

# "att" and "geo" are TSPLIB's. "great-circle" takes (latitude, longitude) in degrees and gives kilometres.
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "great-circle"]


class ReferenceCost(NamedTuple):
    """The cost that a data set states for one of its instances."""

    cost: float
    fingerprint: str  # of the instance as its file has it; under other data or rules the cost does not hold


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Nodes with demands, the depot first, and vehicles of one capacity.

    Distances come from `matrix` (row: from, column: to) if there is one, else from `coordinates`.
    An infinite entry in the matrix means that there is no road.

    Arguments from pandas or Polars are joined by their labels, so they may be sorted or filtered
    differently. Lists and arrays are taken in the order of the demands.
    """

    demands: FloatArray
    capacity: float
    coordinates: FloatArray | None
    matrix: FloatArray | None
    name: str
    stated_name: str  # the NAME inside its file, which survives renaming the file
    metric: Metric
    rounding: Rounding  # what its file asks for
    max_distance: float | None  # bounds a route's length plus its service times
    service_time: float  # for each customer
    service_times: FloatArray | None  # one for each node, in place of `service_time`
    max_stops: int | None  # the most customers on a route
    open_routes: bool  # routes end at their last customer
    vehicle_cost: float  # added to the cost for each route
    vehicles: int | None  # the most routes allowed
    labels: tuple[str, ...] | None  # the user's own name for each node
    extra_columns: Mapping[str, tuple[str, ...]]  # the user's other columns: a header, and each node's cell
    source_file: str  # the absolute path that it was read from, if any
    warnings: tuple[str, ...]  # what was guessed or left out while reading
    origins: Mapping[str, str]  # for messages: where "vehicles", "max_distance" and "matrix" were read
    reference_cost: ReferenceCost | None = None

    @refusing_wrong_arguments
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
        reference_cost: ReferenceCost | None = None,
    ) -> None:
        name, origins = str(name), dict(as_mapping(origins, f"{name}: origins"))
        extra_columns = as_mapping(extra_columns, f"{name}: extra_columns")
        nodes = join_by_label(
            NodeData(demands, coordinates, matrix, service_times, labels, extra_columns), name, str(metric)
        )
        distances, matrix_warnings = as_matrix(nodes.matrix, name, origins.get("matrix", name))
        vars(self).update(
            demands=as_array(nodes.demands, f"{name}: demands"),
            capacity=as_number(capacity, f"{name}: the capacity"),
            coordinates=optional(as_array, nodes.coordinates, f"{name}: coordinates"),
            matrix=distances,
            name=name,
            stated_name=str(stated_name),
            metric=str(metric),
            rounding=str(rounding),
            max_distance=optional(as_number, max_distance, f"{name}: max_distance"),
            service_time=as_number(service_time, f"{name}: service_time"),
            service_times=optional(as_array, nodes.service_times, f"{name}: service times"),
            max_stops=optional(as_whole_number, max_stops, f"{name}: max_stops"),
            open_routes=as_switch(open_routes, f"{name}: open_routes"),
            vehicle_cost=as_number(vehicle_cost, f"{name}: vehicle_cost"),
            vehicles=optional(as_whole_number, vehicles, f"{name}: vehicles"),
            labels=optional(as_texts, nodes.labels, f"{name}: labels"),
            extra_columns={
                str(header): as_texts(cells, f"{name}: the column {header!r}")
                for header, cells in nodes.extra_columns.items()
            },
            source_file=str(source_file),
            warnings=(*as_texts(warnings, f"{name}: warnings"), *nodes.warnings, *matrix_warnings),
            origins=origins,
            reference_cost=reference_cost,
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
        """A hash of the data and the route rules. The name and the layout of the file do not affect it."""
        geometry: Any = self.coordinates if self.matrix is None else self.matrix
        if self.has_missing_roads:
            # Stored batches have such legs as the number that their files had.
            geometry = np.where(np.isinf(geometry), USUAL_NO_ROAD, geometry)
        # Each stop's own service time is a rule only where there is a limit for it to count against.
        counts = self.service_times is not None and self.max_distance is not None
        own_times = np.unique(self.service[1:]) if counts else np.empty(0)
        shared_time = self.service_time if self.service_times is None else own_times.max(initial=0)
        parts: list[ArrayLike] = [
            [self.capacity, self.max_distance or 0, shared_time],
            self.demands,
            geometry,
        ]
        # The catalogue and stored batches keep fingerprints, so those must never change. Hash a new rule in
        # an `if` of its own, only when it is set, and do not add it to this list.
        further_rules = [self.open_routes, self.vehicle_cost, self.max_stops or 0]
        if any(further_rules):
            parts.append(further_rules)
        if len(own_times) > 1:
            parts.append(self.service)
        return hash_numbers(parts)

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


def plain_fingerprint(demands: FloatArray, capacity: float, coordinates: FloatArray) -> str:
    """The fingerprint that an instance of this data would have, without any route rule."""
    return hash_numbers([[capacity, 0, 0], demands, coordinates])


def checked_instance(**checked_fields: Any) -> Instance:
    """An instance of fields that are known to be valid and read-only. This skips checking and copying."""
    instance = object.__new__(Instance)
    vars(instance).update(_default_fields(), extra_columns={}, origins={}, **checked_fields)
    return instance


@cache
def _default_fields() -> dict[str, Any]:
    empty = Instance([0], 1, [[0, 0]])
    return {field.name: getattr(empty, field.name) for field in fields(Instance)}
