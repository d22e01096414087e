"""What a batch prints while it runs and when it ends."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from made_up_batches import AWKWARD, TEN, above_bks, ended, in_memory, labelled, made_up, words
from rich.cells import cell_len

from cvrptui.cli import conclusion, progress
from cvrptui.cli.progress import BatchProgress
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.workload import describe_workload
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.digest import write_digest
from cvrptui.report.render.table import MOST_LINES
from cvrptui.report.stored import write_tables

COMPILING = [SimpleNamespace(row=SimpleNamespace(status="compiling", instance="a"))]


def replay(batch, monkeypatch, seconds_per_run=1, quiet=False, full=False):
    """Shows a stored batch as if it ran now, without a terminal. Returns the exit code."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    shown, plan = BatchProgress(quiet, every_run=full), batch.plan
    shown.on_start(
        Path("runs/20260101-120000-prng-table"), describe_workload(plan, plan.runs(), 2), 0, plan.run_count
    )
    shown.on_tick(COMPILING)
    for row in batch.rows.values():
        clock.now += seconds_per_run
        shown.on_run_ended(row)
        shown.on_tick([])
    outcome = BatchOutcome(batch.folder, True, write_tables(batch), batch)
    return conclusion.conclude(outcome, shown, quiet=quiet, full=full, is_new=True)


def test_the_first_command_fits_on_a_screen(tmp_path, monkeypatch, capsys):
    def outcome(run):
        cost = run.instance.reference.bks + len(run.solver.label)
        return ended(
            run, cost, walk=cost + 9 if run.solver.prng else None, extra_routes=run.instance.customers == 29
        )

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(conclusion.sys, "argv", [".venv/bin/cvrptui"])
    monkeypatch.setenv("PATH", "")
    grid = tomllib.loads((Path(__file__).parents[2] / "grid.toml").read_text(encoding="utf-8"))
    assert replay(made_up(Path("out"), outcome, **grid), monkeypatch) == 0
    out, err = capsys.readouterr()
    lines = (out + err).splitlines()
    assert len(lines) <= 55  # which leaves room for what make prints
    assert max(map(cell_len, lines)) <= 100
    assert words(out, "Instance")[2:] == ["lehmer", "lcg", "mrg", "icg", "eicg"]
    gaps = out.partition("Mean gap to the BKS")[2]
    assert words(gaps, "E-n22-k4")[-2:] == ["0.80", "3.47"]  # 3 and 13 above 375
    assert words(gaps, "Mean")[:3] == ["Mean", "of", "8"]
    assert "cws has the lowest gap" in out
    assert "does best" not in out  # eight wins of eight are too few among five generators
    assert "Compiling" in err
    assert ".venv/bin/cvrptui report latest" in err


@pytest.mark.parametrize(("instances", "solvers"), [(1, 1), (10, 1), (10, 7), (3, 25), (2, 60)])
def test_any_summary_fits_and_names_the_best(instances, solvers):
    def outcome(run):
        number = int(run.solver.label.split()[-1])
        return ended(run, status="failed") if (number, run.seed) == (1, 2) else above_bks(run, 100 - number)

    labels = labelled(*(f"{AWKWARD} {number}" for number in range(solvers)))
    text = write_digest(Analysis(in_memory(outcome, instances=TEN[:instances], solver=labels, seeds=2)))
    assert len(text.splitlines()) <= MOST_LINES
    assert max(map(cell_len, text.splitlines())) <= 100
    assert text.count(f"{101 - solvers}.00") >= 2  # in a table, and in the finding
    assert "\x1b" not in text


def test_own_data_is_not_given_a_gap_to_itself():
    text = write_digest(Analysis(in_memory(lambda run: ended(run, 400), rounding="ceil")))
    assert words(text, "E-n22-k4") == ["E-n22-k4", "a", "400", "400.0", "10.00", "1/1"]


@pytest.fixture
def failing(tmp_path):
    def outcome(run):
        return ended(run, status="failed") if run.seed > 20 else above_bks(run, 1)

    return made_up(tmp_path / "b", outcome, seeds=50)


def test_a_log_names_the_first_failures_and_counts_the_rest(failing, monkeypatch, capsys):
    assert replay(failing, monkeypatch, quiet=True) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("it failed"), len(err.splitlines())) == ("", 2, 4)
    assert "30 of 50 runs did not end well" in err
    assert "report latest --table failures" in err


def test_the_log_of_a_long_batch_is_never_silent_for_long(failing, monkeypatch, capsys):
    replay(failing, monkeypatch, seconds_per_run=600)
    assert capsys.readouterr().err.count("of 50 runs are done") == 47  # the last has none, and two are named


def test_full_prints_every_run_and_every_table(failing, monkeypatch, capsys):
    replay(failing, monkeypatch, full=True)
    out, err = capsys.readouterr()
    assert (err.count("/50] "), "Not counted for a: 30 failed." in out) == (50, True)
