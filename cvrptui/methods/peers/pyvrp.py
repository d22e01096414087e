"""PyVRP (Wouda, Lan and Kool, 2024), with its default settings."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.refusals import missing_extra, too_large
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
from cvrptui.methods.peers.seeds import seed_within
from cvrptui.methods.rules import PLAIN_RULES
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

if TYPE_CHECKING:
    from pyvrp import ProblemData, Solution
    from pyvrp.stop import StoppingCriterion

_MOST_CUSTOMERS = 10_000
_LARGEST_TOTAL_LOAD = 2**33  # leaves room to scale the lengths up to match, and to multiply by a penalty
_SEEDS = range(2**32)
_FLEET_MINIMISING_SHARE = 0.5  # the most of the budget that goes to finding the fewest vehicles

# PyVRP charges from 0.1 to 100,000 for each unit by which a route breaks a limit. So the units are chosen
# to keep what a broken limit could gain within this range, for each unit.
_LEAST_GAIN_PER_UNIT = 0.001
_MOST_GAIN_PER_UNIT = 10_000


def _solve(task: Task, params: Params, reporter: Reporter) -> None:
    import pyvrp

    fleet = task.problem.fleet
    best: pyvrp.Solution | None = None

    def rank(solution: pyvrp.Solution) -> tuple[float, ...]:
        return fleet.rank(solution.num_routes(), solution.distance_cost() + solution.fixed_vehicle_cost())

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
            self.on_best(ils.initial_solution)

        def on_best(self, solution: pyvrp.Solution) -> None:
            nonlocal best
            if solution.is_feasible() and (best is None or rank(solution) <= rank(best)):
                best = solution
                reporter.report_later(partial(_routes, solution))

    data, seed, start = _problem_data(task.problem), seed_within(task.seed, _SEEDS), None
    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Callbacks()))
    reporter.start()
    if fleet.fewest:
        pyvrp.minimise_fleet(data, _stop_at(_FLEET_MINIMISING_SHARE, task, reporter), seed, settings)
        if best is not None:
            data = data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=best.num_routes())])
            start = pyvrp.Solution(data, [[stop - 1 for stop in route] for route in _routes(best)])
    stop = _stop_at(1.0, task, reporter)
    pyvrp.solve(data, stop, seed, collect_stats=False, params=settings, initial_solution=start)
    reporter.flush()
    if best is None:
        raise InputError(f"PyVRP found no feasible solution in {task.budget}")


def _stop_at(share: float, task: Task, reporter: Reporter) -> "StoppingCriterion":
    """PyVRP's stopping criterion for a share of the budget. It is called once for each iteration."""
    seconds = share * (task.budget.seconds or math.inf)
    iterations = share * (task.budget.iterations or math.inf)

    def stop(best_cost: float) -> bool:
        if reporter.iterations >= iterations or reporter.clock.elapsed >= seconds:
            return True
        reporter.flush_if_due()
        reporter.iterations += 1
        return False

    return stop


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


def _routes(solution: "Solution") -> Routes:
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]


METHOD = Method(
    "pyvrp",
    "Peer: PyVRP's iterated local search (C++)",
    Params,
    in_child_process(_solve, "PyVRP"),
    refusal=lambda problem, params: missing_extra("pyvrp") or too_large(problem, _MOST_CUSTOMERS),
    grace_seconds=1.0,
    rules=PLAIN_RULES,
)
