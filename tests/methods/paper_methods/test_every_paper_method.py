"""What must hold for each of the papers' methods."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_problems import PAPER_METHODS, benchmark, problems, run

from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget, Pacer
from cvrptui.methods.common import tree_walk
from cvrptui.methods.common.problem_data import MOST_CUSTOMERS
from cvrptui.methods.generators.settings import GENERATORS
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

RANDOMISED = [name for name in PAPER_METHODS if name != "cws"]


@pytest.mark.parametrize("name", RANDOMISED)
@given(problem=problems, prng=st.sampled_from(GENERATORS))
def test_the_checker_accepts_the_solution(name, problem, prng):
    attempt = run(name, problem, 300, prng=prng, **PAPER_METHODS[name])
    assert attempt.note is None  # where the runner says that it passed over an infeasible solution
    assert attempt.status == "ok" or problem.fleet.limit


@given(problem=problems, version=st.sampled_from(["parallel", "sequential"]), oriented=st.booleans())
def test_the_checker_accepts_every_version_of_cws(problem, version, oriented):
    assert run("cws", problem, version=version, oriented=oriented).status == "ok" or problem.fleet.limit


@pytest.mark.parametrize("name", RANDOMISED)
def test_an_iteration_budget_is_met_exactly_wherever_slices_fall(name, monkeypatch):
    problem, budget = benchmark("E-n30-k3", "exact", vehicles=3), 17 if name == "ga" else 203
    first = run(name, problem, budget, **PAPER_METHODS[name])
    monkeypatch.setattr(Pacer, "next_slice", lambda _, done: 1)
    monkeypatch.setattr(tree_walk, "_STEPS_PER_CALL", 0)
    monkeypatch.setattr(tree_walk, "SLICE_SECONDS", 0)
    second = run(name, problem, budget, **PAPER_METHODS[name])
    assert (first.routes, first.iterations, second.iterations) == (second.routes, budget, budget)


@pytest.mark.parametrize("name", RANDOMISED)
def test_the_first_slice_has_a_solution(name):
    method = find_method(name)
    assert next(method.search(Task(benchmark("E-n51-k5")), method.params())).best


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_the_clock_stops_a_method_with_a_solution(name):
    method = find_method(name)
    attempt = run_method(method, method.params(), Task(benchmark("E-n101-k8"), budget=Budget(seconds=1e-3)))
    assert attempt.status == "ok"


@pytest.mark.parametrize("name", ["binary-cws", "binary-mcs-cws", "sr-gcws"])
def test_a_solution_within_the_fleet_is_preferred_to_a_cheaper_one(name):
    free, bound = (run(name, benchmark("E-n30-k3", vehicles=k), 50_000) for k in (None, 3))
    assert (free.best.vehicles, bound.best.vehicles) == (4, 3)
    assert free.best.cost < 534 <= bound.best.cost


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_what_cannot_be_solved_is_refused(name):
    method, nodes = find_method(name), MOST_CUSTOMERS + 2
    large = Problem(Instance(np.zeros(nodes), 1, np.zeros((nodes, 2))))
    far = Problem(Instance([0, 1, 1], 2, [(0, 0), (1, 0), (9, 0)], max_distance=10))
    assert "ruin-recreate" in method.refusal(large, method.params())
    assert "customer 2" in method.refusal(far, method.params())


def test_no_kernel_leaves_its_arrays_on_odd_cases():
    script = Path(__file__).parents[1] / "odd_cases.py"
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}  # unoptimised compiles sooner
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.split()) >= {*PAPER_METHODS, "ruin-recreate"}
