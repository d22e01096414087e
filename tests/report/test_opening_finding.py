"""The sentences that open a report and end a batch's summary."""

import pytest
from made_up_batches import TEN, above_bks, by_gaps, ended, in_memory, labelled

from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.document import report_text, table_text
from cvrptui.report.finding import state_finding


def batch_with(**gaps):
    """Each solver has a gap on each of the first instances, or None for a failed run."""
    outcome = by_gaps(
        **{label: {n: [g] for n, g in zip(TEN, own, strict=False)} for label, own in gaps.items()}
    )
    return in_memory(outcome, instances=TEN[: len(gaps["a"])], solver=labelled(*gaps))


def finding(**gaps):
    return state_finding(Analysis(batch_with(**gaps)))


def test_a_clear_lead_is_given_with_its_size_and_its_test():
    # Ten wins of ten have a two-sided p of 2 / 2**10.
    assert finding(a=[3] * 10, b=[1] * 10) == (
        "Averaged over 10 instances, b has the lowest gap to the best-known costs: 1.00%, against 3.00% "
        "for a. A paired test on 10 instances shows that b is better than a (p ≤ 0.002)."
    )


def test_a_lead_is_claimed_only_over_the_solvers_that_the_tests_separate():
    text = finding(a=[1, 2] * 5, b=[2.1, 1] * 5, c=[5] * 10)
    assert "1.50%, against 1.55% for the next best, b." in text
    assert "a is better than c (p ≤ 0.006), but not that it is better than b." in text


@pytest.mark.parametrize(
    ("a", "b", "doubt"),
    [
        ([1] * 3, [2] * 3, "could be chance: a test would need 6 instances, and has 3."),
        ([1, 2] * 5, [2.1, 1] * 5, "could be chance: no paired test on 10 instances shows that a is better."),
    ],
)
def test_an_unproven_lead_is_called_that(a, b, doubt):
    assert finding(a=a, b=b).endswith(doubt)


def test_a_solver_that_leads_by_failing_is_not_called_better():
    text = finding(a=[1] + [None] * 9, b=[2] * 10)
    assert text.startswith("Averaged over 1 of the 10 instances, a has the lowest")
    assert "a failed in 9 of its 10 runs" in text
    assert text.endswith("a loses to b too often for chance.")


def test_equal_solvers_share_the_lead_and_close_ones_get_more_digits():
    assert finding(a=[1, 2], b=[1, 2]).endswith(
        "a and b share the lowest gap to the best-known costs: 1.50%."
    )
    assert "b and a share" in (text := finding(a=[1, None], b=[1, 2]))
    assert "a failed in 1 of its 2 runs" in text
    assert "1.001%, against 1.002%" in finding(a=[1.001], b=[1.002])


def test_a_lead_that_took_longer_says_so():
    def outcome(run):
        attempt = above_bks(run, 1 if run.solver.label == "slow" else 2)
        attempt.seconds = 60 if run.solver.label == "slow" else 0.5
        return attempt

    text = state_finding(Analysis(in_memory(outcome, solver=labelled("slow", "quick"))))
    assert "1.00% in 60 s per run, against 2.00% in 0.5 s for quick" in text


def test_a_leader_that_is_not_first_in_the_ranking_is_said_to_be_so():
    # a is the worst on nine instances, and far the best on the tenth.
    batch = batch_with(a=[2] * 9 + [0], b=[1] * 9 + [30], c=[1.5] * 9 + [31])
    disagreement = "By mean rank, which ignores the size of a gap, b is first and a is number 3 of 3."
    text = state_finding(Analysis(batch))
    assert ("a has the lowest gap" in text, disagreement in text) == (True, True)
    table = table_text(Analysis(batch), "ranking", "text", width=1000)
    assert "The order is by mean rank" in table
    assert "By mean gap, a would be first" in table
    assert "By mean gap" not in table_text(Analysis(batch_with(a=[1], b=[2])), "ranking", "text")


def test_among_many_solvers_the_one_that_the_finding_names_is_tested_against_all():
    others = {f"s{number}": [5 + number] * 10 for number in range(8)}
    text = finding(a=[2] * 9 + [0], b=[1] * 9 + [10.5], **others)
    assert "a is better than s0, s1, s2 and 5 more" in text


def with_processor_time(**seconds):
    """The solvers take equally long by the clock, and the first does best."""

    def outcome(run):
        attempt = above_bks(run, list(seconds).index(run.solver.label))
        attempt.cpu_seconds = seconds[run.solver.label]
        return attempt

    return Analysis(in_memory(outcome, solver=labelled(*seconds)))


def test_a_lead_on_far_more_processor_time_is_flagged():
    text = state_finding(with_processor_time(threaded=19, peer=18, single=10))
    assert text.endswith("threaded had far more processor time than single: 19 s per run, against 10 s.")


@pytest.mark.parametrize("table", ["ranking", "pairs"])
@pytest.mark.parametrize(
    ("a", "b", "flagged"),
    [(40, 10, True), (10, 40, True), (10, 9, False), (0.004, 0.001, False), (9, None, False)],
)
def test_uneven_processor_time_is_noted_under_a_comparison(table, a, b, flagged):
    analysis = with_processor_time(a=a, b=b)
    assert ("Processor time is uneven" in table_text(analysis, table, "text", width=1000)) == flagged
    assert ("processor time" in state_finding(analysis)) == (flagged and a > b)


def test_without_a_rival_or_a_bks_there_is_a_cost_and_no_gap():
    batch = in_memory(lambda run: run.seed == 1 and ended(run, 400), rounding="ceil", seeds=2)
    text = state_finding(Analysis(batch))
    assert text.startswith("The batch is incomplete. On E-n22-k4, a has a cost of 400.")
    assert ("%" in text, "bound_seconds" in text) == (False, True)
    assert finding(a=[None]).startswith("There is no finding")


@pytest.mark.parametrize("format", ["text", "md", "latex"])
def test_the_finding_comes_first_and_the_long_tables_last(format):
    text = report_text(Analysis(batch_with(a=[1, 2], b=[2, 3])), format)
    parts = ["Averaged over", "The batch has", "Totals", "Solver against solver", "Results against"]
    places = list(map(text.index, parts))
    assert places == sorted(places)
