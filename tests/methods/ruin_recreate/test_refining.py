"""The default solver's last phase, which anneals the best solution again in small regions."""

import numpy as np
import pytest
from methods.ruin_recreate.solving import solve

from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.methods.ruin_recreate.search.sweeps import Sweeps
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

CUSTOMERS = 240
ITERATIONS = 1000 * CUSTOMERS


def scattered(fleet=Fleet(), **rules):  # noqa: B008 (a fleet is frozen)
    rng = np.random.default_rng(3)
    demands, points = np.append(0, rng.integers(1, 20, CUSTOMERS)), rng.uniform(0, 1000, (CUSTOMERS + 1, 2))
    points[0] = 500, 500
    return Problem(Instance(demands, 100, points, **rules), "round", fleet)


@pytest.fixture
def refined(monkeypatch):
    """The routes as they were after each step of the refinement. It gets most of a short budget."""
    steps, refine = [], Sweeps.refine

    def watch(sweeps):
        for _ in refine(sweeps):
            steps.append([route.tolist() for route in sweeps._solution.snapshot()])
            yield

    monkeypatch.setattr(Sweeps, "refine", watch)
    monkeypatch.setattr(strategy, "_MOST_REFINING_SHARE", 0.97)
    monkeypatch.setattr(strategy, "_AMPLE_BUDGET", ITERATIONS / CUSTOMERS)
    return steps


@pytest.mark.parametrize(("whole_up_to", "threads"), [(1500, 1), (0, 2)])
@pytest.mark.parametrize(
    "problem",
    [
        scattered(),
        scattered(Fleet(26)),
        scattered(Fleet(30, exact=True)),
        scattered(max_stops=8),
        scattered(max_distance=1500),
        scattered(vehicle_cost=300),
    ],
    ids=["plain", "limit", "exact", "stops", "distance", "vehicle cost"],
)
def test_every_step_keeps_the_rules_and_none_loses(problem, whole_up_to, threads, refined, monkeypatch):
    monkeypatch.setattr(strategy, "WHOLE_UP_TO", whole_up_to)
    attempt = solve(problem, ITERATIONS, threads)
    verdicts = [check(problem, routes) for routes in refined]
    costs = [verdict.cost for verdict in verdicts]
    assert {verdict.status for verdict in verdicts} == {"ok"}
    assert costs == sorted(costs, reverse=True)
    assert attempt.best.cost == costs[-1] < costs[0]


def test_it_is_repeatable_on_threads(refined):
    first, second = (solve(scattered(), ITERATIONS, threads=2) for _ in range(2))
    assert refined
    assert (first.routes, first.iterations) == (second.routes, ITERATIONS)


def test_a_short_budget_all_goes_to_the_annealing(refined):
    solve(scattered(), ITERATIONS // 10)
    assert not refined
