"""The rows in which the run view lists a solution's routes. Every figure is the checker's."""

import math
from typing import NamedTuple

from cvrptui.problem.checker import Verdict
from cvrptui.problem.checker.schedule import Amounts, Schedule
from cvrptui.problem.problem import Problem
from cvrptui.report.plan import is_real_fleet


class RouteRow(NamedTuple):
    number: int | None  # from 0; None for the row of all routes, as is `schedule`
    schedule: Schedule | None
    vehicle: str  # its name, or else its depot's; empty where all vehicles are alike
    stops: int
    trips: int
    loads: Amounts  # the most that is on board
    capacities: Amounts
    length: float
    cost: float

    @property
    def fill(self) -> float:
        """The largest share of a capacity that is in use."""
        shares = (load / room for load, room in zip(self.loads, self.capacities, strict=True) if room)
        return max(shares, default=0.0)


def list_route_rows(problem: Problem, verdict: Verdict) -> list[RouteRow]:
    """The row of all routes, and then one for each."""
    instance, is_fleet = problem.instance, is_real_fleet(problem)

    def name_vehicle(schedule: Schedule) -> str:
        if instance.vehicle_types:
            name = schedule.vehicle.name
            return f"kind {name}" if name.isdecimal() else name
        return name_stop(problem, schedule.vehicle.depot.node) if instance.depot_count > 1 else ""

    routes = [
        RouteRow(
            number,
            schedule,
            name_vehicle(schedule),
            len(schedule.customers),
            len(schedule.trips),
            schedule.most_on_board if is_fleet else (schedule.load,),  # the same, and far quicker
            schedule.vehicle.capacities,
            schedule.distance,
            schedule.cost,
        )
        for number, schedule in enumerate(verdict.schedules)
        if schedule.path
    ]
    kinds = range(instance.delivery_amounts.shape[1])
    total = RouteRow(
        None,
        None,
        "",
        sum(route.stops for route in routes),
        sum(route.trips for route in routes),
        tuple(math.fsum(route.loads[kind] for route in routes) for kind in kinds),
        tuple(math.fsum(route.capacities[kind] for route in routes) for kind in kinds),
        verdict.distance,
        verdict.cost,
    )
    return [total, *routes]


def name_stop(problem: Problem, node: int) -> str:
    """The user's own name, or else its number in a .sol file."""
    labels, depots = problem.instance.labels, problem.instance.depot_count
    if labels:
        return labels[node]
    return str(node) if node >= depots else f"depot {node}" if depots > 1 else "depot"
