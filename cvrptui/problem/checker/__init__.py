"""Recomputes a solution's schedule and cost, and lists what it violates.

It measures legs with code of its own, so that a fault in a solver shows up as a disagreement. It shares only
the instance's data with the solvers, and its loads as whole numbers.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from cvrptui.problem.checker.legs import leg_measure
from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.checker.violations import Violation, route_violations
from cvrptui.problem.conventions import LENGTH_TOLERANCE
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.text import counted

__all__ = ["LENGTH_TOLERANCE", "Verdict", "check", "check_route"]


@dataclass(frozen=True)
class Verdict:
    cost: float  # of the routes, plus the prizes of the stops left out
    distance: float
    vehicles: int  # routes that serve a customer
    schedules: list[Schedule]  # one for each route given
    unserved: list[int]  # the customers that are on no route
    left_out: int  # how many of those are required, and so have no prize
    violations: list[Violation]
    numbers: Sequence[int]  # of the routes given

    @property
    def driven(self) -> dict[int, Schedule]:
        """The schedules that serve a customer, by their routes' numbers."""
        return {number: each for number, each in zip(self.numbers, self.schedules, strict=True) if each.path}

    @property
    def faults(self) -> list[Violation]:
        """Every violation but the number of routes."""
        return [violation for violation in self.violations if violation.kind != "fleet"]

    @property
    def messages(self) -> list[str]:
        return [violation.message for violation in self.violations]

    @property
    def status(self) -> Literal["ok", "fleet_missed", "infeasible"]:
        return "infeasible" if self.faults else "fleet_missed" if self.violations else "ok"

    @property
    def loads(self) -> list[float]:
        return [schedule.load for schedule in self.schedules]

    @property
    def lengths(self) -> list[float]:
        return [schedule.distance for schedule in self.schedules]

    @property
    def longest_route(self) -> float:
        return max((schedule.length for schedule in self.schedules), default=0.0)


def check(problem: Problem, solution: Solution | Sequence[Sequence[int]]) -> Verdict:
    """Lists of nodes are read as `Solution.of` says."""
    instance = problem.instance
    solution = Solution.of(instance, solution)
    routes, length_of = solution.routes, leg_measure(instance, problem.rounding)
    schedules = [Schedule(instance, route, length_of) for route in routes]
    visits = Counter(chain.from_iterable(trip for route in routes for trip in route.trips))
    unserved = [customer for customer in instance.customer_nodes if customer not in visits]
    prizes = {customer: instance.prize(customer) for customer in unserved}
    required = [customer for customer, prize in prizes.items() if prize == math.inf]
    used = Counter(route.vehicle_type for route in routes if any(route.trips))

    violations = list(_visit_violations(instance, visits, [] if instance.allow_unserved else required))
    violations += route_violations(instance, schedules, solution.numbers)
    violations += _fleet_violations(problem, used)
    return Verdict(
        cost=math.fsum(schedule.running_cost for schedule in schedules)
        + math.fsum(schedule.fixed_cost for schedule in schedules)
        + math.fsum(filter(math.isfinite, prizes.values())),
        distance=math.fsum(schedule.distance for schedule in schedules),
        vehicles=used.total(),
        schedules=schedules,
        unserved=unserved,
        left_out=len(required),
        violations=violations,
        numbers=solution.numbers,
    )


def check_route(problem: Problem, route: Route, number: int = 1) -> tuple[Schedule, list[Violation]]:
    """One route by itself."""
    schedule = Schedule(problem.instance, route, leg_measure(problem.instance, problem.rounding))
    return schedule, list(route_violations(problem.instance, [schedule], [number]))


def _visit_violations(instance: Instance, visits: Counter[int], missing: list[int]) -> Iterator[Violation]:
    customers = instance.customer_nodes
    for stop, count in visits.items():
        if stop not in customers:
            numbers = f"they are numbered from {customers.start} to {customers.stop - 1}"
            yield Violation("unknown_stop", f"there is no customer {stop}: {numbers}")
        elif count > 1:
            yield Violation("repeated_stop", _about(instance, stop, f"is visited {count} times"), stop=stop)
    for customer in missing:
        yield Violation("missing_stop", _about(instance, customer, "is missing"), stop=customer)


def _about(instance: Instance, customer: int, fault: str) -> str:
    """By its number in a .sol file, and by the user's name for it."""
    name = f" ({instance.node_name(customer)})" if instance.labels else ""
    return f"customer {customer} {fault}{name}"


def _fleet_violations(problem: Problem, used: Counter[int]) -> Iterator[Violation]:
    if not problem.fleet.allows(used.total()):
        yield Violation("fleet", f"{counted(used.total(), 'route')}, but the fleet is {problem.fleet}")
    for vehicle_type, routes in sorted(used.items()):
        vehicle = problem.instance.vehicle_of_type[vehicle_type]
        if routes > vehicle.available:
            available = counted(int(vehicle.available), "such vehicle")
            yield Violation(
                "fleet", f"{vehicle.name!r} drives {routes} routes, but the fleet has {available}"
            )
