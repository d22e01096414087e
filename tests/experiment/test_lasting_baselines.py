"""What a batch records of a user's solver, and how it is used again after an edit or on another machine."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import cvrptui
from cvrptui.api.batches import plan_batch
from cvrptui.experiment.plan.solvers import resolve_solver
from cvrptui.experiment.storage.batch import Batch
from cvrptui.methods.base import NO_DEFAULT

MINE = """
import math
WIDTH = 3
def solve(problem, seconds, seed, iterations, width=WIDTH, *, angle=math.pi, order=(1, 2)):
    for _ in range(iterations):
        yield [[1], [2], [3]]
    yield [[1, 2], [3]] if (iterations, width) == (2, 3) and seconds > 1000 else None
"""
GRID = """
instances = [{ use = "data/stops.csv", matrix = "data/km.csv", capacity = 2 }]
iterations = 2
[[solver]]
use = "mine:solve"
label = "mine"
[[solver]]
use = "command"
label = "peer"
argv = ["sh", "-c", "test {iterations} = 2 && printf 'Route #1: 1 3\\\\nRoute #2: 2\\\\n'"]
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    folder = tmp_path / "study"
    (folder / "data").mkdir(parents=True)
    monkeypatch.chdir(folder)
    Path("data/stops.csv").write_text("name,demand\ndepot,0\na,1\nb,1\nc,1")
    Path("data/km.csv").write_text(",depot,a,b,c\ndepot,0,5,5,5\na,5,0,1,9\nb,5,1,0,9\nc,5,9,9,0")
    Path("mine.py").write_text(MINE)
    Path("grid.toml").write_text(GRID)
    return folder


def test_after_an_edit_the_refusal_leads_to_a_report_beside_the_baselines(command, study):
    assert (
        command("batch", "grid.toml", "--out", "runs/a", "--note", "First [b]try", "--workers", 1).returncode
        == 0
    )
    mine, peer = cvrptui.load_results("a").iter_rows(named=True)
    assert (mine["cost"], peer["cost"]) == (21, 29)  # both were told their iterations, and not cut short
    assert json.loads(mine["params"]).items() >= {"width": 3, "angle": "math.pi", "order": [1, 2]}.items()
    assert "First [b]try" in command("runs").stdout
    assert plan_batch("grid.toml", Path(), Path("runs/a")).plan.note == "First [b]try"

    Path("mine.py").write_text(MINE.replace("WIDTH = 3", "WIDTH = 40"))
    refusal = command("batch", "grid.toml", "--out", "runs/a").stderr
    run, report = (shlex.split(line)[1:] for line in re.findall("`(.*?)`", refusal))
    assert command(*run, "--workers", 1).returncode == 0
    assert cvrptui.load_results("a-2")["solver"].to_list() == ["mine"]
    table = command(*report, "--table", "wide", "--format", "csv").stdout
    assert "mine@a Mean,mine@a-2 Best,mine@a-2 Mean,peer Best" in table
    assert "stops,21*,21,21.0,30,30.0,29,29.0" in table


def test_a_stored_grid_runs_in_a_copy_of_the_workspace_and_from_its_folder_alone(
    study, tmp_path, monkeypatch
):
    cvrptui.run_batch("grid.toml", out="runs/a", workers=1)
    assert str(tmp_path) not in Path("runs/a/grid.toml").read_text()
    original = Batch(Path("runs/a")).plan

    def replan(folder):
        prepared = plan_batch(folder / "grid.toml", Path(), None)
        assert [each.id for each in prepared.plan.instances] == [each.id for each in original.instances]
        return list(prepared.plan.solvers[0].sources), " ".join(prepared.warnings)

    theirs = shutil.copytree(study, tmp_path / "theirs")
    assert replan(theirs / "runs/a") == ([str(theirs / "mine.py")], "")
    alone = shutil.copytree(study / "runs/a", tmp_path / "mail/inbox/a")
    assert replan(alone) == ([str(study / "mine.py")], "")
    monkeypatch.chdir(theirs)
    shutil.rmtree(study)
    sources, warnings = replan(alone)
    assert (sources, "the batch's own copy is used" in warnings) == ([str(theirs / "mine.py")], True)
    assert cvrptui.run_batch("runs/a/grid.toml", out="runs/a", workers=1, progress=pytest.fail).ok


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_commit_is_recorded_with_whether_the_tree_was_clean(study):
    def git(*arguments):
        command = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", *arguments]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    def commit():
        return plan_batch("grid.toml", Path(), None).plan.solvers[0].commit

    assert commit() is None
    git("init"), git("add", "grid.toml"), git("commit", "-m", "Without the solver")
    assert not commit().clean
    git("add", "mine.py"), git("commit", "-m", "With it")
    assert (commit().hash, commit().clean) == (git("rev-parse", "HEAD"), True)
    Path("grid.toml").write_text(GRID + "\n")
    assert str(commit()).endswith("with uncommitted changes")


def test_a_solvers_own_settings_are_listed_without_running_its_code(command, study):
    Path("pack").mkdir()
    Path("pack/__init__.py").write_text("from .core import run as solve\nraise SystemExit")
    Path("pack/core.py").write_text("def run(problem, seconds, seed, needed, noise=0.2): ...")
    listed = command("solvers", "pack:solve").stdout
    assert "needed (required)" in listed
    assert "noise = 0.2" in listed
    program = resolve_solver({"use": "command", "argv": ["x", "{seed}", "-a={alpha}"]}, study, study, "it")
    assert (program.own_settings, program.takes_iterations) == ({"alpha": NO_DEFAULT}, False)
    with pytest.raises(cvrptui.InputError, match="Give it seconds, or a parameter `iterations`"):
        cvrptui.solve("E-n13-k4", "pack:solve", iterations=5)
