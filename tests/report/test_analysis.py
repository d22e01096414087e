import numpy as np
import pytest
from made_up_batches import TEN, above_bks, ended, labelled, made_up, words

from cvrptui.report.analysis.anytime import primal_integral
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.document import table_text


@pytest.mark.parametrize(
    ("improvements", "expected"),
    [
        ([(0, 100)], 0),
        ([], 10),
        ([(1, 150)], 10),
        ([(11, 100)], 10),
        ([(1, 120), (2, 105), (6, 101)], (2 * 10 + 4 * 5 + 4 * 1) / 10),
        ([(5, 80)], -5),
    ],
)
def test_the_primal_integral_by_hand(improvements, expected):
    assert primal_integral(improvements, target=100, horizon=10) == pytest.approx(expected)


def test_a_solution_outside_the_fleet_rule_earns_nothing_along_the_way(tmp_path):
    def outcome(run):
        attempt = ended(run, (1, 300), (5, 375))
        attempt.trace[0] = attempt.trace[0]._replace(vehicles=5, status="fleet_missed")
        return attempt

    assert Analysis(made_up(tmp_path / "b", outcome)).summary["primal_integral"].item() == pytest.approx(5)


def test_the_gap_curve_is_the_mean_once_every_run_has_a_solution(tmp_path):
    steps = {1: [(0.5, 450), (4, 375)], 2: [(2, 405)]}
    analysis = Analysis(made_up(tmp_path / "b", lambda run: ended(run, *steps[run.seed]), seeds=2))
    (curve,), label = analysis.gap_curves
    assert (label, curve.x[0], curve.x[-1]) == ("Time, s", 2, 10)
    assert curve.y == pytest.approx([14 if moment < 4 else 4 for moment in curve.x])


def test_different_budgets_share_an_axis_in_percent(tmp_path):
    grid = {"instances": TEN[6:8], "solver": [{"use": "cws", "seconds_per_customer": 1}]}
    (curve,), label = Analysis(made_up(tmp_path / "b", lambda run: above_bks(run, 1), **grid)).gap_curves
    assert (label, curve.x[0], curve.x[-1]) == ("Time, % of the budget", pytest.approx(100 / 21), 100)


def test_the_profile_and_the_boxes(tmp_path):
    costs = [400, 404, 408, 412, 480]

    def outcome(run):
        return ended(run, costs[run.seed - 1]) if run.seed < 6 else ended(run, status="failed")

    analysis = Analysis(made_up(tmp_path / "b", outcome, seeds=10, rounding="ceil"))
    ((_, x, y),) = analysis.profile
    assert np.allclose([x, y], [[0, 1, 2, 3, 20, 21], [0.1, 0.2, 0.3, 0.4, 0.5, 0.5]])
    (box,) = analysis.gap_boxes
    assert [*box[1:6], *box.outliers, box.runs] == pytest.approx([0, 1, 2, 3, 3, 20, 5])


def test_ranks_and_contests_with_failures_in_view(tmp_path):
    def outcome(run):
        if run.solver.label == "flaky":  # the best where it works
            return above_bks(run, 0) if run.instance.name in TEN[:4] else ended(run, status="failed")
        return above_bks(run, {"good": 1, "poor": 3}[run.solver.label])

    analysis = Analysis(
        made_up(tmp_path / "b", outcome, instances=TEN, solver=labelled("poor", "flaky", "good"))
    )
    assert [s[:2] for s in analysis.ranking.standings] == [("good", 1.4), ("flaky", 2.2), ("poor", 2.4)]
    assert words(table_text(analysis, "ranking", "text"), "flaky") == [
        "flaky",
        "2.20",
        "[0.000]",
        "4",
        "4/10",
    ]
    assert words(table_text(analysis, "gaps", "text"), "A-n32-k5")[1:] == ["784", "3.00", "0.00", "1.00"]
    assert words(table_text(analysis, "gaps", "text"), "M-n121-k7")[2:] == ["3.00", "(0/1)", "1.00"]
    contests = {(contest.first, contest.second): contest for contest in analysis.ranking.contests}
    assert contests["good", "poor"].p_holm == pytest.approx(3 * 2 / 2**10)
    assert [contest.winner for contest in contests.values()] == [None, "good", None]
    assert contests["good", "flaky"].test[:3] == (6, 0, 4)


def test_many_seeds_do_not_make_up_for_few_instances(tmp_path):
    def outcome(run):
        return above_bks(run, run.seed * (run.solver.label == "b"))

    grid = {"solver": labelled("a", "b"), "seeds": 8}
    few = Analysis(made_up(tmp_path / "b", outcome, instances=TEN[:3], **grid))
    assert "Too little data" in table_text(few, "pairs", "text")
    one = Analysis(made_up(tmp_path / "c", outcome, **grid)).ranking
    assert (one.unit, one.blocks, one.contests[0].winner) == ("seed", 8, "a")


def test_totals_by_set_and_size(tmp_path):
    gaps = {"A": 1, "B": 2, "E": 4, "M": 8}
    analysis = Analysis(
        made_up(tmp_path / "b", lambda run: above_bks(run, gaps[run.instance.name[0]]), instances=TEN)
    )
    sets, sizes = table_text(analysis, "sets", "text"), table_text(analysis, "sizes", "text")
    assert [float(words(sets, name)[2]) for name in gaps] == list(gaps.values())
    assert [words(sizes, size)[2] for size in ("1–50", "51–100", "101–200")] == ["1.625", "4.000", "8.000"]
