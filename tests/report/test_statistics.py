"""Against examples worked by hand or published, and against SciPy where it does the same job."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from cvrptui.report.analysis.statistics import (
    contests,
    fewest_pairs,
    friedman_p,
    holm,
    mean_interval,
    mean_ranks,
    paired_test,
    smallest_detectable,
)

# Student, "The probable error of a mean", 1908: extra hours of sleep with two drugs.
FIRST_DRUG = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND_DRUG = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


def test_students_sleep_data():
    test = paired_test(FIRST_DRUG, SECOND_DRUG)
    assert (test.wins, test.ties, test.losses, test.first_is_lower) == (9, 1, 0, True)
    assert test.difference == pytest.approx((-1.58, -2.4599, -0.7001), abs=1e-4)
    assert test.p == pytest.approx(2 / 2**9)


def test_signed_ranks_by_hand():
    # The positive ranks sum to 2, and 3 of the 64 ways to sign six ranks give at most that.
    assert paired_test([-1, 2, -3, -4, -5, -6], [0] * 6).p == pytest.approx(2 * 3 / 64)


def test_tied_ranks_match_counting_every_signing():
    differences = np.array([1, -1, 1, 2, 2, -3, 3, 3, 5])
    ranks = stats.rankdata(abs(differences))
    sums = abs(np.array(list(product([-1, 1], repeat=9))) @ ranks)
    expected = np.mean(sums >= abs(np.sign(differences) @ ranks))
    assert paired_test(differences, np.zeros(9)).p == pytest.approx(expected)


@pytest.mark.parametrize("pairs", [25, 300])
def test_signed_ranks_match_scipy(pairs):
    first, second = np.random.default_rng(1).normal([[0], [0.2]], size=(2, pairs))
    assert paired_test(first, second).p == pytest.approx(stats.wilcoxon(first, second).pvalue)


def test_infinity_loses_and_nan_drops_its_pair():
    test = paired_test([math.inf, math.inf, math.nan, 1, 0.1 + 0.2], [1, math.inf, 1, 3, 0.3])
    assert (test.wins, test.ties, test.losses, test.difference.mean) == (1, 2, 1, -1)


def test_friedman_by_hand():
    # Rank sums of 4, 9 and 11 give 12 / (4 × 3 × 4) × 218 − 48.
    scores = [[1, 2, 3], [10, 20, 30], [5, 9, 7], [0, 1, math.inf]]
    assert mean_ranks(scores) == [1, 2.25, 2.75]
    assert friedman_p(scores) == pytest.approx(math.exp(-6.5 / 2))


def test_friedman_with_ties():
    # The rank sums are 1.5, 0 and 1.5 from their mean, and the single ranks' squared deviations add up to 3.
    scores = [[0.1 + 0.2, 0.3, 1], [0, math.inf, math.inf]]
    assert mean_ranks(scores) == [1.25, 2, 2.75]
    assert friedman_p(scores) == pytest.approx(math.exp(-(2 * 4.5 / 3) / 2))
    assert (friedman_p(np.ones((5, 3))), friedman_p(np.ones((5, 2)))) == (1, 1)


def test_friedman_with_two_contenders():
    # Seven wins, one loss and two ties give (7 − 1)² / 8.
    assert friedman_p([[0, 1]] * 7 + [[1, 0], [2, 2], [3, 3]]) == pytest.approx(stats.chi2.sf(4.5, 1))


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert (holm([0.9, 0.8]), holm([])) == ([1, 1], [])


def test_one_value_gives_no_limits():
    assert (mean_interval([3]), smallest_detectable([3])) == ((3, -math.inf, math.inf), math.inf)


def test_the_detectable_difference_is_found_four_times_in_five():
    differences = np.subtract(FIRST_DRUG, SECOND_DRUG)
    shift = smallest_detectable(differences) / stats.sem(differences)
    assert stats.nct.sf(stats.t.ppf(0.975, 9), 9, shift) == pytest.approx(0.8, abs=0.005)


@pytest.mark.parametrize("contenders", [2, 3, 5])
def test_a_clean_sweep_wins_from_the_fewest_pairs_on(contenders):
    needed = fewest_pairs(math.comb(contenders, 2))
    for pairs in (needed - 1, needed):
        first = contests({str(level): np.arange(1, pairs + 1) * level for level in range(contenders)})[0]
        assert (first.enough_data, first.winner) == ((True, "0") if pairs == needed else (False, None))


def test_contests_against_a_control():
    found = contests({"a": [1], "b": [2], "c": [3]}, against="b")
    assert [(c.first, c.second, c.test.wins) for c in found] == [("a", "b", 1), ("c", "b", 0)]


@pytest.mark.parametrize("pairs", [9, 400])
def test_the_monotone_test_is_pratts_where_only_zeros_are_tied(pairs):
    differences = np.random.default_rng(3).normal(0.3, size=pairs)
    differences[:3] = 0
    method = stats.PermutationMethod() if pairs < 20 else "approx"
    expected = stats.wilcoxon(differences, zero_method="pratt", method=method).pvalue
    assert paired_test(differences, np.zeros(pairs), monotone=True).p == pytest.approx(expected)


def test_a_worse_score_never_weakens_the_monotone_evidence_of_a_loss():
    def p_of_loss(differences):
        test = paired_test(differences, np.zeros(len(differences)), monotone=True)
        return 1 if test.first_is_lower else test.p

    rng = np.random.default_rng(4)
    for _ in range(20):
        differences = rng.integers(-3, 4, 10).astype(float)  # few values, so many ties
        p_values = []
        for place in rng.integers(0, 10, 15):
            differences[place] += rng.choice([0.5, 1, 3])
            p_values.append(p_of_loss(differences))
        assert p_values == sorted(p_values, reverse=True)
