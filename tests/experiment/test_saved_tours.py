import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from batches import write_set

import cvrptui
from cvrptui import InputError, load_trace, run_batch
from cvrptui.api.batches import plan_batch

ALONE = [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8, 0]  # a route for each customer
MANUAL = Path(__file__).parents[2] / "docs" / "own-solvers.md"


@pytest.fixture(autouse=True)
def data_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_set(tmp_path / "set.npz", 6)


def grid(tours, instances="set.npz", **keys):
    Path("mine.json").write_text(json.dumps(tours))
    solver = {"use": "saved-tours", "file": "mine.json", **keys}
    return {"instances": instances, "seeds": 3, "iterations": 5, "solver": [solver]}


def test_the_manuals_grid_sets_tours_beside_a_solver(data_set):
    np.save("tours.npy", [ALONE] * 6)
    [example] = re.findall(r"```toml\n([^`]*saved-tours[^`]*)```", MANUAL.read_text(encoding="utf-8"))
    outcome = run_batch(tomllib.loads(example), workers=1)
    mine, arrays = outcome.results.filter(solver="my model"), np.load(data_set)
    there_and_back = 2 * np.linalg.norm(arrays["locs"] - arrays["depot"][:, None], axis=2).sum(axis=1)
    assert outcome.ok
    assert mine["cost"].to_list() == pytest.approx(there_and_back)
    assert mine.select("timing", "seconds", "cpu_seconds").unique().rows() == [("stated", 15, None)]
    assert outcome.results.filter(solver="cws")["timing"].unique().to_list() == ["measured"]
    assert "my model" in outcome.tables


@pytest.mark.parametrize(("keys", "seconds"), [({}, [None] * 6), ({"total_seconds": 10}, [2] * 5 + [0])])
def test_bad_and_missing_tours_are_failures_by_name(keys, seconds):
    tours = [{"tour": ALONE, "cost": 1}, ALONE[:-2], None, [0, 1.5, 0], ALONE]
    outcome = run_batch(grid(tours, **keys))
    results = outcome.results
    assert results["status"].to_list() == ["ok", "infeasible", "no_tour", "infeasible", "ok", "no_tour"]
    assert [row.name for row in outcome.failures] == [f"set#{index}, mine, seed 1" for index in (1, 2, 3, 5)]
    assert "stated 1 for a cost" in results["note"][0]
    assert results["error"][1] == "customer 8 is missing"
    assert results["seconds"].to_list() == seconds
    assert load_trace(outcome)["seconds"].unique().to_list() == ([2] if keys else [])


def test_a_folder_of_solutions_goes_by_name():
    Path("sols").mkdir()
    solved = cvrptui.solve("E-n13-k4", "cws")
    solved.save("sols/E-n13-k4.sol")
    keys = {"instances": ["E-n22-k4", "E-n13-k4"], "solver": [{"use": "saved-tours", "file": "sols"}]}
    assert run_batch(keys, out="out").results["cost"].to_list() == [None, solved.cost]
    solved.save("sols/E-n22-k4.sol")
    with pytest.raises(InputError, match=r"another version of \S+sols\."):
        run_batch(keys, out="out")


def test_a_changed_file_is_refused_and_one_that_is_gone_loses_nothing():
    first = run_batch(grid([ALONE] * 3, "set.npz#2-3", first=2), out="out").results
    with pytest.raises(InputError, match=r"another version of \S+mine.json"):
        run_batch(grid([ALONE] * 4, "set.npz#2-3", first=2), out="out")
    wider = grid([ALONE] * 3, "set.npz#2-4", first=2)
    Path("mine.json").rename("away.json")
    with pytest.warns(UserWarning, match="mine.json is gone"):
        assert run_batch("out/grid.toml", out="out").results.equals(first)
    with pytest.warns(UserWarning, match="mine.json is gone"):
        assert run_batch(wider, out="out").results["status"].to_list() == ["ok", "ok", "failed"]
    Path("away.json").rename("mine.json")
    assert run_batch(wider, out="out").ok


@pytest.mark.parametrize(
    ("count", "instances", "keys", "message"),
    [
        (7, "set.npz", {}, "has 7 tours, but set has only 6 instances"),
        (2, "set.npz#4-5", {}, "add first = 4"),
        (6, ["set.npz", "E-n13-k4"], {}, r'instances = \["set"\]'),
        (6, "set.npz", {"seconds": 1}, "give total_seconds or seconds_each"),
        (6, "set.npz", {"total_seconds": 1, "seconds_each": 1}, "not both"),
        (6, "set.npz", {"seeds": 2}, "several seeds"),
        (6, "set.npz", {"file": "nowhere.npy"}, "nowhere.npy"),
        (6, "set.npz", {"use": "saved_tours"}, "Did you mean 'saved-tours'"),
    ],
)
def test_tours_that_do_not_fit_are_refused_before_anything_runs(count, instances, keys, message):
    with pytest.raises(InputError, match=message):
        plan_batch(grid([ALONE] * count, instances, **keys), Path(), None)


def test_saved_tours_cannot_solve():
    with pytest.raises(InputError, match="only in a grid"):
        cvrptui.solve("set.npz#0", "saved-tours", file="mine.json")
