import json
import shutil
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from batches import change_settings, outcomes, stored_batch

import cvrptui
from cvrptui import InputError, Instance, load_results, load_trace
from cvrptui.api.batches import plan_batch
from cvrptui.experiment.execute.workload import remaining_runs
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import list_batches
from cvrptui.experiment.storage.manifest import FORMAT_VERSION
from cvrptui.experiment.storage.migrations import is_unchanged_since_format_1
from cvrptui.experiment.storage.snapshot import pack_instance, unpack_instance
from cvrptui.problem.checker import check

# Each was written by the first release of its format. Later ones must open it whole: never regenerate them.
FORMAT_1, FORMAT_2 = (Path(__file__).parents[1] / "data" / f"batch-format-{number}" for number in (1, 2))
DEPOT_NORTH = Path(__file__).parents[2] / "instances" / "depot-north.vrp"


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "runs" / "old"))


@pytest.mark.parametrize(("stored", "runs", "version"), [(FORMAT_1, 6, "0.1.0"), (FORMAT_2, 15, "0.2.0")])
def test_a_batch_of_each_format_opens_whole(stored, runs, version):
    batch = Batch(stored)
    assert (batch.status().state, len(batch.rows), batch.damage) == ("finished", runs, None)
    for name, frame in (("results", load_results(stored)), ("trace", load_trace(stored))):
        written = pl.read_parquet(stored / f"{name}.parquet")
        assert frame.select(written.columns).equals(written)
    for run, row in batch.ended_runs():
        details, problem = batch.details(row.run), batch.problem(run.instance)
        assert (row.version, row.fingerprint) == (version, problem.instance.fingerprint)
        if row.status != "no_tour":
            verdict = check(problem, details.routes)
            assert (verdict.cost, verdict.distance) == (row.cost, row.distance)
        if row.data_set is None:
            assert details.frames[-1].cost == row.cost
            assert (stored / row.solution_file).exists()
    assert any(batch.details(key).alternatives for key in batch.rows)
    assert batch.manifest.starts[0].software["cvrptui"] == version


def test_format_2_holds_bounds_a_data_set_and_saved_tours():
    results = load_results(FORMAT_2)
    assert results.filter(solver="model").select("instance", "status", "bks", "timing", "seconds").rows() == [
        ("set#1", "ok", 4.5, "stated", 2),
        ("set#2", "infeasible", 5, "stated", 2),
        ("set#3", "no_tour", 5.5, "stated", 0),
    ]
    assert results.filter(instance="stops").select("lower_bound", "optimal").rows() == [(30, True)] * 2
    assert results.filter(solver="model")["certified_gap"][0] == pytest.approx(130.99, abs=0.01)


@pytest.mark.parametrize("original", [FORMAT_1, FORMAT_2])
def test_a_batch_of_each_format_continues_without_its_original_files(original, tmp_path):
    folder = Path(shutil.copytree(original, tmp_path / "old"))
    grid = tomllib.loads((folder / "grid.toml").read_text(encoding="utf-8"))
    grid["solver"][-1]["seeds"].append(3)
    before = load_results(folder)
    batch = stored_batch(folder, grid, lambda run: "ok")
    after = load_results(folder)
    assert after.filter(pl.col("seed") < 3).equals(before)
    assert after.filter(seed=3)["version"].unique().to_list() == [cvrptui.__version__]
    assert (batch.manifest.format_version, batch.status().state) == (FORMAT_VERSION, "finished")


def test_a_format_1_batch_continues_by_its_users_grid_after_a_default_is_tuned(stored, tmp_path, monkeypatch):
    def left_to_run(**settings):
        solvers = [{"use": "binary-cws-mcs", "prng": ["lehmer", "eicg"], **settings}, {"use": "sr-gcws"}]
        grid = {"instances": [str(DEPOT_NORTH)], "seeds": 3, "iterations": 60, "solver": solvers}
        return remaining_runs(plan_batch(grid, tmp_path, stored).plan, stored)

    change_settings(monkeypatch, skip_max=(int, 33), patience=(int, 4))
    runs = left_to_run(rollouts=2)
    assert [run.seed for run in runs] == [3, 3, 3]
    assert (runs[0].solver.params["skip_max"], runs[0].solver.params["patience"]) == (40, 4)
    with pytest.raises(InputError, match="rollouts was 2 and is now 1000"):
        left_to_run()
    with pytest.raises(InputError, match="skip_max was 40 and is now 33"):
        left_to_run(rollouts=2, skip_max=33)


@pytest.mark.parametrize(
    "matrix", [[[0, 0, 0], [5, 0, 0], [9, 4, 0]], [[0, 5, 9], [5, 0, 2**31 - 1], [9, 4, 0]]]
)
def test_a_matrix_that_format_1_took_literally_stays_as_it_was_run(matrix):
    def as_read_today(matrix, demand=1):
        return Instance([0, 1, demand], 2, matrix=matrix, service_times=[0, 1, 2])

    literal = Instance([0, 1, 1], 2, matrix=matrix)
    vars(literal)["matrix"] = np.array(matrix, dtype=float)
    copy = unpack_instance(pack_instance(literal))
    assert copy.matrix.tolist() == matrix != as_read_today(matrix).matrix.tolist()
    edited = [*matrix[:2], [8, 4, 0]]
    files = [as_read_today(matrix), as_read_today(edited), as_read_today(matrix, demand=2)]
    unchanged = [is_unchanged_since_format_1(copy, now, {}, {}, datetime.now(UTC)) for now in files]
    assert unchanged == [True, False, False]


@pytest.mark.parametrize("name", ["journal.log", "batch.json", "status.json", "results.parquet", "grid.toml"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: b"\x00\xff\n" * 9, lambda data: data[: len(data) // 2]]
)
def test_one_corrupt_file_hides_nothing(stored, tmp_path, name, damage):
    (stored / name).write_bytes(damage((stored / name).read_bytes()))
    assert outcomes(load_results(stored)) == outcomes(load_results(FORMAT_1))
    assert load_trace(stored).equals(load_trace(FORMAT_1))
    assert list_batches(tmp_path)[0].status.done == 6


def test_a_changed_digit_is_noticed(stored):
    (stored / "results.parquet").unlink()
    journal = stored / "journal.log"
    journal.write_bytes(journal.read_bytes().replace(b'"seed":2,', b'"seed":3,', 1))
    batch = Batch(stored)
    assert len(batch.rows) == 5
    assert "damaged" in batch.damage


def test_a_newer_format_is_refused(stored, tmp_path):
    (stored / "batch.json").write_text(
        json.dumps({"format_version": FORMAT_VERSION + 1, "plan": "otherwise"})
    )
    with pytest.raises(InputError, match=f"format {FORMAT_VERSION + 1}.*Upgrade"):
        load_results(stored)
    assert "Upgrade" in list_batches(tmp_path)[0].error
