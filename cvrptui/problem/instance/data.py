"""The fields of an instance, and what follows from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.conventions import Objective, Rounding
from cvrptui.problem.loads import Cargo, Loads, whole_cargo, whole_loads
from cvrptui.problem.text import format_amount, format_clock, format_cost
from cvrptui.problem.vehicles import MINUTES_PER_HOUR, Depot, Vehicle, VehicleDefaults, VehicleType

# "att" and "geo" are TSPLIB's. "great-circle" takes (latitude, longitude) in degrees and gives kilometres.
Metric = Literal["euclidean", "manhattan", "maximum", "att", "geo", "great-circle"]


class ReferenceCost(NamedTuple):
    """The cost that a data set states for one of its instances."""

    cost: float
    fingerprint: str  # of the instance as its file has it; under other data or rules the cost does not hold


@dataclass(frozen=True, eq=False, init=False, repr=False)
class InstanceData:
    demands: FloatArray
    capacity: float
    coordinates: FloatArray | None
    matrix: FloatArray | None
    name: str
    stated_name: str  # the NAME inside its file, which survives renaming the file
    metric: Metric
    rounding: Rounding  # what its file asks for
    max_distance: float | None  # bounds a route's length, and without travel times its service times too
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
    reference_cost: ReferenceCost | None
    depot_count: int  # so many of the first nodes are depots
    vehicle_types: tuple[VehicleType, ...]
    times: FloatArray | None
    speed: float | None  # in units of distance an hour
    time_is_distance: bool  # as in benchmark files
    minimise: Objective  # what a vehicle without rates of its own pays for; "time" is driving time
    time_windows: FloatArray | None  # for each node, the earliest and the latest start of its service
    release_times: FloatArray | None  # for each node, when loading for its trip may begin
    shift: tuple[float, float] | None  # when vehicles may leave, and must be done
    max_duration: float | None  # from leaving to the end
    trips: float  # the most that a vehicle makes; may be infinite
    reload_time: float  # between two trips
    load_names: tuple[str, ...]  # of the kinds of load, the demands' first
    further_demands: FloatArray | None  # a row for each node, and a column for each further kind of load
    further_capacities: tuple[float, ...]
    pickups: FloatArray | None  # for each node, one amount or one for each kind of load
    pickups_last: bool  # a trip makes its deliveries before its pickups, and does not begin with a pickup
    prizes: FloatArray | None  # for each node, what leaving it out costs; infinite for a required one
    allow_unserved: bool  # as few required stops as possible may be left out
    needs: tuple[tuple[str, ...], ...]  # for each node, the skills that its vehicle must have
    required_vehicles: tuple[str, ...]  # for each node, the name of the type that must serve it, or ""

    @property
    def customers(self) -> int:
        return len(self.demands) - self.depot_count

    @property
    def customer_nodes(self) -> range:
        return range(self.depot_count, len(self.demands))

    @cached_property
    def depots(self) -> tuple[Depot, ...]:
        return tuple(Depot(node, *self.window(node)) for node in range(self.depot_count))

    @cached_property
    def vehicle_of_type(self) -> tuple[Vehicle, ...]:
        """One vehicle of each type, with all that holds for it. There is always at least one."""
        capacities = (self.capacity, *self.further_capacities)
        defaults = VehicleDefaults(capacities, *(getattr(self, key) for key in VehicleDefaults._fields[1:]))
        types = self.vehicle_types or [VehicleType(count=None, depot=depot.node) for depot in self.depots]
        vehicles = [defaults.complete(given, self.depots) for given in types]
        return tuple(each._replace(name=each.name or str(row)) for row, each in enumerate(vehicles, start=1))

    @cached_property
    def may_serve(self) -> BoolArray:
        """For each vehicle type and each node, whether its skills and its name allow the stop."""
        allowed = np.ones((len(self.vehicle_of_type), len(self.demands)), np.bool_)
        for row, vehicle in zip(allowed, self.vehicle_of_type, strict=True):
            if self.needs:
                row &= [vehicle.skills.issuperset(needed) for needed in self.needs]
            if self.required_vehicles:
                row &= [name in ("", vehicle.name) for name in self.required_vehicles]
        return allowed

    def prize(self, node: int) -> float:
        return math.inf if self.prizes is None else self.prizes.item(node)

    def window(self, node: int) -> tuple[float, float]:
        windows = self.time_windows
        return (0.0, math.inf) if windows is None else (windows.item(node, 0), windows.item(node, 1))

    @property
    def is_on_globe(self) -> bool:
        """Whether its metric takes latitudes and longitudes."""
        return self.metric in ("great-circle", "geo")

    @property
    def has_travel_times(self) -> bool:
        return self.times is not None or self.speed is not None or self.time_is_distance

    @property
    def minutes_per_distance(self) -> float:
        return MINUTES_PER_HOUR / self.speed if self.speed else 1.0

    @cached_property
    def has_time_rules(self) -> bool:
        """Whether a route can be too late, or take too long."""
        return (
            self.time_windows is not None
            or self.release_times is not None
            or any(v.shift_start or min(v.shift_end, v.max_duration) < math.inf for v in self.vehicle_of_type)
        )

    @property
    def has_clock(self) -> bool:
        """Whether its times are times of day, and not a benchmark's plain numbers."""
        return self.speed is not None or (self.times is not None and not self.time_is_distance)

    def format_time(self, minutes: float) -> str:
        return format_clock(minutes) if self.has_clock else format_cost(minutes)

    def format_span(self, minutes: float) -> str:
        return format_cost(round(minutes, 6)) + (" min" if self.has_clock else "")

    @cached_property
    def delivery_amounts(self) -> FloatArray:
        """A row for each node, and a column for each kind of load."""
        further = [] if self.further_demands is None else [self.further_demands]
        return np.column_stack([self.demands, *further])

    @cached_property
    def pickup_amounts(self) -> FloatArray:
        """As `delivery_amounts`."""
        amounts = np.zeros_like(self.delivery_amounts)
        if self.pickups is not None:
            given = self.pickups.reshape(len(amounts), -1)
            amounts[:, : given.shape[1]] = given
        return amounts

    @cached_property
    def cargo(self) -> Cargo:
        if not (self.vehicle_types or self.further_capacities or self.pickups is not None):
            demands, capacity, _ = self.loads
            column = demands[:, None]
            return Cargo(column, np.zeros_like(column), np.full((self.depot_count, 1), capacity))
        capacities = [vehicle.capacities for vehicle in self.vehicle_of_type]
        return whole_cargo(self.delivery_amounts, self.pickup_amounts, capacities, self.name)

    def breaks_pickup_order(self, origins: Any, targets: Any) -> Any:
        """Whether `pickups_last` forbids a leg. It takes two nodes, or two arrays that broadcast."""
        picks_up, only_picks_up = self._picks_up, self.only_picks_up
        is_delivery = (targets >= self.depot_count) & ~only_picks_up[targets]
        return (picks_up[origins] & is_delivery) | ((origins < self.depot_count) & only_picks_up[targets])

    @cached_property
    def _picks_up(self) -> BoolArray:
        return np.asarray(self.pickup_amounts.any(axis=1))

    @cached_property
    def only_picks_up(self) -> BoolArray:
        """For each node, whether it has a pickup and no delivery."""
        return np.asarray(self._picks_up & ~self.delivery_amounts.any(axis=1))

    @cached_property
    def loads(self) -> Loads:
        return whole_loads(self.demands, self.capacity, self.name)

    def load_of(self, stops: Sequence[int]) -> float:
        """What a vehicle carries for these customers, in the instance's own measure."""
        return float(format_amount(math.fsum(map(self.demands.item, stops))))

    @cached_property
    def service(self) -> FloatArray:
        """Each node's service time, whether the customers share one or have their own. A depot's is 0."""
        given = self.service_time if self.service_times is None else self.service_times
        return np.where(np.arange(len(self.demands)) < self.depot_count, 0.0, given)

    @cached_property
    def has_missing_roads(self) -> bool:
        return self.matrix is not None and bool(self.matrix.max() == np.inf)

    @cached_property
    def lacks_some_road(self) -> bool:
        """Whether a leg has no distance or no travel time."""
        return self.has_missing_roads or (self.times is not None and bool(self.times.max() == np.inf))

    def stop_name(self, node: int) -> str:
        """The user's own name for a node, or else its id in a TSPLIB file."""
        return self.labels[node] if self.labels and 0 <= node < len(self.labels) else str(node + 1)

    def node_name(self, node: int) -> str:
        """What a message calls a node."""
        label = self.stop_name(node)
        return f"node {label}" if label.isdecimal() else repr(label)

    @property
    def fewest_vehicles(self) -> int:
        """The number of vehicles that the total demand alone calls for."""
        return max(min(self.customers, 1), -(-int(self.loads.demands.sum()) // self.loads.capacity))

    @property
    def tightness(self) -> float:
        """The share of those vehicles' capacity that the demand fills."""
        return float(self.demands.sum()) / (self.capacity * max(self.fewest_vehicles, 1))
