"""The peers on real fleets, against an exhaustive search."""

import io
import json
import math
import re
from dataclasses import replace
from importlib import import_module
from itertools import product

import numpy as np
import pytest
from rule_problems import BINDING, POINTS, four_customers
from tiny_fleets import seeds
from tiny_fleets.problems import random_fleet_problem
from tiny_fleets.search import best_rank

import cvrptui
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.external.child_process import Reporter
from cvrptui.methods.registry import find_method
from cvrptui.methods.rules import RULES, rules_of
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution

PEERS = ["pyvrp", "ortools", "vroom"]
ALL_DAY = [0, math.inf]
SLOW_BETWEEN_THE_LIGHT_ONES = four_customers().matrix() + np.outer(*[[0, 0, 0, 10, 10]] * 2)
VAN_AND_TRUCK = [
    {"name": "van", "count": 4, "cost_per_distance": 0.37, "skills": ["cold"]},
    {"name": "truck", "capacities": [12], "fixed_cost": 10.5, "cost_per_distance": 0.41},
]
# For each rule, a problem whose optimum it changes. Without a rule, the two light customers share a route.
WITH_RULE = {
    "time_windows": four_customers(speed=60, time_windows=[ALL_DAY] * 3 + [[50, 60.5]] * 2),
    "release_times": four_customers(
        speed=60, time_windows=[ALL_DAY] * 4 + [[0, 90]], release_times=[0, 0, 0, 45, 0]
    ),
    "shifts": four_customers(speed=60, shift=(480, 600)),
    "max_duration": four_customers(speed=70, max_duration=100),
    "travel_times": four_customers(times=np.where(SLOW_BETWEEN_THE_LIGHT_ONES > 120, np.inf, 1.0)),
    "hourly_costs": four_customers(times=SLOW_BETWEEN_THE_LIGHT_ONES, minimise="time"),
    "vehicle_types": four_customers(vehicle_types=VAN_AND_TRUCK),
    "depots": Problem(Instance([0, 0, 6, 6, 4, 4], 10, [[-60, 0], *POINTS], depot_count=2), "round"),
    "skills": four_customers(vehicle_types=VAN_AND_TRUCK, needs=[[], ["cold"], [], [], []]),
    "capacities": four_customers(further_demands=[[0], [1], [1], [0.6], [0.5]], further_capacities=[1]),
    "pickups": four_customers(pickups=[0, 0, 0, 2, 9]),
    "pickups_last": four_customers(pickups=[0, 0, 0, 1, 1], pickups_last=True),
    "prizes": four_customers(prizes=[0, 99.5, math.inf, 1, 500]),
    "unserved": four_customers(Fleet(1), allow_unserved=True),
    "trips": four_customers(Fleet(1), trips=3, reload_time=5, speed=60, vehicle_cost=7),
}


def solve_here(peer, problem, seed=1, iterations=300):
    """The best solution, found in this process, which saves starting one each time."""
    task = Task(problem, seed, Budget(iterations=iterations) if peer == "pyvrp" else Budget(seconds=0.1))
    messages, module = io.StringIO(), import_module(f"cvrptui.methods.peers.{peer}")
    module._solve(task, module.METHOD.params(), Reporter(messages))
    *_, best = (m["best"] for m in map(json.loads, messages.getvalue().splitlines()) if "best" in m)
    return Solution.from_json(best)


def refusal(peer, problem):
    method = find_method(peer)
    return method.reason_to_refuse(problem, method.params())


def assert_optimal(peer, problem, seed=1):
    verdict, best = check(problem, solve_here(peer, problem, seed)), best_rank(problem).rank
    assert (verdict.messages, verdict.left_out, verdict.cost) == ([], best.left_out, pytest.approx(best.cost))


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule not in BINDING])
def test_each_rule_changes_the_optimum_of_its_problem(rule):
    assert rule in rules_of(WITH_RULE[rule])
    without = WITH_RULE["vehicle_types"] if rule == "skills" else four_customers()
    assert best_rank(WITH_RULE[rule]).rank.cost != best_rank(without).rank.cost


@pytest.mark.parametrize(("peer", "rule"), list(product(PEERS, WITH_RULE)))
def test_a_peer_finds_the_optimum_under_a_rule_of_real_fleets_or_names_it(peer, rule):
    if rule in find_method(peer).rules:
        assert refusal(peer, WITH_RULE[rule]) is None
        assert_optimal(peer, WITH_RULE[rule], seed=2)
    else:
        assert RULES[rule].description in refusal(peer, WITH_RULE[rule])


