import json
import shlex

import polars as pl
import pytest
from batches import QUICK, outcomes, write_grid

from cvrptui import load_results
from cvrptui.experiment.execute.launching import repeat_command
from cvrptui.experiment.storage.batch import Batch

STOPS = "name,x,y,demand\ndepot,0,0,0\na,3,4,1\nb,6,8,1\n"


def test_a_batch_writes_the_folder_of_the_design(cli, tmp_path):
    solver = {**QUICK, "prng": ["lehmer", "eicg"]}
    grid = write_grid(
        tmp_path, instances=["E-n13-k4", "E-n31-k7", "E-n22-k4"], skip_missing=True, seeds=2, solver=[solver]
    )
    done = cli("batch", grid)
    assert done.returncode == 0
    assert "not installed" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    (folder,) = (tmp_path / "runs").iterdir()
    for name in (
        "grid.toml",
        "summary.parquet",
        "trace.parquet",
        "prng_table.md",
        "prng_table.parquet",
        "bks_table.md",
    ):
        assert (folder / name).stat().st_size
    results = pl.read_parquet(folder / "results.parquet")
    assert results.equals(load_results(folder))
    assert results["bks"].to_list() == [247] * 4 + [375] * 4
    assert results["gap"].to_list() == pytest.approx((100 * (results["cost"] / results["bks"] - 1)).to_list())
    assert cli("check", "E-n22-k4", folder / results["solution_file"][-1]).returncode == 0

    run, _ = list(Batch(folder).ended_runs())[-1]
    repeated = json.loads(cli(*shlex.split(repeat_command(run))[1:], "--json").stdout)
    assert repeated["routes"] == results["routes"][-1].to_list()
    assert set(repeated) - {"plan", "unserved", "warnings"} == set(results.columns) - {"vehicle_trips"}


def test_a_grid_that_grew_runs_only_the_new_runs(command, tmp_path):
    assert command("batch", write_grid(tmp_path), "--out", "out").returncode == 0
    grown = write_grid(
        tmp_path, instances=["E-n13-k4", "E-n22-k4"], seeds=2, solver=[{**QUICK, "prng": ["lehmer", "lcg"]}]
    )
    dry = command("batch", grown, "--out", "out", "--dry-run")
    assert len(dry.stdout.splitlines()) == 7 + 1
    assert command("batch", grown, "--out", "out").stderr.count("/8]") == 7
    assert command("batch", grown, "--out", "fresh").returncode == 0
    assert outcomes(load_results(tmp_path / "out")) == outcomes(load_results(tmp_path / "fresh"))


def test_a_grid_that_would_change_finished_runs_is_refused(command, tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    keys = {"instances": ["stops.csv"], "capacity": 2, "seeds": 2}
    assert command("batch", write_grid(tmp_path, **keys), "--out", "out").returncode == 0
    before = {path: path.read_bytes() for path in (tmp_path / "out").glob("*.*") if path.name != ".lock"}

    def refusal(**changes):
        done = command("batch", write_grid(tmp_path, **keys | changes), "--out", "out")
        assert done.returncode == 2
        return done.stderr

    assert "rollouts was 20 and is now 21" in refusal(solver=[{**QUICK, "rollouts": 21}])
    assert "seed 2" in refusal(seeds=1)
    assert "rounding of stops was exact and is now ceil" in refusal(rounding="ceil")
    (tmp_path / "stops.csv").write_text(STOPS.replace("6,8", "6,9"))
    assert "the data of stops has changed" in refusal()
    assert {path: path.read_bytes() for path in before} == before


def test_out_never_takes_over_a_folder_of_other_files(command, tmp_path):
    grid = write_grid(tmp_path)
    text = grid.read_text()
    assert command("batch", grid, "--out", ".").returncode == 2
    assert grid.read_text() == text


def test_a_missed_gate_is_named_even_in_quiet_mode(cli, tmp_path):
    def run(**gates):  # savings gives 388 here, 3.5% above the optimum
        return cli(
            "batch", write_grid(tmp_path, solver=[{"use": "cws"}], gates=gates), "--out", "out", "--quiet"
        )

    kept = run(mean_gap=4, worst_gap=4, all_valid=True)
    assert (kept.returncode, kept.stdout, kept.stderr) == (0, "", "")
    missed = run(mean_gap=4, worst_gap=1)
    assert (missed.returncode, "worst_gap" in missed.stderr, "mean_gap" in missed.stderr) == (1, True, False)


def test_a_gap_that_is_not_comparable_passes_no_gate(command, tmp_path):
    gates = {"mean_gap": 50, "all_valid": True}
    done = command(
        "batch", write_grid(tmp_path, instances=["E-n30-k3"], solver=[{"use": "cws"}], gates=gates)
    )
    assert done.returncode == 1
    assert "all_valid: 1 run not ok" in done.stderr
    assert "mean_gap: 1 run without a comparable gap" in done.stderr


def test_a_dry_run_gives_the_duration_and_writes_nothing(command, tmp_path):
    done = command("batch", write_grid(tmp_path, seeds=4, seconds=30), "--dry-run", "--workers", 2)
    assert done.stdout.splitlines()[-1] == "4 runs on 2 workers, about 60 s."
    assert not (tmp_path / "runs").exists()
