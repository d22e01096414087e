"""A run that leaves out more required stops is never preferred or averaged, however little it costs."""

import pytest
from made_up_batches import ended, in_memory, labelled

from cvrptui.experiment.gates import missed_gates
from cvrptui.experiment.scoring import Scoreboard, best_so_far
from cvrptui.library.reference import Reference
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.conventions import Fleet
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.comparison import find_changes
from cvrptui.report.comparison_page import comparison_page
from cvrptui.report.finding import state_finding

NAME = "E-n22-k4"


def batch_of(grid=None, **runs):
    """Each solver has a (cost, stops left out) for each seed. The rounding rules out the catalogue's cost."""

    def outcome(run):
        cost, left_out = runs[run.solver.label][run.seed - 1]
        return ended(run, cost, left_out=left_out)

    seeds = len(next(iter(runs.values())))
    return in_memory(outcome, solver=labelled(*runs), seeds=seeds, rounding="ceil", **grid or {})


def scores_of(batch):
    return Scoreboard(batch.plan, batch.rows.values()).instance(NAME)


def test_only_the_runs_that_leave_out_the_fewest_are_counted():
    batch = batch_of(full=[(500, 1), (300, 2)], cheap=[(100, 3), (200, 2)])
    scores = scores_of(batch)
    assert (scores.target, scores.best_run.solver, scores.solved_by) == (500, "full", {"full"})
    assert [score.mean_cost for score in scores.scores.values()] == [500, 200]
    finding = state_finding(Analysis(batch))
    assert f"leaves out required stops: 1 on {NAME}." in finding
    assert "are not counted: 1 of full and 2 of cheap." in finding


def test_a_run_below_the_best_known_cost_is_no_record_if_it_leaves_a_stop_out():
    batch = batch_of({"bks": 400, "gates": {"mean_gap": 5}}, a=[(410, 0), (300, 1)])
    assert [(row.comparable, row.hit, row.record) for row in batch.rows.values()][1] == (False, False, False)
    assert scores_of(batch).scores["a"].gap == pytest.approx(2.5)
    assert "seed 2 (1 stop left out)" in missed_gates(batch)[0]


def test_serving_more_than_the_best_known_solution_beats_it_and_passes_a_gate(monkeypatch):
    known = Reference("own.sol", "own", 400, False, Fleet(), left_out=2)
    monkeypatch.setattr("cvrptui.library.reference._solution_reference", lambda problem: known)
    batch = batch_of({"gates": {"worst_gap": 1}}, a=[(400, 2), (600, 1)])
    assert (scores_of(batch).bks, scores_of(batch).target, missed_gates(batch)) == (None, 600, [])


def test_a_new_batch_that_saves_by_leaving_stops_out_is_a_regression():
    full, cheap = batch_of(a=[(500, 0)] * 2), batch_of(a=[(500, 0), (100, 1)])
    assert "worse in 1 of 2 runs" in find_changes(full, cheap).regressions(tolerance=50)[0]
    assert find_changes(cheap, full).regressions() == []
    notes = comparison_page(find_changes(full, cheap)).tables[1].notes
    assert f"a on {NAME}: more stops left out in 1 and fewer in 0 of 2 runs." in notes


def test_the_curve_starts_once_the_most_stops_are_served():
    trace = [TracePoint(0, 0, cost, 4, "ok", left_out) for cost, left_out in [(90, 2), (120, 1), (110, 1)]]
    assert [[point.cost for point in part] for part in best_so_far(trace, Fleet())] == [[90], [120, 110]]


def test_a_large_vehicle_cost_makes_no_tie_of_different_costs():
    dear = 4e12
    assert scores_of(batch_of(a=[(dear + 375, 0)], b=[(dear + 376, 0)])).leaders() == {"a"}
    assert scores_of(batch_of(a=[(0.1 + 0.2, 0)], b=[(0.3, 0)])).leaders() == {"a", "b"}
    known = Reference("own", "own", 4e10 + 375.125, False, Fleet())
    assert [known.is_hit(4e10 + cost) for cost in (375.125, 388)] == [True, False]
    assert known.is_record(4e10 + 370)
