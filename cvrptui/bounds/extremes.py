"""The least and the most that a real fleet's solution can cost, from single legs. Both suit any size."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cvrptui.bounds.model.vehicle_network import measure_legs
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.distances import distances
from cvrptui.problem.feasibility import fewest_routes_bound
from cvrptui.problem.problem import Problem

_MARGIN = 1e-10  # far more than the rounding errors of these sums
_LEGS_AT_ONCE = 100_000


def cheapest_leg_bounds(
    problem: Problem, most_left_out: int, check_time: Callable[[], None]
) -> Iterator[float]:
    """Ever higher bounds: each customer costs its prize, or at least the cheapest leg that reaches it."""
    instance = problem.instance
    nodes, vehicles = np.arange(len(instance.demands)), instance.vehicle_of_type
    fixed_costs = fewest_routes_bound(instance) * min(vehicle.fixed_cost for vehicle in vehicles)
    at_once, least = -(-_LEGS_AT_ONCE // len(nodes)), np.zeros(len(nodes))
    for first in range(instance.depot_count, len(nodes), at_once):
        customers = nodes[first : first + at_once]
        least[customers] = [instance.prize(customer) for customer in customers]
        for vehicle, may_serve in zip(vehicles, instance.may_serve, strict=True):
            check_time()
            costs = measure_legs(problem, vehicle, nodes[:, None], customers).costs
            allowed = (nodes[:, None] != customers) & may_serve[customers]
            least[customers] = np.minimum(least[customers], costs.min(axis=0, where=allowed, initial=np.inf))
        yield float(fixed_costs + np.sort(least)[: len(nodes) - most_left_out].sum()) * (1 - _MARGIN)


def most_cost(problem: Problem) -> float:
    """A customer adds at most its prize, or two legs, a reload and a vehicle that waits for all to open."""
    instance = problem.instance
    if instance.matrix is None:
        length = 2 * _largest(distances(instance, problem.rounding, 0, np.arange(len(instance.demands)))) + 3
    else:
        length = _largest(instance.matrix) + 1
    minutes = length * instance.minutes_per_distance if instance.times is None else _largest(instance.times)
    openings = None if instance.time_windows is None else instance.time_windows[:, 0]
    standing_still = max(_largest(openings), _largest(instance.release_times))
    standing_still += _largest(instance.service) + instance.reload_time
    dearest = max(
        vehicle.fixed_cost
        + 2 * length * vehicle.cost_per_distance
        + 2 * minutes / vehicle.speed_factor * (vehicle.cost_per_minute + vehicle.cost_per_driving_minute)
        + standing_still * vehicle.cost_per_minute
        for vehicle in instance.vehicle_of_type
    )
    return (max(dearest, _largest(instance.prizes)) + 1) * instance.customers


def _largest(values: FloatArray | None) -> float:
    """Of those that are finite."""
    return 0.0 if values is None else float(values.max(where=values < math.inf, initial=0.0))
