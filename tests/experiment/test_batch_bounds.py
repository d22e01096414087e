import threading

import polars as pl
import pytest
from batches import STOPS
from made_up_batches import ended, labelled, made_up

from cvrptui import InputError, load_results, run_batch
from cvrptui.api.batches import plan_batch, run_planned
from cvrptui.bounds.certificate import LowerBound
from cvrptui.experiment.execute.bounding import add_bound
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.gates import missed_gates
from cvrptui.experiment.scoring import Scoreboard
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.bounds import BOUNDS_FILE, EndedSearch


@pytest.fixture
def grid(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "best.json").write_text(
        "[[1, 2, 0, 3]]"
    )  # saved tours need no worker, which is slow to start
    return {
        "instances": ["stops.csv"],
        "capacity": 2,
        "solver": [{"use": "saved-tours", "file": "best.json"}],
    }


def searches(folder):
    return (folder / BOUNDS_FILE).read_text().count("\n")


def claim(batch, bound, **fields):
    search = {"status": "ok", "budget_seconds": 1.0, "bound": bound, **fields}
    batch.bounds.append(EndedSearch(problem=batch.plan.instances[0].problem_key, **search), None, "")
    return batch.refresh()


def test_a_bound_is_added_to_a_batch_once_for_each_set_of_rules_and_then_reused(grid, tmp_path):
    out, grid["solver"] = tmp_path / "out", [{"use": "cws"}]
    grid["instances"] += [{"use": "stops.csv", "name": "same"}, {"use": "stops.csv", "capacity": 1}]
    outcome = run_batch(grid | {"bound_seconds": 0.2}, out=out, workers=1)
    stored = pl.read_parquet(out / "results.parquet")
    assert (outcome.ok, searches(out), Batch(out).status().state) == (True, 2, "finished")
    assert stored.equals(load_results(out))
    assert stored["cost"].to_list() == [22, 22, 32]
    for cost, bound, gap in stored.select("cost", "lower_bound", "certified_gap").rows():
        assert 0 < bound <= cost
        assert gap == pytest.approx(100 * (cost / bound - 1), abs=1e-6)
    assert run_batch(out / "grid.toml", out=out).results.equals(stored)
    assert run_batch(grid, out=out).results.equals(stored)
    assert searches(out) == 2


def test_the_best_bound_counts_and_a_false_one_is_withdrawn_loudly(grid, tmp_path):
    batch = Batch(run_batch(grid, workers=1).folder)

    def lacking(seconds):
        batch.manifest.plan = plan_batch(grid | {"bound_seconds": seconds}, tmp_path, None).plan
        return len(batch.lacking_bounds())

    [row] = claim(batch, LowerBound(11), status="cancelled")
    assert (row.certified_gap, row.optimal, lacking(1)) == (100, False, 1)
    assert claim(batch, LowerBound(10)) == []
    assert (lacking(1), lacking(2)) == (0, 1)
    [row] = claim(batch, LowerBound(22), proven=True)
    assert (row.certified_gap, row.optimal, lacking(2)) == (0, True, 0)
    [row] = claim(batch, LowerBound(23))
    assert (row.cost, row.status, row.lower_bound, row.optimal) == (22, "ok", None, False)
    outcome = run_batch(grid, out=batch.folder)
    assert not outcome.ok
    assert "stops is false" in outcome.bound_faults[0]
    assert "fault in cvrptui" in outcome.bound_faults[0]
    assert outcome.results.select("cost", "lower_bound").rows() == [(22, None)]


def test_a_bound_that_is_stopped_or_fails_loses_no_run(grid, tmp_path):
    class StopAtBounds(BatchObserver):
        ended = False

        def on_run_ended(self, row):
            self.ended = True

        def should_stop(self):
            return self.ended

    grid, out = grid | {"bound_seconds": 0.2}, tmp_path / "out"
    stopped = run_planned(plan_batch(grid, tmp_path, out), out=out, observer=StopAtBounds())
    assert (stopped.completed, Batch(out).status().state) == (False, "unfinished")
    failed = run_batch(grid | {"memory_mb": 1}, out=out)
    assert (failed.completed, failed.ok, failed.failures) == (True, False, [])
    assert "memory_mb" in failed.bound_faults[0]
    assert len(Batch(out).lacking_bounds()) == 1


def test_one_bound_is_computed_on_request_and_keeps_its_best_when_cancelled(grid):
    batch, enough = Batch(run_batch(grid, workers=1).folder), threading.Event()
    report = add_bound(batch, batch.plan.instances[0], 0.5, lambda report: enough.set(), enough.is_set)
    assert [row.lower_bound for row in batch.refresh()] == [report.bound.cost]


def test_a_gate_on_the_certified_gap_needs_bounds(grid, tmp_path):
    with pytest.raises(InputError, match="certified_gap needs lower bounds"):
        plan_batch(grid | {"gates": {"certified_gap": 1}}, tmp_path, None)


def test_scores_and_gates_take_the_certified_gap(tmp_path):
    costs = {("a", 1): 400, ("a", 2): 440, ("b", 1): 480, ("b", 2): 480}
    batch = made_up(
        tmp_path / "out",
        lambda run: ended(run, costs[run.solver.label, run.seed]),
        solver=labelled("a", "b"),
        seeds=2,
        bound_seconds=1,
        gates={"mean_certified_gap": 12.6, "certified_gap": 19},
    )
    assert [text.count("4 runs without a certified gap") for text in missed_gates(batch)] == [1, 1]
    claim(batch, LowerBound(400))
    board = Scoreboard(batch.plan, batch.rows.values())
    [instance], totals = board.instances(), board.totals().solvers
    assert (instance.lower_bound, instance.best_run.optimal) == (400, True)
    assert [total.mean_certified_gap for total in totals.values()] == pytest.approx([5, 20])
    assert not any(total.all_optimal for total in totals.values())
    assert missed_gates(batch) == ["certified_gap: 20.00% on E-n22-k4, b, seed 1 is above the limit of 19%"]
