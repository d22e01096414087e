"""A data set is reported with a row for each solver."""

import csv
import math
from dataclasses import replace

import pytest
from batches import write_grid, write_set
from made_up_batches import BatchInMemory, ended, in_memory, labelled, planned, words

from cvrptui.cli.commands.batch import batch as batch_command
from cvrptui.library.reference import FILE_SET, Reference
from cvrptui.problem.conventions import Fleet
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.comparison import find_changes
from cvrptui.report.comparison_page import comparison_page
from cvrptui.report.digest import write_digest
from cvrptui.report.document import table_text
from cvrptui.report.render.page import render_page
from cvrptui.report.tables import provenance
from cvrptui.report.tables.contents import report_tables


def data_set(costs, count, reference=10.0, beside=()):
    """`costs` has a function for each solver, from a member's index to its cost or to a status."""
    plan = planned(instances=[{"use": "E-n22-k4", "rounding": "exact"}, *beside], solver=labelled(*costs))
    first, *others = plan.instances
    known = reference and Reference("set", FILE_SET, reference, optimal=False, fleet=Fleet())
    fields = {**dict(first), "data_set": "set", "reference": known}
    members = [type(first)(**fields | {"name": f"set#{index}", "index": index}) for index in range(count)]

    def outcome(run):
        result = costs[run.solver.label](run.instance.index or 0)
        return ended(run, status=result) if isinstance(result, str) else ended(run, result)

    return BatchInMemory(type(plan)(**{**dict(plan), "instances": [*members, *others]}), outcome)


def rows_of(batch, table="data-sets"):
    return list(csv.DictReader(table_text(Analysis(batch), table, "csv").splitlines()))


def test_a_solver_has_its_mean_cost_gap_interval_and_total_time():
    batch = data_set({"a": lambda index: 10.0 + index % 2, "b": lambda index: 9.9}, count=100)
    margin = 1.984217 * math.sqrt(25 / 99)  # Student's t for 99 degrees of freedom, times the standard error
    assert rows_of(batch)[0] == {
        "Solver": "a",
        "Mean cost": "10.5000",
        "Gap %": "5.000",
        "95% interval": f"{5 - margin:.3f} to {5 + margin:.3f}",
        "Failures": "0",
        "Total time": "17 min",
    }
    summary = write_digest(Analysis(batch))
    assert "Gaps are to the file's reference costs" in summary
    for table in ("totals", "gaps", "results"):
        assert "the file's own reference costs" in table_text(Analysis(batch), table, "text")
    assert ("best-known" in summary, "record" in summary) == (False, False)


def test_bad_tours_are_counted_and_named_and_help_nobodys_mean():
    def model(index):
        return {7: "infeasible", 8: "infeasible", 9: "no_tour"}.get(index, 11.0)

    batch = data_set({"model": model, "ours": lambda index: 20.0 if index > 6 else 10.0}, count=10)
    assert [(row["Mean cost"], row["Failures"]) for row in rows_of(batch)] == [
        ("11.000‡", "3"),
        ("10.000", "0"),
    ]
    summary = write_digest(Analysis(batch))
    assert "Failures of model: 2 infeasible (set#7 and set#8); 1 missing (set#9)." in summary
    assert "over the 7 of 10 instances" in summary
    assert [row["Instance"] for row in rows_of(batch, "failures")] == ["set#7", "set#8", "set#9"]
    batch.rows = {key: replace(row, error=f"{row.instance} is bad") for key, row in batch.rows.items()}
    assert [row["Runs"] for row in rows_of(batch, "problems")] == ["2", "1"]


@pytest.mark.parametrize(
    ("timing", "seconds", "shown"), [("stated", 0.5, "2.0 s (stated)"), ("unknown", None, "unknown")]
)
def test_the_time_of_saved_tours_is_the_users_word_or_unknown(timing, seconds, shown):
    batch = data_set({"model": lambda index: 11.0}, count=4)
    batch.rows = {key: replace(row, timing=timing, seconds=seconds) for key, row in batch.rows.items()}
    assert rows_of(batch)[0]["Total time"] == shown
    assert words(table_text(Analysis(batch), "totals", "text"), "model")[-2] == ("0.50" if seconds else "-")


def test_without_reference_costs_a_lone_solver_has_no_gap():
    (row,) = rows_of(data_set({"a": lambda index: 15.0 + index}, count=2, reference=None))
    # Student's t is 12.706 for one degree of freedom, and the standard error is a half.
    assert list(row.values())[:3] == ["a", "15.500", "9.147 to 21.853"]


def test_only_a_request_gives_a_row_for_each_member(monkeypatch):
    monkeypatch.setattr(provenance, "_describe_rules", lambda batch, instance: "")  # it reads the folder
    costs = {"a": lambda index: 600 + index, "b": lambda index: "infeasible" if index % 2 else 700}
    batch = data_set(costs, count=300, beside=["E-n23-k3"])
    analysis = Analysis(batch)
    assert len(write_digest(analysis).splitlines()) < 30
    tables = report_tables(analysis)
    assert max(len(table.rows) for table in tables) < 10
    assert [row[0] for row in tables[-1].rows] == ["E-n23-k3"] * 2
    assert len(rows_of(batch, "gaps")) == 301 + 1  # and the mean
    worse = data_set(costs | {"a": lambda index: 700}, count=200)
    comparison = render_page(comparison_page(find_changes(batch, worse)), "text", 120)
    assert len(comparison.splitlines()) < 60


def test_a_dry_run_has_a_line_for_each_solver(tmp_path, capsys):
    write_set(tmp_path / "set.npz", 100)
    batch_command(write_grid(tmp_path, instances=["set.npz"], solver=labelled("a"), seconds=2), dry_run=True)
    assert capsys.readouterr().out.splitlines()[:-1] == ["set, a, 100 runs: 2 s"]


def test_each_of_several_sets_has_its_own_finding(tmp_path):
    files = [str(write_set(tmp_path / f"{name}.npz", 6)) for name in ("small", "large")]
    solvers = [{"use": "cws", "label": f"for-{name}", "instances": [name]} for name in ("small", "large")]
    costs = {"for-small": 10, "for-large": 22, "a": 20}
    batch = in_memory(
        lambda run: ended(run, costs[run.solver.label]), instances=files, solver=solvers + labelled("a")
    )
    summary = " ".join(write_digest(Analysis(batch)).split())
    assert "small: Averaged over 6 instances, for-small has the lowest" in summary
    assert "large: Averaged over 6 instances, a has the lowest" in summary
