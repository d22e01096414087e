import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from batches import stored_batch
from made_up_batches import made_up
from made_up_fleet import BEST, EARLY, fleet_batch
from tiny_fleets.problems import random_fleet_problem

import cvrptui
from cvrptui import InputError
from cvrptui.experiment.execute.bounding import add_bound
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_frames
from cvrptui.experiment.storage.snapshot import pack_instance, unpack_instance
from cvrptui.formats.solution import read_solution
from cvrptui.problem.checker import check
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.finding import state_finding
from cvrptui.report.render.run_maps import RunMaps

SOURCES = Path(__file__).parents[1] / "data" / "real-fleet"
FORMAT_3 = SOURCES.with_name("batch-format-3")  # later releases must open it as it is: never regenerate it
SOL = "Route #1: 2 0 3\nRoute #2:\nRoute #3: 4 5\nCost 340\n"


@pytest.fixture
def batch(tmp_path, monkeypatch):
    return fleet_batch(tmp_path / "fleet", monkeypatch)


def continue_batch(batch, **grid):
    return made_up(batch.folder, lambda run: None, instances=[batch.plan.instances[0].use], seeds=2, **grid)


def test_the_stored_batch_of_format_3_opens_whole():
    batch = Batch(FORMAT_3)
    assert (batch.manifest.format_version, batch.status().state, batch.damage) == (3, "unfinished", None)
    assert [row.status for row in batch.rows.values()] == ["ok", "ok", "ok", "cancelled"]
    for name, frame in (("results", cvrptui.load_results(FORMAT_3)), ("trace", cvrptui.load_trace(FORMAT_3))):
        written = pl.read_parquet(FORMAT_3 / f"{name}.parquet")
        assert frame.select(written.columns).equals(written)
    for run, row in batch.finished_runs():
        problem, details = batch.problem(run.instance), batch.details(row.run)
        assert problem.instance.fingerprint == row.fingerprint
        assert [(route.vehicle_type, len(route.trips)) for route in details.solution.routes] == [
            (0, 2),
            (1, 1),
        ]
        in_file = read_solution(FORMAT_3 / row.solution_file).routes
        for solution in (details.solution, details.frames[-1].solution, in_file):
            verdict = check(problem, solution)
            assert (verdict.status, verdict.cost, verdict.left_out) == ("ok", row.cost, row.left_out)
    assert "leaves out required stops: 1" in state_finding(Analysis(batch))


def test_it_continues_without_its_original_files(tmp_path):
    folder = Path(shutil.copytree(FORMAT_3, tmp_path / "runs" / "old"))
    with pytest.warns(UserWarning, match="own copy is used|counts as|last run by"):
        outcome = cvrptui.run_batch(folder / "grid.toml", out=folder, workers=1)
    assert outcome.results.head(3).equals(cvrptui.load_results(FORMAT_3).head(3))
    assert outcome.results.select("status", "left_out").row(3) == ("ok", 1)


@pytest.mark.parametrize(
    ("file", "before", "after", "named"),
    [
        ("vans.csv", "Depot,25", "Depot,30", r"changed in \S+vans.csv \(vehicles\)"),
        ("stops.csv", "09:30", "09:45", r"changed in \S+stops.csv \(time windows\)"),
        ("grid.toml", "reload_time = 20", "reload_time = 5", "reload_time was 20 and is now 5"),
    ],
)
def test_continuing_says_which_rule_has_changed(tmp_path, file, before, after, named):
    shutil.copytree(SOURCES, tmp_path, dirs_exist_ok=True)
    stored_batch(tmp_path / "old", tmp_path / "grid.toml", lambda run: "ok")
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(before, after))
    with pytest.raises(InputError, match=named):
        stored_batch(tmp_path / "old", tmp_path / "grid.toml", lambda run: "ok")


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


def test_a_bound_certifies_only_the_runs_that_serve_as_many_stops(batch):
    report = add_bound(batch, batch.plan.instances[0], 0.5)
    assert check(batch.problem(batch.plan.instances[0]), report.solution).cost == report.cost
    assert report.bound.max_left_out == 1
    best, early = sorted(Batch(batch.folder).rows.values(), key=lambda row: row.left_out)
    assert 0 < best.lower_bound <= best.cost
    assert (best.certified_gap is None, early.certified_gap is None) == (False, True)
