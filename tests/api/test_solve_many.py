"""`cvrptui.solve_many`."""

import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from made_up_fleet import FLEET

import cvrptui
from cvrptui.api.data_sets import as_data_set

RNG = np.random.default_rng(1)
POINTS, DEMANDS = RNG.random((12, 7, 2)), RNG.integers(1, 10, (12, 6))
ARRAYS = {"depot": POINTS[:, 0], "locs": POINTS[:, 1:], "demand": DEMANDS, "capacity": np.full(12, 20)}
SAVINGS = {"solver": "cws", "workers": 1, "progress": False}
# With these, every customer needs a route of its own, so the costs are known.
FULL_LOADS = {"demand": 1, "capacity": 1}
COSTS_ALONE = 2 * np.linalg.norm(POINTS[:, 1:] - POINTS[:, :1], axis=2).sum(axis=1)


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_a_plain_script_gets_its_rows_in_order_and_sees_progress():
    np.savez("set.npz", **ARRAYS)
    Path("script.py").write_text(
        "import cvrptui\n"
        "frame = cvrptui.solve_many('set.npz#2-', 'cws', workers=2, demand=1, capacity=1)\n"
        "print(*frame['index'], *frame['cost'])\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert list(map(float, done.stdout.split())) == pytest.approx([*range(2, 12), *COSTS_ALONE[2:]])
    assert "10 of 10 runs" in done.stderr


def test_a_failed_run_keeps_its_row_and_warns_and_nothing_is_left_on_disk():
    Path("one_route.py").write_text("def solve(problem, seconds, seed):\n    return [[6, 5, 4, 3, 2, 1]]\n")
    with pytest.warns(UserWarning, match="1 run did not end well.*set#0: infeasible"):
        frame = cvrptui.solve_many(
            POINTS[:1], "one_route:solve", demands=DEMANDS[:1], capacity=[9], seconds=60
        )
    assert frame.select("index", "status").rows() == [(0, "infeasible")]
    assert {path.name for path in Path().iterdir()} <= {"one_route.py", "__pycache__"}


def test_ctrl_c_gives_every_row_and_the_same_call_continues():
    many = {name: np.concatenate([array] * 10) for name, array in ARRAYS.items()}
    pressed = []

    def press_ctrl_c_once(row):
        if not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    with pytest.warns(UserWarning, match="was stopped"):
        stopped = cvrptui.solve_many(
            many, out="kept", **FULL_LOADS, **SAVINGS | {"progress": press_ctrl_c_once}
        )
    assert (stopped.height, stopped["status"][0], stopped["status"][-1]) == (120, "ok", "waiting")
    continued = []
    frame = cvrptui.solve_many(many, out="kept", **FULL_LOADS, **SAVINGS | {"progress": continued.append})
    assert frame["cost"].to_list() == pytest.approx(np.tile(COSTS_ALONE, 10))
    assert len(continued) == (stopped["status"] != "ok").sum()


def test_every_form_in_memory_is_the_same_data_set():
    data_set = cvrptui.DataSet.from_arrays(POINTS, DEMANDS, 20)
    records = [(points[0], points[1:], demands, 20) for points, demands in zip(POINTS, DEMANDS, strict=True)]
    np.savez("set.npz", **ARRAYS)
    forms = [ARRAYS, records, list(data_set), cvrptui.read_data_set("set.npz")]
    assert [as_data_set(form).digest for form in forms] == [data_set.digest] * 4


@pytest.mark.parametrize(
    ("instances", "keywords", "named"),
    [
        (POINTS, {}, "needs its demands"),
        (POINTS, {"demands": DEMANDS}, "need a capacity"),
        (POINTS, {"demands": DEMANDS[1:], "capacity": 20}, "shape"),
        (ARRAYS, {"demands": DEMANDS}, "has its own"),
        (ARRAYS, {"secnds": 1}, "Did you mean 'seconds'"),
        (ARRAYS, {"seconds": [1, 2]}, "one run for each instance"),
        (ARRAYS, {"solver": print}, "module:function"),
        ("E-n13-k4", {}, "is one instance"),
        (["E-n13-k4"], {}, "run_batch"),
        ([FLEET], {"solver": "cws"}, "cannot honour time windows"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(instances, keywords, named):
    with pytest.raises(cvrptui.InputError, match=named):
        cvrptui.solve_many(instances, **keywords, out="kept")
    assert not Path("kept").exists()


def test_instances_with_rules_of_their_own_are_solved_and_continued():
    there_and_back = cvrptui.Instance([0, 1], 1, matrix=[[0, 3], [4, 0]])
    one_way = cvrptui.Instance([0, 1], 1, [[0, 0], [3, 4]], open_routes=True)
    first = cvrptui.solve_many([there_and_back, one_way], iterations=1, workers=1, progress=False, out="kept")
    assert first.select("index", "instance", "cost").rows() == [(0, "instance-0", 7), (1, "instance-1", 5)]
    again = cvrptui.solve_many([there_and_back, one_way], iterations=1, workers=1, progress=False, out="kept")
    assert again.equals(first)
    with pytest.warns(UserWarning, match="the batch's own copy is used"):
        assert cvrptui.run_batch("kept/grid.toml", out="kept").results["cost"].to_list() == [7, 5]
