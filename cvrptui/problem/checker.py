"""Recomputes a solution's cost and lists what it violates.

It measures distances with code of its own, so that a fault in a solver shows up as a disagreement. It shares
only the instance's data with the solvers, and its demands as whole numbers.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from cvrptui.problem.conventions import Rounding
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost

Point = Sequence[float]

# A route exactly at its length limit must not fail on the last bit of a float sum.
LENGTH_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Verdict:
    cost: float  # the distance, plus the cost of the vehicles
    distance: float
    vehicles: int  # routes that serve a customer
    loads: list[float]  # one for each route given
    lengths: list[float]
    faults: list[str]  # every violation but the number of routes
    fleet_fault: str | None

    @property
    def violations(self) -> list[str]:
        return self.faults + ([self.fleet_fault] if self.fleet_fault else [])

    @property
    def status(self) -> Literal["ok", "fleet_missed", "infeasible"]:
        if self.faults:
            return "infeasible"
        return "fleet_missed" if self.fleet_fault else "ok"


def check(problem: Problem, routes: Sequence[Sequence[int]]) -> Verdict:
    instance = problem.instance
    faults = _visit_faults(instance.customers, routes)
    measure = leg_measure(instance, problem.rounding)
    loads, lengths = [], []
    for number, route in enumerate(routes, start=1):
        stops = [stop for stop in route if 1 <= stop <= instance.customers]
        legs = list(pairwise(driven_path(instance, stops)))
        leg_lengths = [measure(a, b) for a, b in legs]
        length = math.fsum(leg_lengths)
        if length == math.inf:
            start, end = legs[leg_lengths.index(math.inf)]
            faults.append(
                f"route {number} drives from {instance.node_name(start)} to {instance.node_name(end)}, "
                "where there is no road"
            )
            length = math.fsum(filter(math.isfinite, leg_lengths))  # JSON has no infinity
        faults += [f"route {number} {fault}" for fault in _route_faults(instance, stops, length)]
        loads.append(instance.load_of(stops))
        lengths.append(length)
    vehicles = sum(1 for route in routes if len(route))
    distance = math.fsum(lengths)
    fleet_fault = f"{counted(vehicles, 'route')}, but the fleet is {problem.fleet}"
    return Verdict(
        cost=distance + instance.vehicle_cost * vehicles,
        distance=distance,
        vehicles=vehicles,
        loads=loads,
        lengths=lengths,
        faults=faults,
        fleet_fault=None if problem.fleet.allows(vehicles) else fleet_fault,
    )


def driven_path(instance: Instance, route: Sequence[int]) -> list[int]:
    """The nodes that a vehicle passes, from the depot on. An open route does not return there."""
    return [0, *route] if instance.open_routes else [0, *route, 0]


def _route_faults(instance: Instance, stops: list[int], length: float) -> Iterator[str]:
    """The limits on a single route that this one breaks."""
    if sum(map(instance.loads.demands.item, stops)) > instance.loads.capacity:
        load, capacity = format_amount(instance.load_of(stops)), format_amount(instance.capacity)
        yield f"carries {load} but a vehicle holds {capacity}"
    if instance.max_stops is not None and len(stops) > instance.max_stops:
        yield f"has {len(stops)} stops but the limit is {instance.max_stops}"
    if instance.max_distance is not None:
        duration = length + math.fsum(map(instance.service.item, stops))
        if duration > instance.max_distance * (1 + LENGTH_TOLERANCE):
            limit = format_cost(instance.max_distance)
            yield f"takes {format_cost(duration)} with service times but the limit is {limit}"


def _visit_faults(customers: int, routes: Sequence[Sequence[int]]) -> list[str]:
    visits = Counter(stop for route in routes for stop in route)
    faults = []
    for stop, count in visits.items():
        if not 1 <= stop <= customers:
            faults.append(f"there is no customer {stop}: they are numbered from 1 to {customers}")
        elif count > 1:
            faults.append(f"customer {stop} is visited {count} times")
    return faults + [f"customer {c} is missing" for c in range(1, customers + 1) if c not in visits]


def leg_measure(instance: Instance, rounding: Rounding) -> Callable[[int, int], float]:
    """A function that gives the length from one node to another. It is infinite where there is no road."""
    round_off, matrix = _ROUNDING_RULES[rounding], instance.matrix
    if matrix is not None:

        def look_up(a: int, b: int) -> float:
            length: float = matrix.item(a, b) if a != b else 0.0
            return length if length == math.inf else round_off(length)

        return look_up
    assert instance.coordinates is not None
    points, measure = instance.coordinates.tolist(), _METRICS[instance.metric]
    return lambda a, b: round_off(measure(points[a], points[b])) if a != b else 0.0


def _squared(p: Point, q: Point) -> float:
    dx, dy = p[0] - q[0], p[1] - q[1]
    dz = p[2] - q[2] if len(p) == 3 else 0.0
    return dx * dx + dy * dy + dz * dz


def _great_circle(p: Point, q: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*p, *q))
    half = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371.0088 * math.asin(math.sqrt(min(half, 1)))


def _geo(p: Point, q: Point) -> float:
    lat1, lon1, lat2, lon2 = (3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*p, *q))
    across = math.cos(lon1 - lon2)
    cosine = ((1 + across) * math.cos(lat1 - lat2) - (1 - across) * math.cos(lat1 + lat2)) / 2
    return int(6378.388 * math.acos(max(-1, min(cosine, 1))) + 1)


_METRICS: dict[Metric, Callable[[Point, Point], float]] = {
    "euclidean": lambda p, q: math.sqrt(_squared(p, q)),
    "att": lambda p, q: math.sqrt(_squared(p, q) / 10),
    "manhattan": lambda p, q: sum(abs(a - b) for a, b in zip(p, q, strict=True)),
    "maximum": lambda p, q: max(abs(a - b) for a, b in zip(p, q, strict=True)),
    "geo": _geo,
    "great-circle": _great_circle,
}
_ROUNDING_RULES: dict[Rounding, Callable[[float], float]] = {
    "round": lambda length: math.floor(length + 0.5),
    "exact": float,
    "ceil": math.ceil,
    "trunc": math.floor,
}
