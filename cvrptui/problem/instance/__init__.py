"""One routing problem: `Instance` takes its arguments apart, and refuses those that make no sense."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any

from numpy.typing import ArrayLike

from cvrptui.problem.arguments.joining import NodeData, join_by_label
from cvrptui.problem.arguments.roads import as_matrix
from cvrptui.problem.arguments.values import (
    as_array,
    as_column,
    as_limits,
    as_mapping,
    as_name,
    as_names,
    as_number,
    as_period,
    as_switch,
    as_table,
    as_texts,
    as_whole_number,
    optional,
)
from cvrptui.problem.conventions import Objective, Rounding
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance.data import InstanceData, Metric, ReferenceCost
from cvrptui.problem.instance.faults import faults_of
from cvrptui.problem.instance.fingerprint import fingerprint_of, plain_fingerprint
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.vehicles import VehicleType, as_vehicle_types

__all__ = ["Instance", "Metric", "ReferenceCost", "checked_instance", "plain_fingerprint"]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance(InstanceData):
    """Nodes with demands, the depots first, and the vehicles that serve them.

    Distances come from `matrix` (row: from, column: to) if there is one, else from `coordinates`. Travel
    times come from the matrix `times`, or from `speed`. An infinite entry means that there is no road.
    Every time is in minutes, and a time of day is counted from midnight.

    Without `vehicle_types`, each depot has any number of vehicles that are alike. With them, `capacity` and
    the other rules for a route hold for each type that does not state its own.

    Every argument that has an entry for each node may come from pandas or Polars. Such arguments are joined
    by their labels, so they may be sorted or filtered differently. Lists and arrays are taken in the order of
    the demands.
    """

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
        depot_count: int = 1,
        vehicle_types: Sequence[VehicleType | Mapping[str, Any]] = (),
        times: ArrayLike | None = None,
        speed: float | None = None,
        time_is_distance: bool = False,
        minimise: Objective = "distance",
        time_windows: ArrayLike | None = None,
        release_times: ArrayLike | None = None,
        shift: Sequence[float] | None = None,
        max_duration: float | None = None,
        trips: float = 1,
        reload_time: float = 0.0,
        load_names: Sequence[str] = (),
        further_demands: ArrayLike | None = None,
        further_capacities: Sequence[float] = (),
        pickups: ArrayLike | None = None,
        pickups_last: bool = False,
        prizes: ArrayLike | None = None,
        allow_unserved: bool = False,
        needs: Sequence[Sequence[str]] = (),
        required_vehicles: Sequence[str] = (),
    ) -> None:
        name, origins = str(name), dict(as_mapping(origins, f"{name}: origins"))
        extra_columns = as_mapping(extra_columns, f"{name}: extra_columns")
        depot_count = as_whole_number(depot_count, f"{name}: depot_count")
        number_rules = {
            "time_windows": time_windows,
            "release_times": release_times,
            "further_demands": further_demands,
            "pickups": pickups,
            "prizes": prizes,
        }
        text_rules = {
            "needs": as_column(needs, f"{name}: needs"),
            "required_vehicles": as_column(required_vehicles, f"{name}: required_vehicles"),
        }
        given = NodeData(
            demands,
            coordinates,
            matrix,
            service_times,
            labels,
            extra_columns,
            times,
            number_rules,
            text_rules,
        )
        nodes = join_by_label(given, name, str(metric), depot_count)
        rules = {**nodes.number_rules, **nodes.text_rules}
        distances, matrix_warnings = as_matrix(nodes.matrix, name, origins.get("matrix", name))
        minutes, times_warnings = as_matrix(
            nodes.times, f"{name}: times", origins.get("times", name), holds_times=True
        )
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
            warnings=(
                *as_texts(warnings, f"{name}: warnings"),
                *nodes.warnings,
                *matrix_warnings,
                *times_warnings,
            ),
            origins=origins,
            reference_cost=reference_cost,
            depot_count=depot_count,
            vehicle_types=as_vehicle_types(vehicle_types, f"{name}: vehicle_types"),
            times=minutes,
            speed=optional(as_number, speed, f"{name}: speed"),
            time_is_distance=as_switch(time_is_distance, f"{name}: time_is_distance"),
            minimise=str(minimise),
            time_windows=optional(as_limits, rules["time_windows"], f"{name}: time_windows"),
            release_times=optional(as_array, rules["release_times"], f"{name}: release_times"),
            shift=optional(as_period, shift, f"{name}: the shift"),
            max_duration=optional(as_number, max_duration, f"{name}: max_duration"),
            trips=as_number(trips, f"{name}: trips"),
            reload_time=as_number(reload_time, f"{name}: reload_time"),
            load_names=as_names(load_names, f"{name}: load_names"),
            further_demands=optional(as_table, rules["further_demands"], f"{name}: further_demands"),
            further_capacities=tuple(
                as_array(further_capacities, f"{name}: further_capacities").ravel().tolist()
            ),
            pickups=optional(as_array, rules["pickups"], f"{name}: pickups"),
            pickups_last=as_switch(pickups_last, f"{name}: pickups_last"),
            prizes=optional(as_limits, rules["prizes"], f"{name}: prizes"),
            allow_unserved=as_switch(allow_unserved, f"{name}: allow_unserved"),
            needs=tuple(as_names(cell, f"{name}: needs") for cell in rules["needs"]),
            required_vehicles=tuple(
                as_name(cell, f"{name}: required_vehicles") for cell in rules["required_vehicles"]
            ),
        )
        if fault := next(faults_of(self), None):
            raise InputError(f"{name}: {fault}")

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.customers} customers, capacity {self.capacity:g}>"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the data and the route rules. The name and the layout of the file do not affect it."""
        return fingerprint_of(self)


def checked_instance(**checked_fields: Any) -> Instance:
    """An instance of fields that are known to be valid and read-only. This skips checking and copying."""
    instance = object.__new__(Instance)
    vars(instance).update(_default_fields(), extra_columns={}, origins={}, **checked_fields)
    return instance


@cache
def _default_fields() -> dict[str, Any]:
    empty = Instance([0], 1, [[0, 0]])
    return {field.name: getattr(empty, field.name) for field in fields(Instance)}
