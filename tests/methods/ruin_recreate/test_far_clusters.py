"""Tight clusters that lie far apart, where a small fleet needs legs as long as a million typical ones."""

import numpy as np
import pytest
from methods.ruin_recreate.solving import solve
from methods.ruin_recreate.tiny_problems import TinyProblem

from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

CAPACITY = 100


def far_clusters(seed, vehicles, clusters, spread=1e6):
    """The demands and positions of nearly full loads of three orders, dealt out over the clusters."""
    rng = np.random.default_rng(seed)
    two_of_each = rng.integers(26, 37, (vehicles, 2))
    third = CAPACITY - two_of_each.sum(axis=1) - rng.integers(0, 3, vehicles)
    demands = np.append(0, rng.permutation(np.append(two_of_each, third)))
    centres = rng.uniform(0, spread, (clusters, 2))
    # The depot is in the first cluster, with half of the customers, so most legs are short.
    cluster_of = np.append(0, rng.integers(-clusters + 2, clusters, 3 * vehicles).clip(0))
    return demands, centres[cluster_of] + rng.random((len(demands), 2))


@pytest.mark.parametrize("seed", range(1, 4))
def test_four_vehicles_serve_three_towns_at_the_optimal_cost(seed):
    demands = [0, 26, 43, 45, 49, 27, 35, 33, 29, 36, 38, 30]
    towns = np.array([(215_791, 395_778), (868_321, 724_261), (836_513, 811_931)])
    points = towns[[0, 0, 0, 1, 0, 2, 0, 2, 1, 1, 0, 1]] + np.random.default_rng(0).random((12, 2))
    assert_optimal(np.array(demands), points, Fleet(4), seed)


@pytest.mark.parametrize("fleet", [Fleet(4), Fleet(4, exact=True), Fleet(fewest=True)], ids=str)
@pytest.mark.parametrize("case", range(3))
def test_a_tight_fleet_is_met_at_the_optimal_cost(case, fleet):
    assert_optimal(*far_clusters(case, vehicles=4, clusters=3, spread=10.0 ** (5 + case)), fleet, seed=case)


def assert_optimal(demands, points, fleet, seed):
    matrix = np.linalg.norm(points[:, None] - points, axis=2).tolist()
    tiny = TinyProblem(matrix, demands.tolist(), CAPACITY, [0] * len(demands), None, None, False, 0, fleet)
    problem = Problem(Instance(demands, CAPACITY, points), "exact", fleet)
    attempt = solve(problem, 30_000, seed=seed)
    assert (attempt.best.vehicles, attempt.best.cost) == (4, pytest.approx(tiny.optimum()[0], rel=1e-11))


@pytest.mark.parametrize("fleet", [Fleet(20), Fleet(fewest=True)], ids=str)
@pytest.mark.parametrize("whole_up_to", [1500, 0], ids=["whole", "by regions"])
def test_a_larger_tight_fleet_is_met(fleet, whole_up_to, monkeypatch):
    monkeypatch.setattr(strategy, "WHOLE_UP_TO", whole_up_to)
    demands, points = far_clusters(0, vehicles=20, clusters=6, spread=1e7)
    attempt = solve(Problem(Instance(demands, CAPACITY, points), "exact", fleet), 300_000, region=40)
    assert attempt.best.vehicles == 20
