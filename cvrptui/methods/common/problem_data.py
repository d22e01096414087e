"""A problem as the papers' kernels see it: a full matrix, and the limits on routes."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Params
from cvrptui.methods.compiling import compiler_refusal, inlined
from cvrptui.methods.length_limit import length_limit
from cvrptui.methods.rules import CLASSIC_RULES, RuleName
from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.problem import Problem

MOST_CUSTOMERS = 3000

# The papers know only the classic rules. Two more need no change to a method, since the matrix holds them.
PAPER_RULES: frozenset[RuleName] = CLASSIC_RULES | {"open_routes", "vehicle_cost"}

Node = np.uint16  # unsigned, so that numba emits no check for a negative index


class Limits(NamedTuple):
    """What a route may hold, and how many routes there may be."""

    capacity: int  # in the whole units of `Instance.loads`
    duration: float  # bounds a route's length plus its service times; infinite if nothing does
    service: float  # the service time of each customer
    fewest_routes: int
    most_routes: int
    fleet_is_convention: bool  # the fleet is only a benchmark's, so any miss is as bad as any other


class ProblemData(NamedTuple):
    distance: FloatArray  # distance[i, j] is the cost of driving from node i to node j; the depot is 0
    demand: IntArray  # of each node, in the units of the capacity
    limits: Limits
    symmetric: bool


def problem_data(problem: Problem) -> ProblemData:
    instance, fleet = problem.instance, problem.fleet
    # Half of a vehicle's cost goes on its first leg and half on its last, which keeps the matrix symmetric.
    # Every route is then longer by that cost, so the length limit grows by it too.
    distance = problem.matrix()
    distance[0, 1:] += instance.vehicle_cost / 2
    distance[1:, 0] += instance.vehicle_cost / 2
    limits = Limits(
        capacity=instance.loads.capacity,
        duration=length_limit(instance) + instance.vehicle_cost,
        service=instance.service_time,
        fewest_routes=(fleet.limit or 0) if fleet.exact else 0,
        most_routes=instance.customers if fleet.limit is None else fleet.limit,
        fleet_is_convention=fleet.conventional,
    )
    return ProblemData(distance, np.array(instance.loads.demands), limits, problem.symmetric)


def refusal(problem: Problem, params: Params) -> str | None:
    """Why none of the papers' methods can take a problem on."""
    instance = problem.instance
    if instance.customers > MOST_CUSTOMERS:
        return (
            f"it keeps every distance in memory, so it takes at most {MOST_CUSTOMERS:,} customers, "
            f"not {instance.customers:,}. Use ruin-recreate."
        )
    if instance.max_distance is not None:
        customers = np.arange(1, instance.customers + 1)
        alone = problem.distances(0, customers) + problem.distances(customers, 0) + instance.service_time
        if too_far := customers[alone > length_limit(instance)].tolist():
            return f"a route to customer {too_far[0]} alone breaks the length limit. Raise the limit."
    return compiler_refusal()


@inlined
def within_length_limit(limits: Limits, length: float, customers: int) -> bool:
    return length + limits.service * customers <= limits.duration


@inlined
def within_fleet(limits: Limits, routes: int) -> bool:
    return limits.fewest_routes <= routes <= limits.most_routes


@inlined
def fleet_miss(limits: Limits, routes: int) -> int:
    """By how many routes a solution misses the fleet. This is the first term of `Fleet.rank`, compiled."""
    miss = max(limits.fewest_routes - routes, routes - limits.most_routes, 0)
    return min(miss, 1) if limits.fleet_is_convention else miss
