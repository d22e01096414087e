"""Vehicles that cost more than any solution's distance, which puts the fewest routes first.

Such a cost would drown the distances in the rounding errors of the linear programs. So the search bounds the
number of routes and the distance, and the vehicles are added afterwards.
"""

import math
from dataclasses import replace

from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.bounds.standing import has_whole_costs
from cvrptui.methods.rules import is_plain
from cvrptui.problem.problem import Problem


def has_dear_vehicles(problem: Problem) -> bool:
    instance = problem.instance
    if not (instance.vehicle_cost and is_plain(problem)):
        return False
    longest_distance = without_vehicle_costs(problem).most_cost_per_customer * instance.customers
    return instance.vehicle_cost > longest_distance


def without_vehicle_costs(problem: Problem) -> Problem:
    """A problem with the same best solutions, if the vehicles are dear."""
    fleet = problem.fleet if problem.fleet.exact else replace(problem.fleet, fewest=True)
    return replace(problem, instance=replace(problem.instance, vehicle_cost=0.0), fleet=fleet)


def with_vehicle_costs(report: BoundReport, problem: Problem) -> BoundReport:
    """What a report on `without_vehicle_costs(problem)` says about the problem itself.

    A solution with more routes than its bound covers pays for another vehicle, which is more than that bound.
    """
    bound, fleet, vehicle_cost = report.bound, problem.fleet, problem.instance.vehicle_cost
    vehicles = vehicle_cost * (fleet.limit if fleet.exact and fleet.limit else bound.min_routes)
    least = bound.cost + vehicles
    if least >= 2**53 or not has_whole_costs(problem):
        least = math.nextafter(least, 0)  # the sum may have been rounded up
    return replace(
        report,
        bound=LowerBound(least, bound.min_routes, bound.max_routes if fleet.fewest else None, vehicles),
        cost=None if report.cost is None else report.cost + vehicle_cost * len(report.routes or []),
    )
