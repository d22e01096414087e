"""PyVRP (Wouda, Lan and Kool, 2024), with its default settings."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.scaling import missing_extra, too_large, typical_leg, whole_lengths
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

if TYPE_CHECKING:
    from pyvrp import ProblemData, Solution

_MOST_CUSTOMERS = 10_000
_MOST_LENGTH_PER_LOAD = 10_000  # its penalty for a unit of overload stops at 100,000


def _solve(task: Task, params: Params, reporter: Reporter) -> None:
    import pyvrp

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
            self.on_best(ils.initial_solution)

        def on_best(self, best: pyvrp.Solution) -> None:
            if best.is_feasible():
                reporter.report_later(partial(_routes, best))

    seconds, iterations = task.budget.seconds or math.inf, task.budget.iterations or math.inf

    def stop(best_cost: float) -> bool:
        if reporter.iterations >= iterations or reporter.clock.elapsed >= seconds:
            return True
        reporter.flush_if_due()
        reporter.iterations += 1
        return False

    data = _data(task.problem)
    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Callbacks()))
    reporter.start()
    result = pyvrp.solve(data, stop, seed=task.seed % 2**32, collect_stats=False, params=settings)
    reporter.flush_if_due(last=True)
    if not result.is_feasible():
        raise InputError(f"PyVRP found no feasible solution in {task.budget}")


def _data(problem: Problem) -> "ProblemData":
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType

    instance, matrix = problem.instance, problem.matrix()
    lengths, loads = whole_lengths(problem, matrix), instance.loads
    # Its own reader scales loads along with lengths, which keeps its penalties in their range.
    per_load = lengths.scale * typical_leg(matrix) / max(float(loads.demands.mean()), 1)
    unit = max(int(lengths.scale) // loads.scale, math.ceil(per_load / _MOST_LENGTH_PER_LOAD), 1)
    unit = max(1, min(unit, 2**44 // loads.capacity))
    vehicles = VehicleType(
        min(problem.fleet.limit or instance.customers, instance.customers), [loads.capacity * unit]
    )
    points = np.zeros((len(matrix), 2)) if instance.coordinates is None else instance.coordinates[:, :2]
    distances: Any = lengths.distances  # PyVRP's stubs give arrays a type that NumPy's do not have
    durations: Any = np.zeros_like(distances) if lengths.durations is None else lengths.durations
    return ProblemData(
        [Location(x, y) for x, y in points.tolist()],
        [
            Client(node, delivery=[demand * unit], service_duration=lengths.service_time)
            for node, demand in enumerate(loads.demands[1:].tolist(), start=1)
        ],
        [Depot(0)],
        [vehicles if lengths.limit is None else vehicles.replace(shift_duration=lengths.limit)],
        [distances],
        [durations],
    )


def _routes(solution: "Solution") -> Routes:
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]


METHOD = Method(
    "pyvrp",
    "Peer: PyVRP's iterated local search (C++)",
    Params,
    in_child_process(_solve, "PyVRP"),
    refusal=lambda problem, params: missing_extra("pyvrp") or too_large(problem, _MOST_CUSTOMERS),
    grace_seconds=1.0,
)
