import math

import pytest
from made_up_batches import above_bks, made_up

from cvrptui.api.reports import compare_batches, write_report
from cvrptui.problem.errors import InputError


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    made_up(folder / "runs" / "old", lambda run: above_bks(run, 0), seeds=8)
    made_up(folder / "runs" / "new", lambda run: above_bks(run, 2), seeds=7)
    return folder


def test_a_report_is_returned_and_saved_in_the_format_of_its_file(workspace, tmp_path):
    report = write_report("new", tmp_path / "totals.md", table="totals", workspace=workspace)
    assert (report.text.startswith("### Totals"), "2.000" in report.text, report.figures) == (True, True, [])
    assert (tmp_path / "totals.md").read_text() == f"{report}\n"


def test_a_comparison_gives_verdicts_and_regressions(workspace, monkeypatch):
    monkeypatch.setenv("CVRPTUI_WORKSPACE", str(workspace))
    comparison = compare_batches("old", "new")
    assert (comparison.verdicts, comparison.missing) == ({"a": "worse"}, ["the seed 8 for a"])
    assert len(comparison.regressions) == 2
    assert compare_batches("old", "new", tolerance=3, allow_missing=True).regressions == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"batch": 3}, "batch must be a path"),
        ({"batch": "nwe"}, "Did you mean 'new'"),
        ({"out": "report.docx"}, "end the name in"),
        ({"format": "latx"}, "Did you mean 'latex'"),
        ({"format": ["md"]}, "The format cannot be"),
        ({"table": ["totals"]}, "table must be"),
        ({"table": "total"}, "Did you mean 'totals'"),
        ({"figure_format": "png"}, "needs a folder"),
        ({"width": "wide"}, "width must be"),
    ],
)
def test_a_wrong_argument_of_a_report_is_bad_input(workspace, arguments, message):
    with pytest.raises(InputError, match=message):
        write_report(**{"batch": "new", "workspace": workspace, **arguments})


@pytest.mark.parametrize(
    "arguments", [{"tolerance": -1}, {"tolerance": math.nan}, {"tolerance": "1"}, {"allow_missing": "no"}]
)
def test_a_wrong_argument_of_a_comparison_is_bad_input(workspace, arguments):
    with pytest.raises(InputError, match=f"{next(iter(arguments))} must be"):
        compare_batches("old", "new", workspace=workspace, **arguments)
