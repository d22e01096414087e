"""An instance together with the conventions in force."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.distances import distances, travel_times
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, format_amount

_ROWS_AT_ONCE = 256  # keeps the temporaries of a large matrix small


@dataclass(frozen=True)
class Problem:
    """What a method solves and the checker judges."""

    instance: Instance
    rounding: Rounding = "exact"
    fleet: Fleet = field(default_factory=Fleet)

    def distances(self, origins: ArrayLike, targets: ArrayLike) -> FloatArray:
        """The length of each leg between two arrays of nodes, which broadcast against each other.

        With open routes the way back to the depot is 0. A leg without a road is `no_road_length`.
        """
        lengths = distances(self.instance, self.rounding, origins, targets)
        if self.instance.open_routes:
            lengths = np.where(np.asarray(targets) < self.instance.depot_count, 0.0, lengths)
        return np.minimum(lengths, self.no_road_length) if self.instance.has_missing_roads else lengths

    def travel_times(self, origins: ArrayLike, targets: ArrayLike) -> FloatArray:
        """The minutes that each leg takes at a speed factor of 1. They are infinite without a road."""
        return travel_times(self.instance, self.rounding, origins, targets)

    def matrix(self) -> FloatArray:
        """All distances, in a new array: 8 bytes for every pair of nodes."""
        nodes = np.arange(len(self.instance.demands))
        matrix = np.empty((len(nodes), len(nodes)))
        for first in range(0, len(nodes), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            matrix[rows] = self.distances(nodes[rows, None], nodes[None, :])
        return matrix

    @cached_property
    def no_road_length(self) -> float:
        """Stands in for infinity, which a solver cannot subtract. It is above any valid solution's cost."""
        if self.instance.matrix is None or not self.instance.has_missing_roads:
            return np.inf
        return float(np.ceil(self.most_cost_per_customer * (self.instance.customers + 1)))

    @property
    def most_cost_per_customer(self) -> float:
        """No solution costs more for each customer, who adds at most two legs and one vehicle to it."""
        instance, matrix = self.instance, self.instance.matrix
        if matrix is None:
            longest_leg = 2 * float(self.distances(0, np.arange(instance.customers + 1)).max()) + 2
        else:
            longest_leg = float(matrix.max(where=np.isfinite(matrix), initial=0.0))
        return 2 * (longest_leg + 1) + instance.vehicle_cost

    @property
    def lacks_depot_roads(self) -> bool:
        """Whether some customer has no direct road from the depot, or none back to it."""
        if not self.instance.has_missing_roads:
            return False
        nodes = np.arange(self.instance.customers + 1)
        return bool(
            max(self.distances(0, nodes).max(), self.distances(nodes, 0).max()) >= self.no_road_length
        )

    def describe_rules(self) -> list[str]:
        """A phrase for each route rule in force, other than the capacity and the fleet."""
        return [*_describe_plain_rules(self.instance), *_describe_fleet_rules(self.instance)]

    @property
    def symmetric(self) -> bool:
        """Whether every route is as long backwards as forwards."""
        matrix = self.instance.matrix
        return not self.instance.open_routes and (matrix is None or bool(np.array_equal(matrix, matrix.T)))


def _describe_plain_rules(instance: Instance) -> Iterator[str]:
    if instance.open_routes:
        yield "open routes"
    if instance.vehicle_cost:
        yield f"a cost of {format_amount(instance.vehicle_cost)} for each vehicle"
    if instance.max_distance is not None:
        service = ""
        if instance.service_times is not None and not instance.has_travel_times:
            service = " with each stop's service time"
        elif instance.service_time and not instance.has_travel_times:
            service = f" with a service time of {format_amount(instance.service_time)}"
        yield f"routes of at most {format_amount(instance.max_distance)}{service}"
    if instance.max_stops is not None:
        yield f"at most {counted(instance.max_stops, 'stop')} on a route"


def _describe_fleet_rules(instance: Instance) -> Iterator[str]:
    if instance.vehicle_types:
        yield counted(len(instance.vehicle_types), "kind") + " of vehicle"
    if instance.depot_count > 1:
        yield counted(instance.depot_count, "depot")
    if instance.shift:
        start, end = instance.shift
        yield f"a shift from {instance.format_time(start)}" + (
            f" to {instance.format_time(end)}" if end < np.inf else ""
        )
    if instance.max_duration:
        yield f"routes that take at most {instance.format_span(instance.max_duration)}"
    if instance.trips > 1:
        yield "any number of trips" if instance.trips == np.inf else f"up to {instance.trips:.0f} trips"
    if instance.further_capacities:
        yield f"{1 + len(instance.further_capacities)} capacities"
    phrases = {
        "time windows": instance.time_windows is not None,
        "release times": instance.release_times is not None,
        "driving time as the cost": instance.minimise == "time",
        "stops that only some vehicles serve": not instance.may_serve.all(),
        "pickups" + " after the deliveries" * instance.pickups_last: instance.pickups is not None,
        "prizes": instance.prizes is not None,
        "stops may be left out": instance.allow_unserved,
    }
    yield from (phrase for phrase, holds in phrases.items() if holds)
