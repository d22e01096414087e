"""Lower bounds in tables and reports."""

import csv

import polars as pl
import pytest
import typer
from made_up_batches import ended, labelled, made_up, render_report, words

from cvrptui import write_report
from cvrptui.bounds.certificate import LowerBound
from cvrptui.cli.commands.report import report
from cvrptui.experiment.storage.bounds import EndedSearch
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.finding import state_finding
from cvrptui.report.render import plotting
from cvrptui.report.stored import write_tables

COSTS = {"a": 600, "b": 630}


def bounded(folder, *bounds, outcome=lambda run: ended(run, COSTS[run.solver.label]), **search):
    """Two instances without a BKS. The first ones get these bounds."""
    batch = made_up(
        folder, outcome, instances=["E-n22-k4", "E-n23-k3"], solver=labelled(*COSTS), rounding="ceil"
    )
    for instance, bound in zip(batch.plan.instances, bounds, strict=False):
        search |= {"problem": instance.problem_key, "status": "ok", "bound": LowerBound(bound)}
        batch.bounds.append(EndedSearch(budget_seconds=1, **search), None, "")
    batch.refresh()
    return batch


def test_a_certified_gap_is_marked_and_rounded_up(tmp_path):
    batch = bounded(tmp_path / "b", 600, 599.996)
    assert list(
        csv.reader(write_report(batch.folder, table="certified", format="csv").text.splitlines())
    ) == [
        ["Instance", "Lower bound", "a", "b"],
        ["E-n22-k4", "600", "optimal", "≤5.00%"],
        ["E-n23-k3", "599.99", "≤0.01%", "≤5.01%"],
        ["Mean", "", "≤0.01%", "≤5.01%"],
    ]
    summary = write_tables(batch)
    assert words(summary, "b")[-2:] == ["600", "≤5.00%"]
    assert "≤ marks a certified gap" in summary
    assert "a is proven to be at most 0.01% above the optimum" in state_finding(Analysis(batch))
    stored = pl.read_parquet(batch.folder / "summary.parquet")
    assert stored.select("lower_bound", "optimal").rows()[:2] == [(600, True), (600, False)]
    assert r"$\leq$5.00\%" in render_report(batch, "latex")


def test_a_bound_on_some_instances_promises_nothing_of_the_others(tmp_path):
    batch = bounded(tmp_path / "b", 600)
    assert "over the 1 of 2 instances" in write_report(batch.folder, table="totals").text
    assert "proven" not in state_finding(Analysis(batch))
    assert Analysis(batch).bound_gap is None


def test_a_false_bound_is_confessed_before_anything_else(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(plotting, "find_spec", lambda name: None)  # the charts are slow, and beside the point
    batch = bounded(tmp_path / "b", 610, 500)
    for format in ("text", "md", "latex", "html"):
        page = " ".join(render_report(batch, format).split())
        assert page.index("E-n22-k4 is false") < page.index("fault in cvrptui") < page.index("Averaged over")
    assert "ERROR: The lower bound of E-n22-k4 is false" in write_tables(batch)
    with pytest.raises(typer.Exit) as stop:
        report(str(batch.folder), table="certified")
    out, err = capsys.readouterr()
    assert (stop.value.exit_code, "E-n22-k4" in out, "fault in cvrptui" in err) == (1, False, True)


def test_a_proof_that_there_is_no_solution_is_part_of_the_finding(tmp_path):
    batch = bounded(
        tmp_path / "b", 0, outcome=lambda run: ended(run, 1, status="infeasible"), infeasible=True
    )
    assert state_finding(Analysis(batch)).endswith("no solution keeps every rule on E-n22-k4.")
