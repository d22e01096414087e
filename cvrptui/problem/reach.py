"""Which customers no vehicle can serve, even with the whole day to itself, and why."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.conventions import LENGTH_TOLERANCE, Rounding
from cvrptui.problem.distances import distances, travel_times
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_amount, format_cost, list_briefly

Reason = Literal[
    "no vehicle with the skill",
    "too heavy",
    "no road",
    "too far",
    "too late",
    "no room left",
    "not worth its prize",
]


class Obstacle(NamedTuple):
    reason: Reason
    detail: str  # a clause about the customer, such as "it needs 14 but a vehicle holds 12"


class _Test(NamedTuple):
    reason: Reason
    fails: BoolArray  # for each node
    detail: Callable[[int], str]


# From a measure of legs, a depot and whether the way leads to it, the length of each node's way.
_Ways = Callable[[Callable[..., FloatArray], int, bool], FloatArray]


def obstacles(problem: Problem) -> dict[int, Obstacle]:
    """For each customer that provably cannot be served, what stops the vehicle that comes closest to it."""
    instance = problem.instance
    found = _obstacles(problem, cache(partial(_direct_ways, problem)))
    # In a matrix, or under rounding, a way round by other customers can be shorter than the direct leg.
    has_shortcuts = instance.matrix is not None or instance.times is not None or problem.rounding != "exact"
    if has_shortcuts and any(reason in ("no road", "too far", "too late") for reason, _ in found.values()):
        return _obstacles(problem, cache(partial(_shortest_ways, problem)))
    return found


def reasons_unserved(problem: Problem, unserved: list[int]) -> list[Obstacle]:
    """Why each of these customers is left out of a solution."""
    found, prize = obstacles(problem) if unserved else {}, problem.instance.prize
    return [
        found.get(customer)
        or (
            Obstacle("no room left", "it fits on no route beside the others")
            if prize(customer) == np.inf
            else Obstacle(
                "not worth its prize", f"no place was found for less than {format_cost(prize(customer))}"
            )
        )
        for customer in unserved
    ]


def _obstacles(problem: Problem, ways: _Ways) -> dict[int, Obstacle]:
    instance = problem.instance
    is_stuck = np.arange(len(instance.demands)) >= instance.depot_count
    tests_by_type = []
    # Of two vehicles that fail the same test, the larger one is the better example.
    for vehicle_type in np.argsort(-instance.cargo.capacities[:, 0], kind="stable").tolist():
        tests_by_type.append(tests := list(_tests(problem, vehicle_type, ways)))
        is_stuck &= np.logical_or.reduce([test.fails for test in tests])
        if not is_stuck.any():
            return {}
    order, found = get_args(Reason), {}
    for node in np.flatnonzero(is_stuck).tolist():
        first_failed = [next(test for test in tests if test.fails[node]) for tests in tests_by_type]
        closest = max(first_failed, key=lambda test: order.index(test.reason))
        found[node] = Obstacle(closest.reason, closest.detail(node))
    return found


def _tests(problem: Problem, vehicle_type: int, ways: _Ways) -> Iterator[_Test]:
    """In the order of `Reason`."""
    instance, cargo = problem.instance, problem.instance.cargo
    yield _Test("no vehicle with the skill", ~instance.may_serve[vehicle_type], partial(_lack, problem))
    too_heavy = np.maximum(cargo.deliveries, cargo.pickups) > cargo.capacities[vehicle_type]

    def weight(node: int) -> str:
        kind = int(too_heavy[node].argmax())
        amount = max(instance.delivery_amounts[node, kind], instance.pickup_amounts[node, kind])
        room = instance.vehicle_of_type[vehicle_type].capacities[kind]
        unit = f" {instance.load_names[kind]}" if instance.load_names else ""
        return f"it needs {format_amount(amount)}{unit} but a vehicle holds {format_amount(room)}"

    yield _Test("too heavy", np.asarray(too_heavy.any(axis=1)), weight)
    if instance.lacks_some_road or instance.vehicle_of_type[vehicle_type].max_distance < np.inf:
        yield from _distance_tests(problem, vehicle_type, ways)
    if instance.has_time_rules:
        yield from _time_tests(problem, vehicle_type, ways)


def _lack(problem: Problem, node: int) -> str:
    instance = problem.instance
    wanted = list_briefly(map(repr, instance.needs[node] if instance.needs else ()))
    if name := instance.required_vehicles and instance.required_vehicles[node]:
        exists = any(vehicle.name == name for vehicle in instance.vehicle_of_type)
        return f"it needs the vehicle {name!r}, which " + (
            f"lacks {wanted}" if exists else "is not in the fleet"
        )
    return f"it needs {wanted}, and no vehicle has that"


def _there_and_back(
    problem: Problem, vehicle_type: int, ways: _Ways, measure: Callable[..., FloatArray]
) -> tuple[FloatArray, FloatArray]:
    vehicle = problem.instance.vehicle_of_type[vehicle_type]
    there = ways(measure, vehicle.depot.node, False)
    return there, ways(measure, vehicle.end.node, True) if vehicle.end else np.zeros_like(there)


def _limited_lengths(instance: Instance, rounding: Rounding, origins: Any, targets: Any) -> FloatArray:
    """What legs count against the length limit. Without travel times, that has the service at their ends."""
    lengths = distances(instance, rounding, origins, targets)
    return lengths if instance.has_travel_times else lengths + instance.service[targets]


def _distance_tests(problem: Problem, vehicle_type: int, ways: _Ways) -> Iterator[_Test]:
    instance = problem.instance
    vehicle = instance.vehicle_of_type[vehicle_type]
    there, back = _there_and_back(problem, vehicle_type, ways, _limited_lengths)
    yield _Test("no road", np.isinf(there), lambda node: "no road leads there, even by way of other stops")
    yield _Test("no road", np.isinf(back), lambda node: "no road leads back, even by way of other stops")
    service, trips = instance.service * (not instance.has_travel_times), there + back

    def length(node: int) -> str:
        trip = "a trip there" + (" and back" if vehicle.end else "")
        taken = format_cost(trips[node]) + (" with its service time" if service[node] else "")
        return f"{trip} takes {taken}, but the route length limit is {format_cost(vehicle.max_distance)}"

    yield _Test("too far", _exceed(trips, vehicle.max_distance), length)


def _time_tests(problem: Problem, vehicle_type: int, ways: _Ways) -> Iterator[_Test]:
    instance, clock = problem.instance, problem.instance.format_time
    vehicle, nodes = instance.vehicle_of_type[vehicle_type], len(instance.demands)
    there, back = (
        way / vehicle.speed_factor for way in _there_and_back(problem, vehicle_type, ways, travel_times)
    )
    durations = there + instance.service + back
    yield _Test("no road", np.isinf(durations), lambda node: "no way there and back has a travel time")
    yield _Test(
        "too far",
        _exceed(durations, vehicle.max_duration),
        lambda node: (
            f"a trip there takes {instance.format_span(durations[node])}, but a route may take only "
            f"{instance.format_span(vehicle.max_duration)}"
        ),
    )
    windows = np.tile([0, np.inf], (nodes, 1)) if instance.time_windows is None else instance.time_windows
    released = 0.0 if instance.release_times is None else instance.release_times
    departures = np.maximum(np.full(nodes, vehicle.earliest_departure), released)
    yield _Test(
        "too late",
        _exceed(departures, vehicle.depot.closes),
        lambda node: (
            f"its vehicle could leave at {clock(departures[node])}, but the depot closes at "
            f"{clock(vehicle.depot.closes)}"
        ),
    )
    arrivals = departures + there
    yield _Test(
        "too late",
        _exceed(arrivals, windows[:, 1]),
        lambda node: (
            f"a vehicle can be there at {clock(arrivals[node])}, but the latest is {clock(windows[node, 1])}"
        ),
    )
    ends = np.maximum(arrivals, windows[:, 0]) + instance.service + back
    ends = np.maximum(ends, vehicle.end.opens if vehicle.end else 0.0)
    yield _Test(
        "too late",
        _exceed(ends, vehicle.latest_end),
        lambda node: (
            f"its vehicle would be done at {clock(ends[node])}, but must be by {clock(vehicle.latest_end)}"
        ),
    )


def _exceed(amounts: FloatArray, limits: FloatArray | float) -> BoolArray:
    return amounts > limits * (1 + LENGTH_TOLERANCE)


def _direct_ways(problem: Problem, measure: Callable[..., FloatArray], depot: int, back: bool) -> FloatArray:
    """The legs from one node to all, or from all to it."""
    nodes = np.arange(len(problem.instance.demands))
    return measure(problem.instance, problem.rounding, *((nodes, depot) if back else (depot, nodes)))


def _shortest_ways(
    problem: Problem, measure: Callable[..., FloatArray], depot: int, back: bool
) -> FloatArray:
    nodes = len(problem.instance.demands)
    return shortest_paths(lambda node: _direct_ways(problem, measure, node, back), nodes, depot)


def shortest_paths(legs_from: Callable[[int], FloatArray], nodes: int, origin: int = 0) -> FloatArray:
    """The length of the shortest path from one node to each, by Dijkstra's method."""
    # scipy's version first copies a full matrix into a sparse one, which takes far longer than the search.
    lengths, settled = np.full(nodes, np.inf), np.zeros(nodes, np.bool_)
    lengths[origin] = 0.0
    for _ in range(nodes):
        nearest = int(np.where(settled, np.inf, lengths).argmin())
        settled[nearest] = True
        np.minimum(lengths, lengths[nearest] + legs_from(nearest), out=lengths)
    return lengths
