import csv
from importlib.resources import files

import numpy as np
import plain_savings
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_savings import legs
from scipy.stats import chisquare
from small_problems import benchmark, random_problem, run

from cvrptui.methods.common.problem_data import problem_data
from cvrptui.methods.generators.settings import GENERATORS, RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.registry import find_method
from cvrptui.methods.savings.biased_picks import construct, new_picker, pick_place
from cvrptui.methods.savings.partial_routes import savings_list, single_customer_routes, to_routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def test_cws_gives_juans_fifty_costs_to_the_cent():
    text = files("cvrptui.papers").joinpath("published/juan.csv").read_text()
    published = {row["instance"]: float(row["cws"]) for row in csv.DictReader(text.splitlines())}
    assert len(published) == 50
    costs = {name: run("cws", benchmark(name, "exact")).best.cost for name in published}
    assert costs == pytest.approx(published, abs=0.01)


def test_cws_gives_the_171_of_takess_example():
    upper = np.zeros((6, 6))
    upper[np.triu_indices(6, 1)] = [28, 31, 20, 25, 34, 21, 29, 26, 20, 38, 20, 32, 30, 27, 25]
    attempt = run("cws", Problem(Instance([0, 37, 35, 30, 25, 32], 100, matrix=upper + upper.T)))
    assert (attempt.best.cost, legs(attempt.routes)) == (171, [[1, 5, 3], [2, 4]])


@pytest.mark.parametrize(
    ("name", "cost", "routes", "polished"),
    [("A-n32-k5", 865, 5, 863), ("A-n38-k5", 816, 6, 785), ("A-n39-k5", 925, 5, 919)],
)
def test_oriented_cws_gives_rodriguess_costs(name, cost, routes, polished):
    best = run("cws", benchmark(name, "ceil"), oriented=True).best
    assert (best.cost, best.vehicles) == (cost, routes)
    assert run("cws", benchmark(name, "ceil"), oriented=True, polish="2-opt").best.cost == polished


def test_sequential_cws_fills_one_route_before_the_next():
    """Customers 2 and 3 save the most together, but the route of 1 comes first and takes 2."""
    problem = Problem(Instance([0, 1, 1, 1], 2, [(0, 0), (10, 5), (20, 0), (20, -1)]))
    assert legs(run("cws", problem).routes) == [[1], [2, 3]]
    assert legs(run("cws", problem, version="sequential").routes) == [[1, 2], [3]]


@settings(max_examples=25)
@given(
    problem=st.builds(
        random_problem,
        st.integers(0, 999),
        st.integers(2, 11),
        st.booleans(),
        st.booleans(),
        rounding=st.just("round"),
    ),
    name=st.sampled_from(["binary-cws-mcs", "binary-mcs-cws"]),
    prng=st.sampled_from(GENERATORS),
    draws=st.sampled_from(["feasible", "every"]),
)
def test_the_walk_makes_the_decisions_of_a_plain_version(problem, name, prng, draws):
    chosen = {"prng": prng, "draws": draws, "rollouts": 2, "restarts": False}
    end, costs = plain_savings.walk(problem, find_method(name).params(**chosen))
    attempt = run(name, problem, **chosen)
    assert (attempt.walk_cost, attempt.best.cost, attempt.iterations) == (end, min([end, *costs]), len(costs))


@pytest.mark.parametrize("prng", GENERATORS)
def test_a_rollout_makes_the_decisions_of_a_plain_version(prng):
    problem, params = benchmark("E-n51-k5"), find_method("binary-cws").params(prng=prng)
    start, pairs = plain_savings.single_customer_routes(problem), plain_savings.savings_list(problem)
    expected = plain_savings.rollout(problem, start, pairs, params, plain_savings.numbers(params))
    assert legs(run("binary-cws", problem, prng=prng).routes) == legs(expected)


