"""Batches from Python, with real workers."""

import json
import logging
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from batches import ENDLESS, MATRIX, QUICK, STOPS, stored_batch, wait_for, wait_for_solutions

import cvrptui
from cvrptui import BatchOutcome, InputError, load_results, reproduce, run_batch
from cvrptui.experiment.execute import launching
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.checker import check

ONE_ROUTE_EACH = "def solve(problem, seconds, seed): return [[1], [2], [3]]\n"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS)


def test_a_dict_runs_and_gives_results_failures_and_missed_gates(tmp_path, caplog):
    (tmp_path / "broken.py").write_text("def solve(problem, seconds, seed): raise RuntimeError('no idea')\n")
    grid = {
        "instances": ("E-n22-k4",),
        "seeds": np.arange(1, 3),
        "seconds": None,
        "gates": {"worst_gap": 1},
        "solver": [{"use": "cws"}, {"use": "broken:solve", "seeds": range(1, 2), "folder": tmp_path}],
    }
    seen = []
    with caplog.at_level(logging.DEBUG, "cvrptui"):
        outcome = run_batch(grid, workers=np.int64(1), progress=seen.append)
    assert (outcome.completed, outcome.ok, outcome.folder.parent) == (True, False, tmp_path / "runs")
    assert outcome.results["cost"].to_list() == [row.cost for row in seen] == [388, 388, None]
    assert outcome.results["version"].to_list() == [cvrptui.__version__] * 3
    assert ["no idea" in row.error for row in outcome.failures] == [True]
    assert [gate.split(":")[0] for gate in outcome.missed_gates] == ["worst_gap"]
    assert "388" in outcome.tables
    assert "388" in (outcome.folder / "bks_table.md").read_text()
    assert load_results(outcome).equals(outcome.results)
    assert "stored E-n22-k4, cws, seed 2: status ok" in caplog.text
    assert "runs E-n22-k4, cws, seed 2 with the settings" in caplog.text  # from the worker


def test_ctrl_c_keeps_the_best_solution_so_far(tmp_path):
    def interrupt():
        wait_for_solutions(tmp_path / "out")
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    grid = {"instances": "E-n22-k4", "seeds": 3, "solver": ENDLESS}
    with ThreadPoolExecutor() as pool:
        pool.submit(interrupt)
        with pytest.warns(UserWarning, match="Run it again with out="):
            outcome = run_batch(grid, out="out", workers=1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert not outcome.completed
    assert outcome.results.select("status", "vehicles").rows() == [("cancelled", 4)]
    assert (outcome.folder / "results.parquet").exists()


def test_it_runs_in_a_thread_and_stops_on_request(tmp_path, capsys):
    stop, grid = threading.Event(), {"instances": "E-n22-k4", "solver": ENDLESS}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run_batch, grid, out=tmp_path / "out", stop=stop, progress=True)
        try:
            wait_for_solutions(tmp_path / "out")
        finally:
            stop.set()
    assert [row.status for row in running.result().failures] == ["cancelled"]
    assert "[1/1] E-n22-k4, sr-gcws, seed 1: cancelled, cost" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"grid": 5}, "grid must be a TOML file's path or a dict"),
        ({"grid": "absent.toml"}, "absent.toml"),
        ({"grid": {"instances": [object()]}}, "grid: instances must be"),
        ({"grid": {"instances": "E-n22-k4", 3: 4}}, "grid must be"),
        ({"grid": {"instances": "E-n22-k4", "seeds": range(10**12)}}, "seeds must be"),
        ({"workers": 0}, "workers must be"),
        ({"workers": True}, "workers must be"),
        ({"out": 7}, "out must be a path"),
        ({"out": "stops.csv"}, "Cannot write to"),
        ({"cluster": 8786}, "cluster must be"),
        ({"progress": "yes"}, "progress must be"),
        ({"stop": True}, "stop must be"),
    ],
)
def test_a_wrong_argument_is_an_input_error(tmp_path, arguments, named):
    with pytest.raises(InputError, match=named):
        run_batch(**{"grid": {"instances": "E-n22-k4", "solver": QUICK}, **arguments})
    assert not (tmp_path / "runs").exists()


def test_a_reproduction_is_a_batch_that_can_be_stopped(tmp_path):
    stop = threading.Event()
    stop.set()
    outcome = reproduce("juan", quick=True, stop=stop)
    assert (outcome.completed, Batch(outcome.folder).plan.paper) == (False, "juan-quick")
    for paper, named in (("jaun", "Did you mean 'juan'"), (None, "paper must be")):
        with pytest.raises(InputError, match=named):
            reproduce(paper)


@pytest.mark.parametrize(("keys", "failures"), [({}, 1), ({"paper": "takes"}, 0)])
def test_a_missed_fleet_is_a_failure_except_in_a_reproduction(tmp_path, keys, failures):
    batch = stored_batch(
        tmp_path / "out", {"instances": "E-n22-k4", "fleet": 4, **keys}, lambda run: "fleet_missed"
    )
    assert len(BatchOutcome(batch.folder, True, "").failures) == batch.status().bad == failures


def test_workers_solve_under_the_rules_of_each_instance(tmp_path):
    (tmp_path / "roads.csv").write_text(MATRIX.replace("a,5,0,5", "a,5,0,inf"))
    rules = {"open_routes": True, "vehicle_cost": 100, "max_stops": 2, "max_distance": 50, "service_time": 1}
    entries = ["stops.csv", {"use": "stops.csv", "name": "ruled", "matrix": "roads.csv", **rules}]
    outcome = run_batch({"instances": entries, "capacity": 3, "iterations": 300}, workers=1)
    # The best open routes of at most two stops are depot, c, b (1 + 1) and depot, a (5).
    assert outcome.results.select("instance", "distance", "cost").rows()[1] == ("ruled", 7, 207)
    batch = Batch(outcome.folder)
    for run, row in batch.ended_runs():
        assert check(batch.problem(run.instance), batch.details(row.run).routes).cost == row.cost


def test_a_solver_that_is_edited_while_its_batch_runs_makes_no_more_runs(tmp_path):
    source = tmp_path / "mine.py"
    source.write_text(ONE_ROUTE_EACH)
    grid = {"instances": "stops.csv", "capacity": 2, "seeds": 3, "solver": {"use": "mine:solve"}}
    # The second run has started by the time that the first is reported.
    outcome = run_batch(
        grid, workers=1, progress=lambda row: source.write_text(ONE_ROUTE_EACH + "# edited\n")
    )
    assert "mine.py was changed while the batch ran" in outcome.failures[-1].error
    assert outcome.results["status"][0] == "ok"


def test_the_dashboards_actions_work_once_the_original_has_moved(tmp_path):
    grid = {"instances": "stops.csv", "capacity": 2, "seeds": 2, "solver": QUICK}
    batch = stored_batch(tmp_path / "out", grid, lambda run: "ok" if run.seed == 1 else None)
    Path("stops.csv").unlink()
    folders = [
        launching.continue_batch(batch, tmp_path),
        launching.run_again(batch, tmp_path),
        launching.run_one_again(batch, list(batch.plan.runs())[1], tmp_path),
    ]
    wait_for(lambda: all(Batch(folder).status().state != "running" for folder in folders))
    runs = [load_results(folder).select("seed", "status").rows() for folder in folders]
    assert runs == [[(1, "ok"), (2, "ok")], [(1, "ok"), (2, "ok")], [(2, "ok")]]
    assert json.loads(load_results(folders[2])["params"][0])["rollouts"] == QUICK["rollouts"]
