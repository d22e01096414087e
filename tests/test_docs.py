"""The manual's examples and tables stay true."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from batches import prepare_file, write_grid

import cvrptui
from cvrptui.experiment.execute.workload import budget_finder
from cvrptui.experiment.plan.grid import Grid, SolverKeys, parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.storage.frames import RESULTS_SCHEMA
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.running import run_method
from cvrptui.problem.options import OPTIONS
from cvrptui.problem.problem import Problem

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


def test_the_python_examples_run(cli, tmp_path, monkeypatch):
    assert cli("batch", write_grid(tmp_path)).returncode == 0
    monkeypatch.chdir(tmp_path)
    for example in blocks("python.md", "python"):
        exec(example, {})


def test_the_api_takes_numpy_numbers_and_refuses_bad_input():
    assert cvrptui.solve("E-n13-k4", "binary-cws-mcs", seed=np.int64(3), rollouts=np.int64(2)).seed == 3
    with pytest.raises(cvrptui.InputError, match="Did you mean 'rollouts'"):
        cvrptui.solve("E-n13-k4", "binary-cws-mcs", rolouts=2)


def test_everything_that_the_package_offers_is_documented():
    assert [name for name in cvrptui.__all__ if not getattr(cvrptui, name).__doc__] == []
    assert [name for name in cvrptui.__all__ if f"`{name}" not in page("python.md")] == []


def test_the_example_method_works():
    names = {"__name__": __name__}
    exec(blocks("architecture.md", "python")[0], names)
    task = Task(Problem(cvrptui.read_instance("E-n13-k4")), budget=Budget(iterations=50))
    attempt = run_method(names["METHOD"], names["ShuffleParams"](), task)
    assert (attempt.status, attempt.iterations) == ("ok", 50)


@pytest.mark.parametrize("name", ["grids.md", "unattended.md"])
def test_the_example_grids_are_valid(name):
    for example in blocks(name, "toml"):
        assert prepare(parse_grid(tomllib.loads(example)), ROOT, ROOT).plan.run_count


def test_the_repositorys_grid_needs_no_download_and_no_clock():
    plan = prepare_file(ROOT / "grid.toml", ROOT).plan
    assert (len(plan.instances), plan.missing) == (10, [])
    assert [solver.prng for solver in plan.solvers[:5]] == ["lehmer", "lcg", "mrg", "icg", "eicg"]
    assert {budget.seconds for budget in map(budget_finder(plan), plan.runs())} == {None}


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("results.md", RESULTS_SCHEMA),
        ("grids.md", {*Grid.model_fields, *SolverKeys.model_fields, *OPTIONS} - {"options"}),
    ],
)
def test_every_key_is_documented(name, keys):
    assert [key for key in keys if not re.search(rf"`\[*{key}\]*`", page(name))] == []
