import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from batches import outcomes

from cvrptui import InputError, load_results, load_trace
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import list_batches
from cvrptui.problem.checker import check

# Written by the first release. Every later one must open it whole: never regenerate it.
FORMAT_1 = Path(__file__).parents[1] / "data" / "batch-format-1"


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "runs" / "old"))


def test_a_format_1_batch_opens_whole(stored):
    batch = Batch(stored)
    assert (batch.status().state, len(batch.rows), batch.damage) == ("finished", 6, None)
    for name, frame in (("results", load_results(stored)), ("trace", load_trace(stored))):
        written = pl.read_parquet(stored / f"{name}.parquet")
        assert frame.select(written.columns).equals(written)
    for run, row in batch.ended_runs():
        details = batch.details(row.run)
        assert check(batch.problem(run.instance), details.routes).cost == row.cost == details.frames[-1].cost
        assert (stored / row.solution_file).exists()
    assert any(batch.details(key).alternatives for key in batch.rows)
    assert batch.manifest.starts[0].software["cvrptui"] == "0.1.0"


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
    (stored / "batch.json").write_text(json.dumps({"format_version": 3, "plan": "otherwise"}))
    with pytest.raises(InputError, match=r"format 3.*Upgrade"):
        load_results(stored)
    assert "Upgrade" in list_batches(tmp_path)[0].error
