"""The checker's schedules as plain data: the `plan` and the `unserved` of a result."""

import math
from typing import NotRequired, TypedDict

from cvrptui.methods.rules import is_plain
from cvrptui.problem.checker import Verdict
from cvrptui.problem.checker.schedule import Amounts, Schedule, Visit
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.reach import obstacles, reasons_unserved

CLOCK_TIMES = ("arrival", "start", "departure")
_DECIMALS = 6  # of distances and times


class PlannedStop(TypedDict):
    """A visit to a customer or a depot. The times are minutes, and absent without travel times."""

    name: str
    customer: int  # its number in `routes` and in a .sol file
    depot: bool
    trip: int
    distance: float  # so far
    loads: dict[str, float]  # on board on leaving, for each kind of load
    arrival: NotRequired[float]
    waiting: NotRequired[float]
    start: NotRequired[float]  # of the service
    departure: NotRequired[float]
    clock: NotRequired[dict[str, str]]  # the arrival, start and departure as times of day


class PlannedRoute(TypedDict):
    route: int  # from 1
    vehicle: str
    vehicle_type: int | None  # its row among the instance's vehicle types, if it has any
    trips: int
    distance: float
    duration: float | None  # None without travel times
    waiting: float | None
    cost: float
    loads: dict[str, float]  # the most that is on board
    stops: list[PlannedStop]


class UnservedStop(TypedDict):
    name: str
    customer: int
    reason: str
    detail: str
    prize: float | None  # what leaving it out costs; None for a required stop


def is_real_fleet(problem: Problem) -> bool:
    """Whether its routes are shown with their vehicles, trips and times."""
    return problem.instance.has_travel_times or not is_plain(problem)


def plan_of(instance: Instance, verdict: Verdict) -> list[PlannedRoute]:
    """A route keeps the number by which violations name it, and an empty one is left out."""
    return [_planned_route(instance, schedule, number) for number, schedule in verdict.driven.items()]


def unserved_of(problem: Problem, verdict: Verdict, *, searched: bool = True) -> list[UnservedStop]:
    """Unless a solver `searched` for these routes, nobody has tried to fit in a stop that could be served."""
    instance, customers = problem.instance, verdict.unserved
    reasons: list[tuple[str, str]]
    if searched:
        reasons = list(reasons_unserved(problem, customers))
    else:
        proven = obstacles(problem) if customers else {}
        reasons = [proven.get(stop) or ("on no route", "the solution does not list it") for stop in customers]
    return [
        UnservedStop(
            name=instance.stop_name(customer),
            customer=customer,
            reason=reason,
            detail=detail,
            prize=tidy(instance.prize(customer)),
        )
        for customer, (reason, detail) in zip(customers, reasons, strict=True)
    ]


def vehicle_name(instance: Instance, schedule: Schedule, route: int) -> str:
    """Vehicles that nobody has named are called by their route's number."""
    return schedule.vehicle.name if instance.vehicle_types else str(route)


def load_kinds(instance: Instance) -> list[str]:
    kinds = instance.delivery_amounts.shape[1]
    unnamed = ["load"] if kinds == 1 else [f"load {kind}" for kind in range(1, kinds + 1)]
    return list(instance.load_names) or unnamed


def tidy(figure: float) -> float | None:
    """Without the noise of a float sum, and without infinity, which JSON and spreadsheets lack."""
    return round(float(figure), _DECIMALS) if math.isfinite(figure) else None


def _planned_route(instance: Instance, schedule: Schedule, number: int) -> PlannedRoute:
    kinds, is_timed = load_kinds(instance), instance.has_travel_times
    return PlannedRoute(
        route=number,
        vehicle=vehicle_name(instance, schedule, number),
        vehicle_type=schedule.vehicle_type if instance.vehicle_types else None,
        trips=len(schedule.trips),
        distance=schedule.distance,
        duration=tidy(schedule.duration) if is_timed else None,
        waiting=tidy(schedule.waiting) if is_timed else None,
        cost=schedule.cost,
        loads=_by_kind(kinds, schedule.most_on_board),
        stops=[_planned_stop(instance, visit, kinds) for visit in schedule.visits],
    )


def _planned_stop(instance: Instance, visit: Visit, kinds: list[str]) -> PlannedStop:
    stop = PlannedStop(
        name=instance.stop_name(visit.node),
        customer=visit.node,
        depot=visit.node < instance.depot_count,
        trip=visit.trip,
        distance=round(visit.distance, _DECIMALS),
        loads=_by_kind(kinds, visit.on_board),
    )
    if instance.has_travel_times:
        times = (visit.arrival, visit.waiting, visit.start, visit.departure)
        stop["arrival"], stop["waiting"], stop["start"], stop["departure"] = (
            round(minutes, _DECIMALS) for minutes in times
        )
    if instance.has_clock:
        stop["clock"] = {event: instance.format_time(getattr(visit, event)) for event in CLOCK_TIMES}
    return stop


def _by_kind(kinds: list[str], amounts: Amounts) -> dict[str, float]:
    return dict(zip(kinds, amounts, strict=True))
