import pytest
from made_up_batches import TEN, above_bks, by_gaps, ended, in_memory, labelled, made_up, words

from cvrptui.problem.errors import InputError
from cvrptui.report.analysis.comparison import find_changes
from cvrptui.report.comparison_page import comparison_page
from cvrptui.report.render.page import render_page


def at(percent):
    return lambda run: above_bks(run, percent)


def compare(outcome, baseline=None, **grid):
    """Against a baseline that reaches the BKS on every run. Gives the changes and their page."""
    old = in_memory(at(0), **{"seeds": 8, **(baseline or {})})
    changes = find_changes(old, in_memory(outcome, **{"seeds": 8, **(baseline or {}), **grid}))
    return changes, render_page(comparison_page(changes), "text", 200)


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
def test_verdicts(outcome, verdict, regression):
    changes, text = compare(outcome)
    assert " ".join(words(text, "a")).endswith(verdict)
    assert [regression in found for found in changes.regressions()] == ([True] if regression else [])


@pytest.mark.parametrize(
    ("gaps", "regression"),
    [
        ([50] * 5 + [0], "a: worse in 5 of 6 runs, and better in none"),
        ([50] * 5 + [0] * 15, "a: worse in 5 of 20 runs, and better in none"),
        (["extra route"] * 5 + [0], "a: worse in 5 of 6 runs, and better in none"),
        ([50] * 5 + [-1], "a: worse in 5 of 6 runs, which lost over 10 times what the others gained"),
        ([9, -1, 0, 0, 0, 0], None),
        (["extra route"] + [-2] * 7, None),
    ],
)
def test_equal_pairs_do_not_hide_a_one_sided_change(gaps, regression):
    def outcome(run):
        gap = gaps[run.seed - 1]
        return ended(run, 375, extra_routes=1) if gap == "extra route" else above_bks(run, gap)

    changes, text = compare(outcome, {"seeds": len(gaps)})
    assert changes.regressions() == changes.regressions(tolerance=1) == ([regression] if regression else [])
    assert changes.solvers[0].verdict == ("worse on average" if regression else "not shown to differ")
    assert ("the test does not show that the runs are worse" in text) == bool(regression)


def test_a_tolerance_lets_a_small_one_sided_change_through():
    changes, _ = compare(lambda run: above_bks(run, 0.4 if run.seed == 1 else 0))
    assert (len(changes.regressions(0.04)), changes.regressions(0.06)) == (1, [])


def test_many_missing_instances_are_all_named():
    changes, _ = compare(at(0), {"instances": TEN, "seeds": 1}, instances=TEN[:1])
    assert [name for name in TEN if name in changes.missing[0]] == TEN[1:]


def test_a_tolerance_lets_a_small_rise_through():
    changes, text = compare(at(2))
    assert (len(changes.regressions(1.9)), changes.regressions(2.1)) == (1, [])
    assert words(text, "E-n22-k4") == ["E-n22-k4", "a", "375.0", "382.5", "2.000", "8/8", "8/8"]


@pytest.mark.parametrize(
    ("gaps", "regressions"),
    [
        ([0.1, -5, -5], []),
        ([5, -0.1, -0.1], ["a: worse in 1 of 3 runs, and it takes 6 to judge that. Add seeds"]),
    ],
)
def test_too_little_data_fails_only_a_change_that_is_worse_on_average(gaps, regressions):
    changes, text = compare(by_gaps(a={"E-n22-k4": gaps}), {"seeds": 3})
    assert "too little data" in text
    assert changes.regressions() == regressions