@pytest.mark.parametrize(("peer", "problems"), [("pyvrp", 50), ("ortools", 25), ("vroom", 120)])
def test_under_random_rules_a_peer_is_always_valid_and_mostly_optimal(peer, problems):
    optimal = []
    for problem in map(random_fleet_problem, seeds(problems)):
        if refusal(peer, problem) or not (best := best_rank(problem)):
            continue
        try:
            verdict = check(problem, solve_here(peer, problem))
        except cvrptui.InputError:  # it found nothing
            optimal.append(False)
            continue
        assert verdict.messages == [], problem.instance.name
        rank = problem.fleet.rank(verdict.vehicles, verdict.cost, verdict.left_out)[1:]
        optimal.append(rank == pytest.approx(tuple(best.rank), rel=1e-3))
    assert np.mean(optimal) > 0.6


@pytest.mark.parametrize("peer", PEERS)
def test_times_are_rounded_against_a_peer(peer):
    """Both light customers on one route would be late by less than any peer's unit of time."""
    there = 50 + math.hypot(10, 30)
    problem = four_customers(speed=60, time_windows=[ALL_DAY] * 3 + [[0, there - 1e-6]] * 2)
    assert_optimal(peer, replace(problem, rounding="exact"))


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_keeps_a_length_limit_on_legs_of_one_decimal(peer):
    points = np.array(POINTS) / 100  # the light customers' route is 1.3 long, and 1 or 2 in whole legs
    problem = Problem(Instance([0, 6, 6, 4, 4], 10, points, max_distance=1.2), "dimacs")
    assert_optimal(peer, problem)


def test_vroom_runs_as_a_method_and_keeps_its_vehicles_off_missing_roads():
    matrix = four_customers().matrix()
    matrix[3, 4] = matrix[4, 3] = np.inf
    problem = four_customers(matrix=matrix, vehicle_types=VAN_AND_TRUCK)
    result = cvrptui.solve(problem.instance, "vroom", seconds=1)
    assert (result.status, result.cost) == ("ok", pytest.approx(best_rank(problem).rank.cost))


@pytest.mark.parametrize(
    ("peer", "problem", "names"),
    [
        ("pyvrp", four_customers(trips=2, max_stops=3), "--max-stops.*--trips"),
        (
            "pyvrp",
            four_customers(times=np.ones((5, 5)), minimise="time", max_distance=200),
            "length.*by time",
        ),
        ("ortools", four_customers(Fleet(3), vehicle_types=VAN_AND_TRUCK), "--fleet K.*--vehicles"),
        ("ortools", four_customers(Fleet(3, exact=True), pickups=[0, 1, 0, 0, 0]), "exactly K.*pickups"),
        ("vroom", four_customers(speed=60, vehicle_types=[{"cost_per_hour": 9}]), "a cost per hour"),
        ("vroom", four_customers(max_distance=200, service_time=2, shift=(0, 300)), "--speed"),
    ],
)
def test_a_peer_names_the_rules_that_it_cannot_combine(peer, problem, names):
    assert re.search(names, refusal(peer, problem))


def test_pyvrp_makes_the_same_search_with_windows_as_from_its_own_reader(tmp_path):
    import pyvrp
    import vrplib

    random = np.random.default_rng(3)
    points, demands = random.integers(0, 100, (41, 2)), np.append(0, random.integers(1, 30, 40))
    windows = np.vstack([[0, 700], random.integers(0, 300, (40, 1)) + np.array([100, 200])])
    sections = {"NODE_COORD_SECTION": points, "DEMAND_SECTION": demands, "TIME_WINDOW_SECTION": windows}
    header = {"DIMENSION": 41, "CAPACITY": 100, "SERVICE_TIME": 10, "EDGE_WEIGHT_TYPE": "EUC_2D"}
    vrplib.write_instance(tmp_path / "tw.vrp", header | sections)
    own = pyvrp.solve(pyvrp.read(tmp_path / "tw.vrp", "dimacs"), pyvrp.stop.MaxIterations(20), seed=3)
    instance = Instance(demands, 100, points, time_windows=windows, service_time=10, time_is_distance=True)
    assert solve_here("pyvrp", Problem(instance, "dimacs"), seed=3, iterations=20).customer_lists == [
        [stop.idx + 1 for stop in route if stop.is_client()] for route in own.best.routes()
    ]
