"""The default solver, judged by the checker and by answers that are known."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods.ruin_recreate.solving import solve
from methods.small_problems import benchmark, problems, random_problem, run
from pydantic import ValidationError

from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

NAME = "ruin-recreate"


@pytest.fixture(params=["whole", "regions"])
def each_strategy(request, monkeypatch):
    if request.param == "regions":
        monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)


def optimum_by_brute_force(problem):
    best, customers = math.inf, problem.instance.customers
    for order in permutations(range(1, customers + 1)):
        for cuts in product([False, True], repeat=customers - 1):
            starts = [0, *(np.flatnonzero(cuts) + 1).tolist(), customers]
            verdict = check(problem, [order[starts[i] : starts[i + 1]] for i in range(len(starts) - 1)])
            if verdict.status == "ok":
                best = min(best, verdict.cost)
    return best


@given(problem=problems, population=st.sampled_from([1, 3]))
def test_the_checker_accepts_every_solution(each_strategy, problem, population):
    attempt = run(NAME, problem, 4000, population=population)
    assert attempt.note is None
    assert attempt.status == "ok" or problem.fleet.limit


@pytest.mark.parametrize(
    ("asymmetric", "limited", "fleet"), list(product([False, True], [False, True], ["free", "exact"]))
)
def test_tiny_problems_are_solved_to_optimality(asymmetric, limited, fleet):
    problem = random_problem(3, 5, asymmetric, limited, fleet=fleet)
    assert solve(problem, 20_000).best.cost == pytest.approx(optimum_by_brute_force(problem))


@pytest.mark.parametrize(
    ("name", "vehicles", "optimum"),
    [("E-n30-k3", 3, 534), ("P-n22-k8", 8, 603), ("E-n51-k5", 5, 521), ("P-n55-k15", 15, 989)],
)
def test_proven_optima_are_reached_with_exactly_k_routes(name, vehicles, optimum):
    attempt = solve(benchmark(name, vehicles=vehicles), 1_500_000, target=optimum)
    assert (attempt.best.cost, attempt.best.vehicles) == (optimum, vehicles)
    assert attempt.iterations < 1_500_000


def test_a_seeded_run_gives_its_known_cost():
    """Holds the search still, so that a refactoring cannot shift it unseen."""
    assert solve(benchmark("X-n200-k36"), 20_000).best.cost == 59121


@pytest.mark.parametrize("threads", [1, 3])
def test_an_iteration_budget_is_exact_and_repeatable(each_strategy, threads):
    problem, settings = benchmark("X-n101-k25"), {"population": 4, "region": 20}
    first = solve(problem, 50_003, threads, **settings)
    second = solve(problem, 50_003, threads, seconds=1000, **settings)
    assert (first.routes, first.iterations) == (second.routes, 50_003)
    assert first.best.cost < first.trace[0].cost


def test_seeds_differ():
    first, second = (run(NAME, benchmark("X-n200-k36"), 5000, seed) for seed in (1, 2))
    assert first.routes != second.routes


def test_the_clock_stops_it_with_a_solution(each_strategy):
    assert solve(benchmark("X-n200-k36"), None, seconds=1e-3).routes


def test_a_warm_start_is_never_made_worse(each_strategy):
    problem = benchmark("X-n101-k25")
    good = solve(problem, 200_000)
    resumed = run(NAME, problem, 500, start=good.routes)
    assert resumed.best.cost <= good.best.cost < solve(problem, 500).best.cost


def test_a_start_with_too_many_routes_is_brought_within_the_fleet(each_strategy):
    start = [[customer] for customer in range(1, 30)]
    attempt = run(NAME, benchmark("E-n30-k3", vehicles=3), 1_000_000, start=start, target=560)
    assert (attempt.status, attempt.best.vehicles) == ("ok", 3)


def test_a_fleet_that_cannot_carry_the_load_is_reported_as_missed(each_strategy):
    instance = Instance([0, 6, 6, 6], 10, [(0, 0), (1, 0), (2, 0), (3, 0)])
    attempt = run(NAME, Problem(instance, fleet=Fleet(2)), 20_000)
    assert (attempt.status, attempt.best.vehicles) == ("fleet_missed", 3)


@pytest.mark.parametrize("forbidden", [1e6, 1e15])
def test_forbidden_legs_are_avoided(each_strategy, forbidden):
    random = np.random.default_rng(1)
    matrix = np.where(random.random((41, 41)) < 0.6, forbidden, random.uniform(1, 9, (41, 41)))
    assert solve(Problem(Instance([0] + [1] * 40, 12, matrix=matrix)), 100_000).best.cost < 200


def test_a_customer_within_reach_only_by_a_detour_is_served(each_strategy):
    matrix = [[0, 1, 50, 1], [1, 0, 1, 50], [50, 1, 0, 1], [1, 50, 1, 0]]
    problem = Problem(Instance([0, 1, 1, 1], 3, matrix=matrix, max_distance=4))
    assert solve(problem, 20_000).best.cost == 4


def test_a_route_may_be_exactly_at_both_limits():
    instance = Instance(
        [0, 0.1, 0.2], 0.3, matrix=[[0, 0.1, 0.3], [0.1, 0, 0.2], [0.3, 0.2, 0]], max_distance=0.6
    )
    assert solve(Problem(instance), 100).best.vehicles == 1


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "maximum", "att", "geo", "great-circle"])
def test_a_large_instance_is_improved_without_a_full_matrix(metric, monkeypatch):
    monkeypatch.delattr(Problem, "matrix")
    points = np.random.default_rng(1).uniform(0, 60, (2001, 2))
    attempt = solve(Problem(Instance([0] + [1] * 2000, 90, points, metric=metric)), 60_000)
    assert attempt.best.cost < attempt.trace[0].cost


def test_the_temperature_may_not_rise():
    with pytest.raises(ValidationError, match="end_temperature must not be above"):
        METHOD.params(start_temperature=0.1, end_temperature=0.2)