@pytest.mark.parametrize(
    ("grid", "missing"),
    [
        ({"solver": labelled("a")}, "the solver b"),
        ({"solver": [*labelled("a"), {"use": "nni", "label": "c"}]}, "the solver b"),
        ({"instances": TEN[:1]}, f"the instance {TEN[1]}"),
        (
            {"instances": [TEN[0], {"use": TEN[1], "fleet": "free"}]},
            f"the instance {TEN[1]} with the baseline's data and conventions",
        ),
        (
            {"solver": [*labelled("a"), {"use": "ruin-recreate", "label": "b", "seeds": [2]}]},
            "the seeds 1 and 3 for b",
        ),
        (
            {"solver": [*labelled("a"), {"use": "ruin-recreate", "label": "b", "instances": TEN[:1]}]},
            f"the instance {TEN[1]} for b",
        ),
    ],
)
def test_what_the_new_batch_lacks_is_named_and_fails_unless_allowed(grid, missing):
    changes, text = compare(at(0), {"solver": labelled("a", "b"), "instances": TEN[:2], "seeds": 3}, **grid)
    assert f"The new batch lacks {missing}." in text
    assert changes.regressions() == [f"the new batch lacks {missing}. If that is meant, add --allow-missing"]
    assert changes.regressions(allow_missing=True) == []


def test_a_solver_that_only_changed_its_label_is_still_judged():
    baseline = {"solver": [{"use": "cws"}, {"use": "nni"}]}
    changes, _ = compare(at(2), baseline, solver=[{"use": "nni"}, {"use": "cws", "label": "savings"}])
    assert (changes.missing, [change.name for change in changes.solvers]) == ([], ["cws to savings", "nni"])


def test_changed_settings_and_added_runs_are_named_and_pass():
    changes, text = compare(at(0), solver=labelled("b", "a"), seconds=20)
    assert "Changed in a: seconds from 10.0 to 20.0." in text
    assert "Without a partner: 8 runs of the new batch." in text
    assert changes.regressions() == []


def test_one_solvers_gain_does_not_decide_whether_another_got_worse():
    def regressions(gain):
        outcome = by_gaps(a={"E-n22-k4": [gain] * 8}, b={"E-n22-k4": [-2.5, 1, 2, 3, 4, 5, 6, 7]})
        return compare(outcome, {"solver": labelled("a", "b")})[0].regressions()

    assert regressions(-1) == regressions(0)


@pytest.mark.parametrize(("routes", "cost", "verdict"), [(5, 300, "worse"), (3, 500, "better")])
def test_with_the_fewest_routes_first_the_routes_decide(routes, cost, verdict):
    old = in_memory(lambda run: ended(run, 400, routes=4), fleet="fewest", seeds=8)
    changes = find_changes(
        old, in_memory(lambda run: ended(run, cost, routes=routes), fleet="fewest", seeds=8)
    )
    assert changes.solvers[0].verdict == verdict
    assert bool(changes.regressions(tolerance=1)) == (verdict == "worse")
    assert "a on E-n22-k4: more routes in" in render_page(comparison_page(changes), "text", 200)


def test_newly_missing_the_users_own_fleet_is_a_failure():
    def outcome(run):
        return ended(run, 400, status="fleet_missed" if run.seed == 1 else "ok")

    old = in_memory(lambda run: ended(run, 400), fleet="exactly 5", seeds=8)
    (regression,) = find_changes(old, in_memory(outcome, fleet="exactly 5", seeds=8)).regressions()
    assert "seed 1 (fleet_missed)" in regression


def test_other_conventions_are_not_paired():
    with pytest.raises(InputError, match=r"no run in common\. The new batch lacks the instance E-n22-k4"):
        compare(lambda run: ended(run, 375), rounding="exact")


def test_the_command_fails_only_when_asked_to(tmp_path, cli):
    made_up(tmp_path / "old", at(0), seeds=2)
    made_up(tmp_path / "new", at(0), seeds=1)
    assert cli("compare", "old", "new").returncode == 0
    done = cli("compare", "old", "new", "--fail-on-regression")
    assert (done.returncode, "lacks the seed 2 for a" in done.stderr) == (1, True)
    assert cli("compare", "old", "new", "--fail-on-regression", "--allow-missing").returncode == 0
