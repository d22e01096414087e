"""The default solver and the checker against exhaustive search, under random combinations of the rules.

`CVRPTUI_TINY_PROBLEMS=2000 pytest tests/methods/ruin_recreate/test_route_rules_optimal.py` tries more.
"""

import math
import os

import numpy as np
import pytest
from methods.ruin_recreate.tiny_problems import random_tiny_problem

from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.running import run_method
from cvrptui.problem.checker import check

SEEDS = range(int(os.environ.get("CVRPTUI_TINY_PROBLEMS", 40)))
ITERATIONS = 10_000


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_finds_what_exhaustive_search_finds(seed):
    tiny = random_tiny_problem(seed)
    problem, optimum = tiny.as_problem(), tiny.optimum()
    attempt = run_method(METHOD, METHOD.params(), Task(problem, seed, Budget(iterations=ITERATIONS)))
    if optimum is None:
        assert attempt.status in ("fleet_missed", "infeasible"), attempt.log
        if (route_counts := tiny.cheapest_by_route_count()) and not tiny.fleet.exact:
            assert (attempt.status, attempt.best.vehicles) == ("fleet_missed", min(route_counts))
        return
    cost, routes = optimum
    verdict = check(problem, routes)
    assert (verdict.status, verdict.cost) == ("ok", cost)
    assert (attempt.status, attempt.note) == ("ok", None), attempt.log
    assert sum(map(tiny.route_cost, attempt.routes)) == attempt.best.cost == cost
    assert len(attempt.routes) == len(routes) or not tiny.fleet.fewest


def test_the_checker_and_the_exhaustive_search_judge_random_solutions_alike():
    rng, statuses = np.random.default_rng(1), set()
    for seed in SEEDS:
        tiny = random_tiny_problem(seed)
        problem = tiny.as_problem()
        for route_count in [*tiny.customers] * 3:
            routes = [part.tolist() for part in np.array_split(rng.permutation(tiny.customers), route_count)]
            cost, verdict = sum(map(tiny.route_cost, routes)), check(problem, routes)
            if cost == math.inf:
                assert verdict.status == "infeasible"
            else:
                assert (verdict.status, verdict.cost) == (
                    "ok" if tiny.allows(route_count) else "fleet_missed",
                    cost,
                )
            statuses.add(verdict.status)
    assert statuses == {"ok", "fleet_missed", "infeasible"}
