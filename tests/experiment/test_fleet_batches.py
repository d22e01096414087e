import json
from dataclasses import replace

import pytest
from made_up_batches import made_up
from made_up_fleet import BEST, EARLY, FLEET, fleet_batch
from tiny_fleets.problems import random_fleet_problem

import cvrptui
from cvrptui import InputError
from cvrptui.experiment.execute.bounding import add_bound
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_frames
from cvrptui.experiment.storage.snapshot import pack_instance, unpack_instance
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.render.run_maps import RunMaps

SOL = "Route #1: 2 0 3\nRoute #2:\nRoute #3: 4 5\nCost 340\n"


@pytest.fixture
def batch(tmp_path, monkeypatch):
    return fleet_batch(tmp_path / "fleet", monkeypatch)


def continue_batch(batch, **grid):
    return made_up(batch.folder, lambda run: None, instances=[batch.plan.instances[0].use], seeds=2, **grid)


def test_a_copy_keeps_every_rule():
    for seed in range(60):
        instance = random_fleet_problem(seed).instance
        copy = unpack_instance(pack_instance(instance))
        assert (copy.fingerprint, copy.vehicle_of_type) == (instance.fingerprint, instance.vehicle_of_type)


def test_a_run_keeps_its_vehicles_and_trips(batch):
    row = next(iter(batch.rows.values()))
    details = batch.details(row.run)
    assert (details.solution, [frame.solution for frame in details.frames]) == (BEST, [EARLY, BEST])
    assert (batch.folder / row.solution_file).read_text() == SOL
    assert cvrptui.load_results(batch.folder).select("left_out", "routes").rows() == [
        (1, [[4, 5], [2, 3]]),
        (3, [[4, 5]]),
    ]
    assert cvrptui.load_trace(batch.folder)["left_out"].to_list() == [3, 1, 3]


def test_vehicles_and_trips_survive_the_loss_of_the_journal(batch):
    write_frames(batch)
    row = next(iter(batch.rows.values()))
    for name in ("journal.log", row.solution_file):
        (batch.folder / name).unlink()
    assert Batch(batch.folder).details(row.run).solution == BEST
    assert continue_batch(batch).details(row.run).solution == BEST
    assert (batch.folder / row.solution_file).read_text() == SOL


def test_the_report_draws_each_route_from_its_own_depot(batch):
    runs = RunMaps(batch, Analysis(batch).scoreboard.instances()).data["instances"][0]["runs"]
    assert runs[0]["paths"] == [[1, 4, 5, 1], [0, 2, 0, 3, 0]]
    assert runs[0]["title"] == "a, seed 1: 340, 2 routes, 1 stop left out"


def test_export_takes_the_run_that_serves_most_in_a_form_that_shows_vehicles(batch, tmp_path):
    cvrptui.export_labels(batch.folder, tmp_path / "best.json")
    assert json.loads((tmp_path / "best.json").read_text())["routes"] == [[[2, 0, 3], [], [4, 5]]]
    for name in ("best.npz", "best.npy", "best.pkl"):
        with pytest.raises(InputError, match=r"cannot show the vehicles.*\.json or a folder"):
            cvrptui.export_labels(batch.folder, tmp_path / name)


def test_bounds_are_refused_by_name_before_anything_runs(batch):
    with pytest.raises(InputError, match=r"no lower bound .* time windows.* without bounds"):
        continue_batch(batch, bound_seconds=1)
    with pytest.raises(InputError, match=r"no lower bound .* time windows"):
        add_bound(batch, batch.plan.instances[0], 1)


def test_continuing_says_which_rule_has_changed(batch, monkeypatch):
    later = replace(FLEET, time_windows=FLEET.time_windows * 2, reload_time=5)
    monkeypatch.setattr("cvrptui.experiment.plan.instances.load_instance", lambda path, options: later)
    (batch.folder.parent / "day.vrp").write_text("edited")
    with pytest.raises(InputError, match=r"has changed in \S+day.vrp \(time windows, reload time\)"):
        continue_batch(batch)
