"""Each route rule on instances too large for exhaustive search: as a whole, by regions, and on threads."""

import math

import numpy as np
import pytest
from methods.small_problems import benchmark

from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.methods.running import run_method
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

LARGE = strategy.WHOLE_UP_TO + 100
SIZES_AND_THREADS = pytest.mark.parametrize(("customers", "threads"), [(150, 1), (LARGE, 2)])


def scattered(customers, fleet=None, *, missing_roads=False, **rules):
    """Demands of 10 to 40 for vehicles of 100, which the savings solution packs loosely."""
    rng = np.random.default_rng(customers)
    demands = np.append(0, rng.integers(10, 41, customers))
    points = np.vstack([(500, 500), rng.uniform(0, 1000, (customers, 2))])
    if rules.get("max_distance"):
        rules["service_times"] = rng.integers(0, 150, customers + 1)
    if missing_roads:
        matrix = Problem(Instance(demands, 100, points)).matrix()
        matrix[rng.random(matrix.shape) < 0.15] = np.inf  # from and to the depot too
        np.fill_diagonal(matrix, 0)
        rules["matrix"] = matrix
    return Problem(Instance(demands, 100, points, **rules), "round", fleet or Fleet())


def solve(problem, threads=1, iterations=60_000, start=None, status="ok"):
    attempt = run_method(METHOD, METHOD.params(), Task(problem, 1, Budget(None, iterations), start, threads))
    assert (attempt.status, attempt.note) == (status, None), attempt.log or attempt.error
    assert attempt.iterations == iterations
    return attempt


@SIZES_AND_THREADS
@pytest.mark.parametrize(
    "rules",
    [
        {"open_routes": True},
        {"max_stops": 3},
        {"max_distance": 1600},
        {"missing_roads": True},
        {
            "open_routes": True,
            "max_stops": 4,
            "max_distance": 1100,
            "vehicle_cost": 300,
            "missing_roads": True,
        },
    ],
    ids=lambda rules: "+".join(rules),
)
def test_the_rules_for_a_route_are_kept_at_a_low_cost(customers, threads, rules):
    savings_cost = (
        solve(scattered(customers, **{**rules, "missing_roads": False}), iterations=1).trace[0].cost
    )
    allowance_for_detours = 1.05 if "missing_roads" in rules else 1.0
    assert solve(scattered(customers, **rules), threads).best.cost < allowance_for_detours * savings_cost


@SIZES_AND_THREADS
@pytest.mark.parametrize(
    "rules", [{"fleet": Fleet(fewest=True)}, {"vehicle_cost": 10**6}], ids=["fewest", "cost"]
)
def test_routes_are_removed_until_they_are_nearly_full(customers, threads, rules):
    problem = scattered(customers, **rules)
    attempt = solve(problem, threads, iterations=120_000)
    assert (
        attempt.best.vehicles
        <= math.ceil(1.01 * problem.instance.fewest_vehicles)
        < attempt.trace[0].vehicles
    )


@SIZES_AND_THREADS
@pytest.mark.parametrize(("exact", "share"), [(False, 1.01), (True, 1.01), (True, 1.3)])
def test_a_number_of_routes_that_savings_does_not_give_is_met(customers, threads, exact, share):
    limit = math.ceil(share * scattered(customers).instance.fewest_vehicles)
    attempt = solve(scattered(customers, Fleet(limit, exact)), threads)
    assert attempt.best.vehicles == limit or not exact


@SIZES_AND_THREADS
def test_a_limit_out_of_reach_gives_the_fewest_routes_found(customers, threads):
    attempt = solve(scattered(customers, Fleet(5), max_stops=4), threads, status="fleet_missed")
    fewest = scattered(customers).instance.fewest_vehicles
    assert attempt.best.vehicles <= math.ceil(1.02 * max(fewest, customers / 4)) < attempt.trace[0].vehicles


def test_stops_inside_a_contracted_stretch_count_towards_the_limit():
    points = np.random.default_rng(1).uniform(0, 1000, (LARGE + 1, 2))
    attempt = solve(Problem(Instance(np.zeros(LARGE + 1), 1, points, max_stops=150)))
    assert max(map(len, attempt.routes)) == 150
    assert attempt.best.cost < attempt.trace[0].cost


def test_a_start_with_far_too_many_routes_does_not_hold_up_fleet_minimisation():
    start = [[customer] for customer in range(1, LARGE + 1)]
    problem = scattered(LARGE, Fleet(fewest=True))
    assert solve(problem, start=start).best.vehicles < 1.02 * problem.instance.fewest_vehicles


def test_the_tightest_packing_of_a_benchmark_is_found():
    """The best-known solution has 26 routes. The demand fills 25 vehicles to 99.9%."""
    problem = Problem(benchmark("X-n101-k25").instance, "round", Fleet(fewest=True))
    assert solve(problem, iterations=100_000).best.vehicles == 25


def test_fleet_minimisation_is_repeatable():
    problem = scattered(LARGE, Fleet(fewest=True))
    assert solve(problem, 2, 20_000).routes == solve(problem, 2, 20_000).routes
