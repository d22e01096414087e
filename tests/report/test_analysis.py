import numpy as np
import pytest
from made_up_batches import TEN, above_bks, by_gaps, ended, in_memory, labelled, made_up, words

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
    ranking = table_text(analysis, "ranking", "text")
    assert words(ranking, "flaky") == ["flaky", "2.20", "0.000", "4", "4/10"]
    assert "Means are over the 4 of 10 instances" in ranking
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


def test_every_figure_compares_solvers_on_the_same_instances():
    easy, hard = TEN[:2]
    outcome = by_gaps(good={easy: [1], hard: [9]}, crashing={easy: [2], hard: [None]})
    analysis = Analysis(in_memory(outcome, instances=[easy, hard], solver=labelled("good", "crashing")))
    assert [box.median for box in analysis.gap_boxes] == pytest.approx([1, 2])
    assert [curve.y[-1] for curve in analysis.gap_curves.curves] == pytest.approx([1, 2])
    assert "1 of 2 instances" in analysis.common_note
    sets = table_text(analysis, "sets", "text")
    assert (words(sets, "A")[2], words(sets, "crashing")[1]) == ("1.000", "2.000")
    assert "A: Means are over the 1 of 2 instances" in sets


def test_the_profile_leaves_out_instances_that_only_some_solvers_run():
    shared, other = TEN[:2]
    solvers = [*labelled("everywhere"), {"use": "cws", "label": "somewhere", "instances": [shared]}]
    outcome = by_gaps(everywhere={shared: [5], other: [0]}, somewhere={shared: [0]})
    everywhere, somewhere = Analysis(in_memory(outcome, instances=[shared, other], solver=solvers)).profile
    assert (everywhere.y[0], everywhere.y[-1], somewhere.y[0]) == (0, 1, 1)


def test_a_solver_that_reports_only_at_the_end_has_no_integral_and_no_curve():
    def outcome(run):
        reports_early = run.solver.label == "steps" and run.seed == 1
        return ended(run, *([(1, 390)] if reports_early else []), (9.9, 375))

    own = [{"use": "command", "argv": ["echo", label], "label": label} for label in ("once", "steps")]
    analysis = Analysis(in_memory(outcome, solver=[*own, {"use": "cws"}], seeds=2))
    assert [value is None for value in analysis.summary["primal_integral"]] == [True, False, False]
    assert [curve.solver for curve in analysis.gap_curves.curves] == ["steps", "cws"]
    assert analysis.gap_curves_note == "Left out, since they report only once or as they end: once."
    for name in ("totals", "results", "sets", "sizes"):
        assert "PI is left out for solvers that report only once or as they end: once." in table_text(
            analysis, name, "text"
        )


@pytest.mark.parametrize(("first", "left_out"), [(9.8, ["own"]), (0.01, [])])
def test_solutions_that_are_all_printed_at_the_end_count_as_one_report(first, left_out):
    def outcome(run):
        return ended(run, (first, 400), (first + 0.001, 390), (first + 0.002, 375))

    batch = in_memory(outcome, solver=[{"use": "command", "argv": ["echo"], "label": "own"}])
    assert Analysis(batch).anytime.reporting_only_once == left_out


def test_a_rivals_mean_is_marked_and_explained_and_loses_to_that_rival():
    gaps = {"a": [1, 9], "b": [2, None], "c": [2, 50]}
    outcome = by_gaps(**{label: dict.fromkeys(TEN[:2], own) for label, own in gaps.items()})
    analysis = Analysis(in_memory(outcome, instances=TEN[:2], seeds=2, solver=labelled(*gaps)))
    for name in ("totals", "ranking", "pairs", "gaps", "sets", "sizes"):
        text = " ".join(table_text(analysis, name, "text").split())
        assert ("-21.000†" if name == "pairs" else "26.000†") in text
        assert f"b is given the mean gap of c on {TEN[0]} and {TEN[1]}." in text
    assert words(table_text(analysis, "totals", "text"), "c")[1] == "26.000"
    assert analysis.gap_curves_note.endswith("a rival's mean for lack of runs: b.")
    assert [standing[:2] for standing in analysis.ranking.standings] == [("a", 1), ("c", 2), ("b", 3)]
    assert [contest.test[:3] for contest in analysis.ranking.contests] == [(2, 0, 0)] * 3


@pytest.mark.parametrize("steady", [[1, 9], [2, 2], [1, 9, 50]])
def test_a_solver_that_lost_a_seed_and_won_none_is_never_first(steady):
    outcome = by_gaps(steady=dict.fromkeys(TEN[:2], steady), flaky={name: [2, None] for name in TEN[:2]})
    solvers = [*labelled("flaky"), {"use": "cws", "label": "steady", "seeds": len(steady)}]
    ranking = Analysis(in_memory(outcome, instances=TEN[:2], seeds=2, solver=solvers)).ranking
    assert [(s.solver, s.firsts) for s in ranking.standings] == [("steady", 2), ("flaky", 0)]


def test_with_the_fewest_routes_first_a_cheaper_run_with_more_routes_never_leads():
    def outcome(run):
        return ended(run, 400, routes=4) if run.solver.label == "few" else ended(run, 380, routes=5)

    analysis = Analysis(in_memory(outcome, solver=labelled("many", "few"), fleet="fewest"))
    assert words(table_text(analysis, "gaps", "text"), "E-n22-k4")[1:] == ["400*", "[-5.00]", "0.00"]
    assert [standing.solver for standing in analysis.ranking.standings] == ["few", "many"]
    assert analysis.scoreboard.instance("E-n22-k4").best_run.solver == "few"
    assert [curve.y[-1] for curve in analysis.profile] == [0, 1]
