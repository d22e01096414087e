"""Each peer solves the problem that it was posed, under our conventions."""

import io
import json
import math
from importlib import import_module
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from rule_problems import BINDING, optimum, random_problem_with_rules

import cvrptui
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.external.child_process import Reporter
from cvrptui.methods.peers import refusals
from cvrptui.methods.peers.scaling import loads_within
from cvrptui.methods.registry import find_method
from cvrptui.methods.rules import RULES, rules_of
from cvrptui.methods.running import run_method
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem

POINTS = np.random.default_rng(5).random((6, 2))
DEMANDS = [0, 0.1, 0.2, 0.1, 0.1, 0.1]
# Tiny decimals, and a limit that rules out the routes that would be best without it.
LIMITED = cvrptui.Instance(DEMANDS, 0.5, POINTS / 100, max_distance=0.026, service_time=0.002)
ONE_WAY = cvrptui.Instance(DEMANDS, 0.3, matrix=np.random.default_rng(1).integers(1, 10**7, (6, 6)))
PEERS = ["pyvrp", "hgs", "ails", "ortools", "vroom"]


def solve_quickly(peer, problem):
    """The checker's verdict. Most run in this process, which saves starting one each time."""
    method = find_method(peer)
    task = Task(problem, budget=Budget(iterations=300) if peer == "pyvrp" else Budget(seconds=0.2))
    if peer in ("hgs", "ails"):
        attempt = run_method(method, method.params(), task)
        assert attempt.routes, attempt.error
        return check(problem, attempt.routes)
    messages = io.StringIO()
    import_module(f"cvrptui.methods.peers.{peer}")._solve(task, method.params(), Reporter(messages))
    *_, best = (m["best"] for m in map(json.loads, messages.getvalue().splitlines()) if "best" in m)
    return check(problem, best)


def assert_optimal(peer, problem):
    verdict = solve_quickly(peer, problem)
    assert (verdict.status, verdict.cost) == ("ok", pytest.approx(optimum(problem)))


@pytest.mark.parametrize("peer", ["pyvrp", "hgs", "ails", "ortools"])  # VROOM ends when its searches do
def test_a_peer_uses_its_budget_on_a_benchmark(peer):
    result = cvrptui.solve("E-n22-k4", peer, seconds=0.5, fleet="free")
    assert result.status == "ok", result.log
    assert result.gap < 5
    assert result.seconds_to_best <= result.seconds >= 0.4
    assert result.iterations > 0


@pytest.mark.parametrize(
    ("peer", "instance"),
    [
        *product(["pyvrp", "hgs", "ortools", "vroom"], [LIMITED]),
        *product(["pyvrp", "ortools", "vroom"], [ONE_WAY]),
    ],
)
def test_a_peer_finds_the_optimum_with_tiny_decimals_or_one_way_roads(peer, instance):
    assert_optimal(peer, Problem(instance))


def test_that_limit_binds():
    assert optimum(Problem(LIMITED)) > optimum(Problem(cvrptui.Instance(DEMANDS, 0.5, POINTS / 100)))


@pytest.mark.parametrize(("peer", "rule"), list(product(PEERS, BINDING)))
def test_a_peer_finds_the_optimum_under_a_rule_or_names_it(peer, rule):
    method = find_method(peer)
    if reason := method.reason_to_refuse(BINDING[rule], method.params()):
        assert RULES[rule].description in reason
    else:
        assert_optimal(peer, BINDING[rule])


@pytest.mark.parametrize(("peer", "seeds"), [("pyvrp", 40), ("ortools", 8), ("hgs", 8), ("ails", 3)])
def test_random_rules_are_refused_by_name_or_kept_by_a_peer(peer, seeds):
    method = find_method(peer)
    for problem in map(random_problem_with_rules, range(seeds)):
        if reason := method.reason_to_refuse(problem, method.params()):
            by_rule = any(RULES[rule].description in reason for rule in rules_of(problem))
            assert by_rule or ("the same both ways" in reason and not problem.symmetric)
        else:
            assert solve_quickly(peer, problem).violations == []


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_fills_a_truck_with_noisy_shares_over_long_distances(peer):
    # Thirds and sixths in single precision, with legs that 16 bits cannot hold.
    shares = np.float32([0, 1 / 6, 1 / 6, 2 / 3, 1 / 3, 2 / 3]).astype(float)
    points = 10**8 * np.array([[0, 0], [40, 1], [41, 3], [42, 0], [-30, 20], [-31, 22]])
    assert_optimal(peer, Problem(cvrptui.Instance(shares, 1, points), "round"))


