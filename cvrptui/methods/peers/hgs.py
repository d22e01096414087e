"""HGS-CVRP (Vidal, 2022) through hygese, with its default settings. It shows its routes only at the end."""

import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.refusals import missing_extra, too_large
from cvrptui.methods.peers.scaling import enough_vehicles, loads_within, roads_of
from cvrptui.methods.peers.seeds import seed_within
from cvrptui.methods.rules import CLASSIC_RULES
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

_MOST_CUSTOMERS = 10_000
_LARGEST_DEMAND = 100_000  # it refuses larger ones
# It charges at most 100,000 for each unit of overload, which must be more than a saved trip gains.
_LONGEST_LEG = 10_000
# It overlooks an overload below 0.00001. Within this total, one unit is larger than that once scaled.
_LARGEST_TOTAL_LOAD = 2**31
_SEEDS = range(1, 2**31 - 1)  # its generator, minstd_rand, turns 0 and 2^31 - 1 into 1
_TRACE_LINE = re.compile(r"It +(\d+) +\d+ \| T\(s\) ([\d.]+)(?: \| Feas \d+ ([\d.]+))?")


def _solve(task: Task, params: Params, reporter: Reporter) -> None:
    import hygese

    data = _data(task.problem)
    settings = hygese.AlgorithmParameters(
        timeLimit=task.budget.seconds,
        seed=seed_within(task.seed, _SEEDS),
        useSwapStar="x_coordinates" in data,  # which sorts routes by their angle from the depot
        nbIterTraces=20,
    )
    solver = hygese.Solver(settings, verbose=True)
    with _captured_stdout() as output:
        reporter.start()
        result = solver.solve_cvrp(data)
        output.seek(0)
        trace = _TRACE_LINE.findall(output.read())
    if not result.routes:
        raise InputError(f"HGS found no feasible solution in {task.budget}")
    reporter.iterations = int(trace[-1][0]) if trace else 0
    reached = (float(seconds) for _, seconds, cost in trace if cost and float(cost) < result.cost + 0.0051)
    reporter.report(result.routes, next(reached, None))


def _data(problem: Problem) -> dict[str, Any]:
    instance, roads = problem.instance, roads_of(problem)
    usual_fleet = math.ceil(1.3 * instance.demands.sum() / instance.capacity) + 3  # its own default
    vehicles = problem.fleet.limit or max(usual_fleet, enough_vehicles(problem, roads))
    # A huge number that forbids a leg would scale all the others down to nothing.
    matrix = roads.lengths.clip(max=max(roads.typical_leg * 1e5, 2 * (instance.max_distance or 0)))
    # Half of a vehicle's cost goes on its first leg and half on its last, so the length limit grows by it.
    # A cost above any solution's length puts the fewest routes first, and a higher one adds nothing.
    above_any_distance = 2 * len(matrix) * float(matrix.max())
    route_cost = (
        above_any_distance if problem.fleet.fewest else min(instance.vehicle_cost, above_any_distance)
    )
    matrix[0, 1:] += route_cost / 2
    matrix[1:, 0] += route_cost / 2
    loads = loads_within(instance.loads, _LARGEST_TOTAL_LOAD)
    length_scale = _scale_into_range(matrix.max(), _LONGEST_LEG)
    load_scale = _scale_into_range(loads.demands.max(), _LARGEST_DEMAND)
    data = {
        "distance_matrix": matrix * length_scale,
        "demands": loads.demands * load_scale,
        "vehicle_capacity": loads.capacity * load_scale,
        "num_vehicles": min(vehicles, 2 * instance.customers + 3),
    }
    if instance.coordinates is not None:
        points = instance.coordinates - instance.coordinates.min(axis=0)  # hygese refuses negative ones
        data["x_coordinates"], data["y_coordinates"] = points.T[:2]
    if instance.max_distance is not None:
        data["duration_limit"] = (instance.max_distance + route_cost) * length_scale
        data["service_times"] = instance.service * length_scale
    return data


def _scale_into_range(largest: float, bound: float) -> float:
    """A factor that brings `largest` between 1 and `bound`. It is a power of two, so sums stay exact."""
    if not largest or 1 <= largest <= bound:
        return 1.0
    return 2.0 ** math.floor(math.log2(bound / largest))


@contextmanager
def _captured_stdout() -> Iterator[IO[str]]:
    """Its trace, which the C++ code prints, is the only record of when it found its best."""
    with tempfile.TemporaryFile("w+") as output:
        os.dup2(output.fileno(), 1)
        try:
            yield output
        finally:
            os.dup2(2, 1)


def _refusal(problem: Problem, params: Params) -> str | None:
    instance = problem.instance
    if reason := missing_extra("hygese") or too_large(problem, _MOST_CUSTOMERS):
        return reason
    if not problem.symmetric:
        return "it needs distances that are the same both ways. Use pyvrp."
    spread_out = problem.distances(0, range(instance.customers + 1)).any()
    if instance.customers < 2 or not instance.demands.any() or not spread_out:  # it would hang or crash
        return "it needs at least two customers, some demand and some distance."
    if (problem.fleet.limit or math.inf) < instance.fewest_vehicles:
        return f"the demand needs {instance.fewest_vehicles} vehicles, and the fleet is {problem.fleet}."
    return None


METHOD = Method(
    "hgs",
    "Peer: HGS-CVRP, the hybrid genetic search with SWAP* (C++)",
    Params,
    in_child_process(_solve, "HGS"),
    refusal=_refusal,
    takes_iterations=False,
    # It counts processor time, which on a busy machine runs behind the clock, and ending it would lose all.
    grace_seconds=120.0,
    rules=CLASSIC_RULES | {"service_times", "vehicle_cost", "fewest_routes"},
)
