"""PyVRP's data for a plain problem."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from cvrptui.methods.peers.scaling import (
    LARGEST_WHOLE,
    Roads,
    WholeArray,
    WholeLengths,
    loads_within,
    power_of_ten_above,
    roads_of,
    whole_lengths,
)
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

if TYPE_CHECKING:
    import pyvrp
    from pyvrp import ProblemData

_LARGEST_TOTAL_LOAD = 2**33  # leaves room to scale the lengths up to match, and to multiply by a penalty

# PyVRP charges from 0.1 to 100,000 for each unit by which a route breaks a limit. So the units are chosen
# to keep what a broken limit could gain within this range, for each unit.
USUAL_MAX_PENALTY = 100_000.0
_LEAST_GAIN_PER_UNIT = 0.001
_MOST_GAIN_PER_UNIT = 10_000


class PlainModel:
    max_penalty = USUAL_MAX_PENALTY

    def __init__(self, problem: Problem) -> None:
        self.data = _problem_data(problem)
        self.minimises_fleet = problem.fleet.fewest

    def keeps_to_open_legs(self, solution: "pyvrp.Solution") -> bool:
        return True  # a missing road makes a solution infeasible for PyVRP itself

    def read(self, solution: "pyvrp.Solution") -> Solution:
        return Solution(
            [Route(0, [[stop.idx + 1 for stop in route if stop.is_client()]]) for route in solution.routes()]
        )


def _problem_data(problem: Problem) -> "ProblemData":
    """Open routes need nothing here, because the problem's distances back to the depot are 0."""
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType

    instance, fleet, roads = problem.instance, problem.fleet, roads_of(problem)
    loads = loads_within(instance.loads, _LARGEST_TOTAL_LOAD)
    leg_per_load = roads.typical_leg / max(float(loads.demands.mean()), 1)
    least_scale = power_of_ten_above(1 / leg_per_load) if leg_per_load < _LEAST_GAIN_PER_UNIT else 1.0
    lengths = whole_lengths(problem, roads, least_scale)
    distances, fixed_cost, gain_per_route = _costs(problem, roads, lengths)

    # PyVRP's own reader scales loads along with lengths, which keeps its penalties in their range.
    load_unit = max(
        int(lengths.scale / least_scale) // instance.loads.scale,
        _unit_for(max(lengths.scale * leg_per_load, gain_per_route)),
    )
    load_unit = max(1, min(load_unit, LARGEST_WHOLE // max(int(loads.demands.sum()), loads.capacity)))
    capacity = [loads.capacity * load_unit]
    deliveries = [[demand * load_unit] for demand in loads.demands.tolist()]
    if instance.max_stops is not None:  # a second kind of load, of which each customer takes one unit
        stop_unit = _unit_for(max(int(distances.max()), gain_per_route))
        capacity.append(min(instance.max_stops, instance.customers) * stop_unit)
        deliveries = [[*delivery, stop_unit] for delivery in deliveries]

    vehicles = VehicleType(
        min(fleet.limit or instance.customers, instance.customers), capacity, fixed_cost=fixed_cost
    )
    durations, service_times, shift = _durations(roads, lengths, gain_per_route)
    points = np.zeros((len(distances), 2)) if instance.coordinates is None else instance.coordinates[:, :2]
    matrices: Any = [[distances], [durations]]  # PyVRP's stubs give arrays a type that NumPy's do not have
    return ProblemData(
        [Location(x, y) for x, y in points.tolist()],
        [
            Client(node, delivery=deliveries[node], service_duration=service_times[node])
            for node in range(1, len(distances))
        ],
        [Depot(0)],
        [vehicles if shift is None else vehicles.replace(shift_duration=shift)],
        *matrices,
    )


def _costs(problem: Problem, roads: Roads, lengths: WholeLengths) -> tuple[WholeArray, int, int]:
    """The cost of each leg, the fixed cost of a vehicle, and what one route more or less can gain."""
    fleet, distances = problem.fleet, lengths.distances.copy()
    detour = min(2 * int(distances.max()) + 1, LARGEST_WHOLE // 2)  # more than a trip by the depot can add
    distances[roads.missing] = detour  # this only steers the search; `_durations` forbids them
    if fleet.exact and not fleet.conventional:
        # PyVRP knows only "at most K". Each further route has one leg fewer between two customers,
        # so a surcharge on those legs makes it use every vehicle.
        distances[1:, 1:] = np.minimum(distances[1:, 1:] + detour, LARGEST_WHOLE)
        np.fill_diagonal(distances, 0)
        return distances, 0, detour
    # When the number of routes comes first, their cost decides nothing.
    fixed_cost = 0 if fleet.fewest else lengths.vehicle_cost
    return distances, fixed_cost, fixed_cost


def _durations(roads: Roads, lengths: WholeLengths, gain: int) -> tuple[WholeArray, list[int], int | None]:
    """The duration of each leg and of each node's service, and the longest shift.

    They hold the length limit. A missing road is forbidden by taking longer than a whole shift.
    """
    if lengths.durations is None or lengths.limit is None:
        unit = _unit_for(max(lengths.above_any_distance, gain))
        return roads.missing * unit, lengths.service_times, 0 if roads.missing.any() else None
    unit = max(1, min(_unit_for(gain), LARGEST_WHOLE // (lengths.limit + 1)))
    too_long = min(2 * (lengths.limit + 1), LARGEST_WHOLE // unit)
    durations = np.where(roads.missing, too_long, lengths.durations.clip(max=too_long))
    return durations * unit, [time * unit for time in lengths.service_times], lengths.limit * unit


def _unit_for(gain: float) -> int:
    """How large the smallest violation of a limit must be, for its penalty to outweigh `gain`."""
    return max(1, math.ceil(gain / _MOST_GAIN_PER_UNIT))
