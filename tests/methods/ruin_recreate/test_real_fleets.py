"""The default solver on problems with times, kinds of vehicle, pickups, prizes and trips."""

import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from fleet_days import busy_day, solve
from tiny_fleets import best_rank, random_fleet_problem, seeds

from cvrptui import Instance
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.ruin_recreate.fleets import patches
from cvrptui.methods.rules import is_plain
from cvrptui.methods.running import run_method
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution


def test_it_finds_the_optimum_of_tiny_problems_with_any_rules():
    solved = 0
    for seed in seeds(200):
        problem = random_fleet_problem(seed)
        if not is_plain(problem) and (optimum := best_rank(problem)):
            attempt = solve(problem, 10_000, {"target": None if problem.fleet.fewest else optimum.rank.cost})
            rank = (attempt.left_out, attempt.best.vehicles * problem.fleet.fewest, attempt.best.cost)
            assert (attempt.status, rank) == ("ok", pytest.approx(optimum.rank)), seed
            solved += 1
    assert solved > 100


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_a_count_of_iterations_give_the_same_routes(threads):
    first, again, other = (solve(busy_day(120), 20_000, seed=seed, threads=threads) for seed in (1, 1, 2))
    assert (first.status, first.iterations) == ("ok", 20_000)
    assert first.solution == again.solution != other.solution
    assert first.best.cost < 0.9 * solve(busy_day(120), 1).best.cost


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_instance_is_built_and_searched_in_patches(threads, monkeypatch):
    monkeypatch.setattr(patches, "WHOLE_UP_TO", 500)
    sizes, build_region = [], patches.build_region

    def spy(assignment, customers):
        sizes.append(len(customers))
        return build_region(assignment, customers)

    monkeypatch.setattr(patches, "build_region", spy)
    attempt = solve(busy_day(900), 30_000, threads=threads)
    assert attempt.status == "ok"
    assert attempt.best.cost < 0.9 * solve(busy_day(900), 1).best.cost
    assert max(sizes) < 500


@pytest.mark.parametrize("population", [2, 5])
def test_breeding_keeps_to_a_tight_fleet(population):
    problem = replace(busy_day(60), fleet=Fleet(4))
    attempt = solve(problem, 30_000, {"population": population})
    assert attempt.status == "ok"
    assert attempt.solution != solve(problem, 30_000, {"population": 1}).solution


def test_a_fleet_that_is_too_small_gets_extra_routes_or_leaves_stops_out():
    attempt = solve(busy_day(80, vans=1), 5000)
    assert attempt.status == "fleet_missed"
    assert "--allow-unserved" in attempt.error
    attempt = solve(busy_day(80, vans=1, allow_unserved=True), 5000)
    assert attempt.status == "ok"
    assert 0 < attempt.left_out < 80


def test_with_the_fewest_routes_first_it_takes_routes_away():
    problem = busy_day(100)
    free_vans = [replace(each, fixed_cost=0) for each in problem.instance.vehicle_types]
    problem = Problem(replace(problem.instance, vehicle_types=free_vans))
    cheapest, fewest = solve(problem, 20_000), solve(replace(problem, fleet=Fleet(fewest=True)), 20_000)
    assert fewest.status == "ok"
    assert fewest.best.vehicles < cheapest.best.vehicles


def test_a_start_is_kept_and_a_broken_one_is_mended():
    problem = busy_day(100)
    good = solve(problem, 30_000)
    assert solve(problem, 10, start_solution=good.solution).best.cost <= good.best.cost
    everyone_on_one_van = Solution([Route(0, [[*range(2, 90), 5]])])
    assert check(problem, everyone_on_one_van).faults
    assert solve(problem, 10, start_solution=everyone_on_one_van).status == "ok"


def stress_the_arrays():
    """The largest moves, the longest routes and the most trips."""
    settings = {"removed": 50, "longest_string": 50}
    places = np.random.default_rng(0).uniform(0, 9, (301, 2))
    one_stop_a_trip = Instance(
        [0] + [1] * 300, 1, places, trips=math.inf, vehicle_cost=100, pickups=[0] + [1] * 300
    )
    for problem in (busy_day(150), busy_day(150, vans=1, allow_unserved=True), Problem(one_stop_a_trip)):
        assert solve(problem, 300, settings).status == "ok"
    for seed in range(40):
        if not is_plain(problem := random_fleet_problem(seed)):
            run = run_method(METHOD, METHOD.params(), Task(problem, budget=Budget(iterations=200)))
            assert run.status != "failed", run.log


def test_no_kernel_leaves_its_arrays():
    folders = os.pathsep.join(map(str, [Path(__file__).parent, *sys.path]))
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0", "PYTHONPATH": folders}
    command = [sys.executable, "-c", "import test_real_fleets as tests; tests.stress_the_arrays()"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
