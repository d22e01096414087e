import pytest
from made_up_batches import above_bks, ended, labelled, made_up, words

from cvrptui.problem.errors import InputError
from cvrptui.report.analysis.comparison import compare_batches
from cvrptui.report.comparison_page import comparison_page
from cvrptui.report.render.page import render_page


def at(percent):
    return lambda run: above_bks(run, percent)


@pytest.fixture
def compare(tmp_path):
    def run(outcome, seeds=8, **grid):
        old = made_up(tmp_path / "old", at(0), seeds=seeds)
        comparison = compare_batches(old, made_up(tmp_path / "new", outcome, seeds=seeds, **grid))
        return comparison, render_page(comparison_page(comparison), "text", 200)

    return run


@pytest.mark.parametrize(
    ("outcome", "verdict", "regression"),
    [
        (at(0), "the same", None),
        (at(-1), "better", None),
        (at(2), "worse", "significantly worse in 8 of 8 runs (p = 0.0078)"),
        (lambda run: above_bks(run, run.seed - 4), "not shown to differ", None),
        (
            lambda run: ended(run, 375, status="ok" if run.seed > 1 else "timeout"),
            "failing",
            "seed 1 (timeout)",
        ),
        (lambda run: ended(run, 300, extra_routes=1), "worse", "significantly worse"),
        (lambda run: run.seed > 1 and ended(run, 375), "the same", "incomplete, by 1 run"),
    ],
)
def test_verdicts(compare, outcome, verdict, regression):
    comparison, text = compare(outcome)
    assert " ".join(words(text, "a")).endswith(verdict)
    assert [regression in found for found in comparison.regressions()] == [True] * bool(regression)


def test_a_tolerance_lets_a_small_rise_through(compare):
    comparison, text = compare(at(2))
    assert (len(comparison.regressions(1.9)), comparison.regressions(2.1)) == (1, [])
    assert words(text, "E-n22-k4") == ["E-n22-k4", "a", "375.0", "382.5", "2.000", "8/8", "8/8"]


def test_a_rise_that_cannot_be_judged_does_not_pass(compare):
    comparison, text = compare(at(50), seeds=3)
    assert "too little data" in text
    assert comparison.regressions() == ["a: worse in 3 of 3 runs, and it takes 6 to judge that. Add seeds"]


def test_changed_settings_and_unpaired_runs_are_named(compare):
    _, text = compare(at(0), solver=labelled("b", "a"), seconds=20)
    assert "Changed in a: seconds from 10.0 to 20.0." in text
    assert "Without a partner: 8 runs of the new batch." in text


def test_other_conventions_are_not_paired(compare):
    with pytest.raises(InputError, match="no run in common"):
        compare(lambda run: ended(run, 375), rounding="exact")


def test_the_command_fails_only_when_asked_to(compare, cli):
    compare(at(2))
    assert cli("compare", "old", "new").returncode == 0
    done = cli("compare", "old", "new", "--fail-on-regression")
    assert (done.returncode, "significantly worse" in done.stderr) == (1, True)
