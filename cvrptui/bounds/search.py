"""The search for a lower bound."""

from collections.abc import Callable

import numpy as np

from cvrptui.bounds.certificate import COST_TOLERANCE, BoundReport, LowerBound
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem


def compute_bound(
    problem: Problem,
    seconds: float,
    *,
    start: Routes | None = None,
    seed: int = 1,
    on_progress: Callable[[BoundReport], None] = lambda report: None,
    on_compile: Callable[[], None] = lambda: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> BoundReport:
    """Raise a lower bound, and improve a solution, until they meet or the time is up.

    `start` is a solution to begin with, as in `Task.start`. `on_progress` is called several times a second,
    and a cancelled search returns the best that it has.
    """
    method = find_method("ruin-recreate")
    task = Task(problem, seed, Budget(seconds=seconds / 2), start)
    attempt = run_method(method, method.params(), task, on_compile=on_compile, cancelled=cancelled)
    nodes = np.arange(problem.instance.customers + 1)
    arrivals = sum(float(problem.distances(np.delete(nodes, node), node).min()) for node in nodes[1:])
    verdict = check(problem, attempt.routes or [])
    solved = verdict.status == "ok"
    max_routes = verdict.vehicles if solved and problem.fleet.fewest else None
    report = BoundReport(
        LowerBound(arrivals * (1 - COST_TOLERANCE), max_routes=max_routes),
        attempt.routes if solved else None,
        verdict.cost if solved else None,
        attempt.seconds,
        "shortest legs",
    )
    on_progress(report)
    return report
