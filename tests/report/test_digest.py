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
from cvrptui.report.render.terminal import MOST_LINES, wrap_text
from cvrptui.report.stored import full_tables, write_tables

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
        excess = 1 + (len(run.solver.prng) + run.instance.customers) % 5 if run.solver.prng else 0
        cost = run.instance.reference.bks + excess
        # The walks end in the opposite order of the best costs, and with a route too many.
        attempt = ended(run, cost, walk=cost + 20 - 2 * excess if excess else None)
        attempt.walk_vehicles = excess and 99
        attempt.seconds = attempt.cpu_seconds = 0.45 if excess else 0.18
        return attempt

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(conclusion.sys, "argv", [".venv/bin/cvrptui"])
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("COLUMNS", "80")
    grid = tomllib.loads((Path(__file__).parents[2] / "grid.toml").read_text(encoding="utf-8"))
    assert replay(made_up(Path("out"), outcome, seconds=None, **grid), monkeypatch) == 0
    out, err = capsys.readouterr()
    lines = (out + err).splitlines()
    assert len(lines) < 50  # make prints a line too
    assert max(map(cell_len, lines)) <= 80
    assert words(out, "Instance")[2:] == ["lehmer", "lcg", "mrg", "icg", "eicg"]
    assert words(out, "E-n51-k5")[1:] == ["521", "523", "525", "525", "525", "526"]
    gaps = out.partition("Mean gap to the BKS")[2]
    assert words(gaps, "E-n51-k5")[-2:] == ["0.96", "0.00"]
    assert words(out, "Mean")[3:] == words(gaps, "Mean")[1:6]
    assert "[" not in out
    assert "ruin-recreate is better than every other solver" in " ".join(out.split())
    assert "Compiling" in err
    assert ".venv/bin/cvrptui report latest" in err


@pytest.mark.parametrize("width", [60, 80, 100])
@pytest.mark.parametrize(("instances", "solvers"), [(1, 1), (10, 1), (10, 7), (3, 25), (2, 60)])
def test_any_summary_fits_and_names_the_best(instances, solvers, width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))

    def outcome(run):
        number = int(run.solver.label.split()[-1])
        return ended(run, status="failed") if (number, run.seed) == (1, 2) else above_bks(run, 100 - number)

    labels = labelled(*(f"{AWKWARD} {number}" for number in range(solvers)))
    text = write_digest(Analysis(in_memory(outcome, instances=TEN[:instances], solver=labels, seeds=2)))
    assert len(text.splitlines()) <= MOST_LINES
    assert max(map(cell_len, text.splitlines())) <= width
    assert text.count(f"{101 - solvers}.00") >= 2  # in a table, and in the finding
    assert "\x1b" not in text


def test_the_full_tables_fit_the_terminal_too(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    solver = {"use": "binary-cws-mcs", "prng": ["lehmer", "mrg"], "rollouts": [10, 1000]}
    text = full_tables(in_memory(lambda run: above_bks(run, 1), solver=[solver]))
    assert max(map(cell_len, text.splitlines())) <= 80


def test_a_line_does_not_end_inside_a_figure():
    assert (
        wrap_text("it took 12.5 s (p ≤ 0.03) or p < 0.001", 13) == "it took\n12.5 s\n(p ≤ 0.03) or\np < 0.001"
    )
    assert wrap_text("漢字 漢字 漢字", 10) == "漢字 漢字\n漢字"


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