def test_the_walk_ends_at_257_on_e_n13_k4_though_rollouts_do_better():
    attempt = run("binary-cws-mcs", benchmark("E-n13-k4"))
    assert attempt.walk_cost == 257 > attempt.best.cost


def test_a_stuck_generator_cannot_hang_a_rollout():
    problem = benchmark("E-n22-k4")
    stuck = run("binary-cws", problem, prng="lcg", multiplier=1, increment=100)
    assert stuck.routes == run("cws", problem, ties="low").routes


def test_restarts_go_on_until_the_budget_is_used():
    attempt = run("binary-mcs-cws", benchmark("E-n22-k4"), iterations=1001, rollouts=5)
    assert attempt.iterations == 1001
    assert attempt.stats["walks"] >= 3


def test_algacea_picks_a_pair_by_the_power_of_its_saving():
    """Only one of the three pairs can merge. They save 1, 2 and 3."""
    matrix = [[0, 5, 5, 5], [5, 0, 9, 8], [5, 9, 0, 7], [5, 8, 7, 0]]
    problem = Problem(Instance([0, 1, 1, 1], 2, matrix=matrix))
    saved = [30 - run("algacea", problem, 1, seed, alpha=2).best.cost for seed in range(420)]
    assert chisquare([saved.count(saving) for saving in (1, 2, 3)], [30, 120, 270]).pvalue > 0.01


def picker_for(pairs, low=0.05, high=0.25):
    return new_picker(open_stream(RandomParams(), 1), pairs, low, high)


def test_picks_are_distributed_as_in_juans_figure_4():
    size, draws = 12, 5000
    picker = picker_for(savings_list(problem_data(random_problem(1, 2)), "high"))
    beta = np.linspace(0.05, 0.25, 100_001)[:, None]
    chances = (beta * (1 - beta) ** np.arange(size)).mean(axis=0)
    chances += (1 - chances.sum()) / size
    counts = np.bincount([pick_place(picker, size) for _ in range(draws)])
    assert chisquare(counts, chances * draws).pvalue > 0.01


@pytest.mark.parametrize("beta", [(0.05, 0.25), (0.01, 0.01)])
def test_sr_gcws_builds_what_picking_from_a_plain_list_builds(beta):
    problem = benchmark("A-n32-k5")
    data = problem_data(problem)
    pairs, routes = savings_list(data, "high"), single_customer_routes(data)
    construct(picker_for(pairs, *beta), routes)
    picker, remaining, expected = (
        picker_for(pairs, *beta),
        pairs.tolist(),
        plain_savings.single_customer_routes(problem),
    )
    while remaining:
        i, j, _ = remaining.pop(pick_place(picker, len(remaining)))
        expected = plain_savings.merged(problem, expected, (i, j)) or expected
    assert legs(to_routes(routes)) == legs(expected)


def test_the_route_cache_improves_the_same_solutions():
    problem = benchmark("P-n76-k4", "exact")
    with_cache, without = (run("sr-gcws", problem, 3000, cache=cache) for cache in (True, False))
    assert with_cache.best.cost < without.best.cost
    assert with_cache.stats["cached_routes"] > without.stats["cached_routes"] == 0


def test_the_pool_holds_the_best_distinct_solutions_that_beat_cws():
    problem = benchmark("A-n45-k7", "exact", vehicles=7)
    attempt, larger = (run("sr-gcws", problem, 2000, pool=size) for size in (20, 60))
    pool = attempt.alternatives
    assert len({frozenset(map(frozenset, solution.routes)) for solution in pool}) == len(pool) == 20
    assert all(solution.cost < run("cws", problem).best.cost and solution.vehicles == 7 for solution in pool)
    assert [solution.cost for solution in pool] == pytest.approx([s.cost for s in larger.alternatives[:20]])
    assert pool[0].cost == pytest.approx(attempt.best.cost)
    assert run("sr-gcws", problem, 100, pool=0).alternatives == []
