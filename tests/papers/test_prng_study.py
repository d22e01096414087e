import numpy as np
import pytest

import cvrptui
from cvrptui.methods.base import Task
from cvrptui.methods.generators.quality import examine
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.papers.prng_study import Study
from cvrptui.problem.problem import Problem

OPTIMA = {"E-n22-k4": 375, "E-n33-k4": 835, "E-n51-k5": 521}
# It gives only 1 to 36, so a rollout skips far too many pairs.
CRIPPLED = {"prng": "lehmer", "modulus": 37, "multiplier": 2}


def gaps(seeds, **settings):
    method = find_method("binary-cws-mcs")
    params = method.params(rollouts=10, skipped="drop", **settings)
    problems = {name: Problem(cvrptui.read_instance(name), "round") for name in OPTIMA}
    costs = [
        [run_method(method, params, Task(problems[name], seed)).walk_cost for seed in seeds]
        for name in OPTIMA
    ]
    return 100 * (np.array(costs) / np.array([*OPTIMA.values()])[:, None] - 1)


@pytest.fixture(scope="module")
def twins():
    return {"one": gaps(range(30), prng="pcg64"), "other": gaps(range(30, 60), prng="pcg64")}


def test_a_crippled_generator_is_flagged(twins):
    study = Study(twins | {"crippled": gaps(range(30), **CRIPPLED)})
    assert study.flagged() == {"crippled": ["one", "other"]}
    assert "crippled is worse than one, other" in study.sentence()
    assert study.mean_gap("crippled").low > study.mean_gap("one").high


def test_one_generator_under_two_names_is_not_flagged(twins):
    study = Study(twins)
    assert not np.array_equal(*twins.values())
    assert study.flagged() == {}
    assert "no generator differs" in study.sentence()


def test_false_alarms_are_rare_and_the_stated_difference_is_usually_found():
    rng, alarms, found, trials = np.random.default_rng(1), 0, 0, 60
    for _ in range(trials):
        equal = {name: rng.normal(size=(5, 30)) for name in "abc"}
        alarms += bool(Study(equal).flagged())
        found += Study(equal | {"c": equal["c"] + Study(equal).detectable}).beats("a", "c")
    assert alarms <= 0.1 * trials
    assert 0.65 * trials <= found <= 0.95 * trials


def test_too_few_replicates_decide_nothing():
    study = Study({"good": np.zeros((3, 4)), "bad": np.arange(1.0, 13).reshape(3, 4)})
    assert not study.decisive
    assert "too few" in study.sentence()


@pytest.mark.parametrize(
    ("prng", "uniform", "independent"),
    [("pcg64", True, True), ("lehmer", True, True), ("lcg", True, False), ("randu", False, False)],
)
def test_the_stream_tests_find_the_known_faults(prng, uniform, independent):
    quality = examine(RandomParams(prng=prng))
    assert (quality.uniformity_p > 0.001, quality.serial_p > 0.001) == (uniform, independent)