def test_ails_is_not_misled_by_distances_beyond_16_bits():
    small = cvrptui.read_instance("A-n32-k5")
    large = cvrptui.Instance(small.demands, small.capacity, small.coordinates * 1000, rounding="round")
    result = cvrptui.solve(large, "ails", seconds=0.5)
    assert result.status == "ok"
    assert result.cost < 1.1 * 784_000


@given(
    demands=st.lists(st.integers(0, 10**12) | st.floats(1e-3, 1e3), min_size=1, max_size=8),
    spare=st.floats(1, 3),
    largest_total=st.sampled_from([10**4, 2**31]),
)
def test_loads_that_fit_once_scaled_truly_fit(demands, spare, largest_total):
    assume(max(demands) > 0 and (max(demands) < 10**6 or all(type(each) is int for each in demands)))
    capacity = math.ceil(max(demands) * spare)
    loads = cvrptui.Instance([0, *demands], capacity, np.zeros((len(demands) + 1, 2))).loads
    scaled = loads_within(loads, largest_total)
    assert scaled.demands.max() <= scaled.capacity <= largest_total - scaled.demands.sum()
    for route in map(list, product([False, True], repeat=len(demands) + 1)):
        if scaled.demands[route].sum() <= scaled.capacity:
            assert loads.demands[route].sum() <= loads.capacity


def test_large_loads_with_a_common_factor_lose_nothing():
    loads = cvrptui.Instance([0, 3e12, 7e12, 4e12], 1e13, np.zeros((4, 2))).loads
    scaled = loads_within(loads, 2**31)
    assert (scaled.demands.tolist(), scaled.capacity) == ([0, 3, 7, 4], 10)


@pytest.mark.parametrize("rounding", ["round", "exact"])
def test_pyvrp_makes_the_same_search_as_from_its_own_reader(tmp_path, rounding):
    import pyvrp

    (tmp_path / "e.vrp").write_text(format_instance(cvrptui.read_instance("E-n76-k10")))
    own = pyvrp.solve(pyvrp.read(tmp_path / "e.vrp", rounding), pyvrp.stop.MaxIterations(200), seed=3)
    result = cvrptui.solve("E-n76-k10", "pyvrp", seed=3, iterations=200, fleet="free", rounding=rounding)
    assert result.routes == [
        [stop.idx + 1 for stop in route if stop.is_client()] for route in own.best.routes()
    ]
    assert result.iterations == 200


@pytest.mark.parametrize(
    ("peer", "instance", "options", "message"),
    [
        ("hgs", ONE_WAY, {}, "the same both ways"),
        ("hgs", cvrptui.Instance([0, 1], 1, POINTS[:2]), {}, "two customers"),
        ("hgs", "E-n22-k4", {"iterations": 5}, "cannot count iterations"),
        ("ails", cvrptui.Instance([0] * 6, 1, POINTS), {}, "some demand"),
        ("ails", cvrptui.Instance([0] + [34] * 100, 100, np.zeros((101, 2))), {}, "only 49 routes"),
        ("ails", "E-n13-k4", {}, "straight-line"),
        ("ails", LIMITED, {}, "length of a route"),
        ("ails", "E-n22-k4", {"fleet": 5}, "a limit on the fleet"),
        ("ails", "E-n22-k4", {"rounding": "ceil"}, "round and exact"),
        ("ortools", cvrptui.Instance([0] * 5002, 1, np.zeros((5002, 2))), {}, "Use ruin-recreate"),
    ],
)
def test_a_peer_refuses_what_it_cannot_honour(peer, instance, options, message):
    with pytest.raises(cvrptui.InputError, match=message):
        cvrptui.solve(instance, peer, **options)


@pytest.mark.parametrize("peer", PEERS)
def test_without_the_extra_the_message_says_how_to_install_it(peer, monkeypatch):
    monkeypatch.setattr(refusals, "find_spec", lambda name: None)
    with pytest.raises(cvrptui.InputError, match=r"pip install 'cvrptui\[peers\]'"):
        cvrptui.solve("E-n22-k4", peer)


def test_hgs_takes_legs_of_one_decimal():
    assert_optimal("hgs", Problem(cvrptui.Instance(DEMANDS, 0.3, POINTS * 3), "dimacs"))
