"""`cvrptui init`, and the solver configs that it writes."""

import shlex
import tomllib
from pathlib import Path

import pytest
from commands import run_command

from cvrptui.api.batches import plan_batch
from cvrptui.api.starter import starter_files
from cvrptui.experiment.plan.solvers import list_solvers, resolve_solver
from cvrptui.methods.registry import DEFAULT_METHOD, find_method
from cvrptui.papers.catalogue import paper_grid

ROOT = Path(__file__).parents[2]


def test_a_new_workspace_works(tmp_path, monkeypatch):
    done = run_command("init", tmp_path / "new" / "my routes")
    change_folder, solve = (shlex.split(line, comments=True) for line in done.stderr.splitlines()[3:5])
    monkeypatch.chdir(change_folder[1])
    assert run_command(*solve[1:], "--solver", "default", "--iterations", 100).returncode == 0
    assert run_command(*solve[1:], "--solver", "example-plugin", "--seconds", 0.1).returncode == 0
    assert [listing.error for listing in list_solvers(Path()) if listing.path and listing.error] == []
    assert plan_batch("grid.toml", Path(), None).plan.run_count > 0


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "grid.toml").write_text("mine")
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers" / "default.toml").symlink_to(tmp_path / "nowhere")
    done = run_command("init", tmp_path)
    assert [line.split()[0] for line in done.stdout.splitlines()].count("kept") == 2
    assert ((tmp_path / "grid.toml").read_text(), (tmp_path / "nowhere").exists()) == ("mine", False)
    (tmp_path / "instances" / "bakery.csv").unlink()
    assert "Wrote 1 file," in run_command("init", tmp_path).stderr


def test_a_file_in_the_way_is_bad_input(tmp_path):
    (tmp_path / "notes").write_text("mine")
    done = run_command("init", tmp_path / "notes")
    assert (done.returncode, "notes: the folder cannot be made" in done.stderr) == (2, True)


def test_a_wheel_carries_every_file():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    for path in starter_files():
        [source] = [source for source in wheel["force-include"] if path.is_relative_to(source)]
        assert wheel["force-include"][source] == f"cvrptui/starter/{source}"


def settings_of(table):
    resolved = resolve_solver(table, ROOT, ROOT, "test")
    return [(resolved.method.name, params) for params in resolved.expand()]


def test_the_default_config_is_the_default_solver():
    assert settings_of({"use": "default"}) == [(DEFAULT_METHOD, find_method(DEFAULT_METHOD).params())]


@pytest.mark.parametrize("paper", ["demirci", "juan", "takes", "ilhan", "rodrigues"])
def test_a_papers_configs_have_the_settings_of_its_reproduction(paper):
    # The reproductions take two short cuts: fewer rollouts for mcs-nni, and the start temperature as printed.
    tables = [
        {key: value for key, value in table.items() if key != "temperature"}
        | ({"rollouts": 1000} if table["use"] == "mcs-nni" else {})
        for table in paper_grid(paper, quick=False).solver
    ]
    reproduced = [settings for table in tables for settings in settings_of(table)]
    configs = [settings_of({"use": path.stem})[0] for path in (ROOT / "solvers").glob(f"{paper}-*.toml")]
    assert [config for config in configs if config not in reproduced] == []
    assert {method for method, _ in reproduced} - {method for method, _ in configs} <= {"cws", DEFAULT_METHOD}
