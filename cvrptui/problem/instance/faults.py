"""What can be wrong with an instance. Each test relies on those before it, so take only the first fault."""

import math
from collections.abc import Iterator
from typing import get_args

import numpy as np

from cvrptui.problem.conventions import LARGEST_VALUE, ROUNDINGS, Objective
from cvrptui.problem.errors import suggestion
from cvrptui.problem.instance.data import InstanceData, Metric
from cvrptui.problem.text import counted, format_amount
from cvrptui.problem.vehicles import ANYWHERE, trips_fault


def faults_of(instance: InstanceData) -> Iterator[str]:
    for faults in (
        _shape_faults,
        _rule_shape_faults,
        _value_faults,
        _time_faults,
        _vehicle_faults,
        _load_faults,
    ):
        yield from faults(instance)


def _shape_faults(instance: InstanceData) -> Iterator[str]:
    if instance.demands.ndim != 1 or not instance.demands.size:
        yield "demands must be a flat list that starts with the depot's 0."
    nodes = len(instance.demands)
    if instance.coordinates is None and instance.matrix is None:
        yield "give coordinates or a distance matrix."
    shapes = [(nodes, 2), (nodes, 3)] if instance.metric in get_args(Metric)[:3] else [(nodes, 2)]
    if instance.coordinates is not None and instance.coordinates.shape not in shapes:
        yield f"{nodes} demands need coordinates of shape ({nodes}, 2), not {instance.coordinates.shape}."
    if instance.matrix is not None and instance.matrix.shape != (nodes, nodes):
        yield f"{nodes} demands need a matrix of shape ({nodes}, {nodes}), not {instance.matrix.shape}."
    if instance.labels is not None and len(instance.labels) != nodes:
        yield f"{nodes} demands need {nodes} labels, not {len(instance.labels)}."
    if instance.service_times is not None and instance.service_times.shape != (nodes,):
        yield f"{nodes} demands need {nodes} service times, the depot's first."
    if uneven := [header for header, cells in instance.extra_columns.items() if len(cells) != nodes]:
        yield f"{nodes} demands need {nodes} cells in the column {uneven[0]!r}."


def _rule_shape_faults(instance: InstanceData) -> Iterator[str]:
    nodes, kinds = len(instance.demands), 1 + len(instance.further_capacities)
    if not 1 <= instance.depot_count <= nodes:
        yield f"depot_count must be from 1 to {nodes}, not {instance.depot_count}."
    if kinds > 1 and instance.further_demands is None:
        yield "further_capacities need further_demands."
    shapes_by_key: dict[str, list[tuple[int, ...]]] = {
        "times": [(nodes, nodes)],
        "time_windows": [(nodes, 2)],
        "release_times": [(nodes,)],
        "prizes": [(nodes,)],
        "further_demands": [(nodes, kinds - 1)],
        "pickups": [(nodes, kinds), (nodes,)],
    }
    for key, allowed in shapes_by_key.items():
        if (array := getattr(instance, key)) is not None and array.shape not in allowed:
            yield f"{key} must have the shape {allowed[0]}, not {array.shape}."
        if array is not None and array.min(initial=0) < 0:
            yield f"{key} has a negative number."
    for key, wanted in (("needs", nodes), ("required_vehicles", nodes), ("load_names", kinds)):
        if (given := len(getattr(instance, key))) not in (0, wanted):
            yield f"{key} must have {wanted} entries, not {given}."


def _value_faults(instance: InstanceData) -> Iterator[str]:
    if instance.metric not in get_args(Metric):
        yield f"unknown metric {instance.metric!r}. {suggestion(instance.metric, get_args(Metric))}"
    if instance.rounding not in ROUNDINGS:
        yield f"unknown rounding {instance.rounding!r}. {suggestion(instance.rounding, ROUNDINGS)}"
    if not 0 < instance.capacity <= LARGEST_VALUE:
        yield f"the capacity must be above 0 and at most 2^53, not {instance.capacity:g}."
    if instance.depot_count > 1 and instance.demands[: instance.depot_count].any():
        yield f"the first {instance.depot_count} nodes are depots, so their demands must be 0."
    if instance.demands[0] != 0:
        yield "the first node is the depot, so its demand must be 0."
    if instance.demands.min() < 0:
        yield f"customer {instance.demands.argmin()} has a negative demand."
    if instance.matrix is not None and instance.matrix.min() < 0:
        yield "the matrix has a negative distance."
    if instance.max_distance is not None and not 0 < instance.max_distance < np.inf:
        yield "the route length limit must be a number above 0."
    if not 0 <= instance.service_time < np.inf or instance.service.min() < 0:
        yield "the service time must be a number from 0 up."
    if instance.max_stops is not None and instance.max_stops < 1:
        yield "a route must be allowed at least one stop."
    if not 0 <= instance.vehicle_cost <= LARGEST_VALUE:
        yield "the cost of a vehicle must be a number from 0 to 2^53."
    if instance.vehicles is not None and instance.vehicles < 1:
        yield "there must be at least one vehicle."


def _time_faults(instance: InstanceData) -> Iterator[str]:
    if instance.minimise not in get_args(Objective):
        yield f'minimise must be "distance" or "time", not {instance.minimise!r}.'
    if instance.speed is not None and instance.times is not None:
        yield "give either a speed or a matrix of times, not both."
    for key in ("speed", "max_duration"):
        if (value := getattr(instance, key)) is not None and not 0 < value < math.inf:
            yield f"{key} must be a number above 0, not {value:g}."
    if not 0 <= instance.reload_time < math.inf:
        yield "the reload time must be a number from 0 up."
    if instance.time_windows is not None:
        earliest, latest = instance.time_windows.T
        for node in np.flatnonzero((latest < earliest) | (earliest == np.inf)).tolist():
            yield f"the time window of {instance.node_name(node)} ends before it begins."


def _vehicle_faults(instance: InstanceData) -> Iterator[str]:
    if fault := trips_fault(instance.trips):
        yield fault
    kinds, depots = 1 + len(instance.further_capacities), range(instance.depot_count)
    for row, given in enumerate(instance.vehicle_types, start=1):
        what = f"the vehicle type {given.name or str(row)!r}"
        if len(given.capacities) not in (0, kinds):
            yield f"{what} needs {counted(kinds, 'amount')} as its capacities, not {len(given.capacities)}."
        if given.depot not in depots or given.end not in (*depots, None, ANYWHERE):
            yield f"{what} must start and end at a depot, and those are the nodes below {depots.stop}."


def _load_faults(instance: InstanceData) -> Iterator[str]:
    if not all(amount > 0 for amount in instance.further_capacities):
        yield "each further capacity must be above 0."
    for amounts in (instance.further_demands, instance.pickups):
        if amounts is not None and amounts[: instance.depot_count].any():
            yield "a depot has no further demand and no pickup, so those must be 0."
    # With vehicle types or stops that may be left out, feasibility.py judges what fits.
    is_plain = not (instance.vehicle_types or instance.allow_unserved or instance.prizes is not None)
    if is_plain and instance.loads.demands.max() > instance.loads.capacity:
        yield (
            f"customer {instance.demands.argmax()} needs {format_amount(instance.demands.max())} but a "
            f"vehicle holds {format_amount(instance.capacity)}. Raise the capacity or split the order."
        )
