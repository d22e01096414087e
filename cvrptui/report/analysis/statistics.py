"""Tests and intervals for paired measurements, in which lower is better.

A *block* is one setting that every contender met, such as an instance. The choice of tests follows
Demšar, "Statistical comparisons of classifiers over multiple data sets", JMLR 7, 2006.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy import special  # scipy.stats takes a second to load, which a batch's summary can do without

from cvrptui.problem.arrays import FloatArray

ALPHA = 0.05
POWER = 0.8

_DECIMALS = 9  # scores are rounded to these, so that noise in a sum cannot break a tie
_MOST_EXACT_PAIRS = 200  # with more differences, the normal approximation replaces the exact distribution
_MOST_RANKED_TIES = 200  # more equal pairs would change little, and make the exact distribution slow


class Interval(NamedTuple):
    """A mean and its confidence limits, which are infinite for a single value."""

    mean: float
    low: float
    high: float


class Paired(NamedTuple):
    """The first of two contenders against the second."""

    wins: int
    ties: int
    losses: int
    difference: Interval  # first minus second
    p: float  # two-sided, from Wilcoxon's signed-rank test
    first_is_lower: bool  # judged by that test's ranks, so that one outlier cannot decide it
    detectable: float  # the smallest true difference that this much data would usually show

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses


class Contest(NamedTuple):
    """A paired test that is one of several."""

    first: str
    second: str
    test: Paired
    p_holm: float  # corrected for all the contests made with it
    enough_data: bool  # whether any outcome at all could have been significant

    @property
    def winner(self) -> str | None:
        if self.p_holm > ALPHA:
            return None
        return self.first if self.test.first_is_lower else self.second


def mean_interval(values: ArrayLike, confidence: float = 1 - ALPHA) -> Interval:
    """Student's t interval."""
    sample = np.asarray(values, dtype=np.float64)
    mean = float(sample.mean()) if sample.size else math.nan
    if sample.size < 2:
        return Interval(mean, -math.inf, math.inf)
    margin = float(special.stdtrit(sample.size - 1, (1 + confidence) / 2)) * _standard_error(sample)
    return Interval(mean, mean - margin, mean + margin)


def smallest_detectable(differences: ArrayLike, alpha: float = ALPHA, power: float = POWER) -> float:
    """The smallest true mean difference that a paired t test on such a sample finds with that power."""
    sample = np.asarray(differences, dtype=np.float64)
    if sample.size < 2:
        return math.inf
    return float(special.stdtrit(sample.size - 1, [1 - alpha / 2, power]).sum()) * _standard_error(sample)


def mean_ranks(scores: ArrayLike) -> list[float]:
    """Of the contenders (columns) over the blocks (rows). 1 is the best, and an infinite score ranks last."""
    return [float(mean) for mean in _rank_rows(scores).mean(axis=0)]


def friedman_p(scores: ArrayLike) -> float:
    """Friedman's test of whether the mean ranks differ, corrected for ties."""
    from scipy import stats

    ranks = _rank_rows(scores)
    if (ranks == ranks[:, :1]).all():  # SciPy would divide by zero
        return 1.0
    if (
        ranks.shape[1] == 2
    ):  # SciPy wants three. With two, the statistic is the χ² of the wins against a coin.
        return float(stats.chisquare((ranks == 1).sum(axis=0)).pvalue)
    return float(stats.friedmanchisquare(*ranks.T).pvalue)


def critical_difference(contenders: int, blocks: int) -> float:
    """Nemenyi's test: two mean ranks differ significantly if they are at least this far apart."""
    from scipy import stats

    quantile = float(stats.studentized_range.ppf(1 - ALPHA, contenders, math.inf))
    return quantile * math.sqrt(contenders * (contenders + 1) / (12 * blocks))


def paired_test(first: ArrayLike, second: ArrayLike, monotone: bool = False) -> Paired:
    """An infinite score loses to any finite one, but stays out of the mean. A NaN drops its pair.

    The way in which the test usually treats ties can make a worse score weaken the evidence of a loss,
    which a gate must not allow. With `monotone`, equal pairs take up the lowest ranks (Pratt, JASA 54,
    1959), and the p-value comes from the distribution of untied ranks, as in the classical tables.
    """
    a, b = np.asarray(first, dtype=np.float64), np.asarray(second, dtype=np.float64)
    differences: FloatArray = np.subtract(a, b, out=np.zeros_like(a), where=a != b).round(_DECIMALS)
    measured = differences[np.isfinite(a) & np.isfinite(b)]
    differences = differences[~np.isnan(differences)]
    p, first_is_lower = _signed_rank(differences, monotone)
    return Paired(
        wins=int((differences < 0).sum()),
        ties=int((differences == 0).sum()),
        losses=int((differences > 0).sum()),
        difference=mean_interval(measured),
        p=p,
        first_is_lower=first_is_lower,
        detectable=smallest_detectable(measured),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    order = np.argsort(p_values, kind="stable")
    stepped = np.asarray(p_values, dtype=np.float64)[order] * np.arange(len(order), 0, -1)
    corrected = np.minimum(np.maximum.accumulate(stepped), 1)
    return [float(p) for p in corrected[np.argsort(order)]]


def fewest_pairs(tests: int = 1) -> int:
    """The fewest pairs with which winning every one is significant, in a family of that many tests."""
    return math.ceil(math.log2(2 * tests / ALPHA))


def contests(scores: Mapping[str, ArrayLike], against: str | None = None) -> list[Contest]:
    """Every two contenders, or each against one of them. Their scores list the same blocks in one order."""
    pairs = (
        [(name, against) for name in scores if name != against] if against else list(combinations(scores, 2))
    )
    tests = [paired_test(scores[first], scores[second]) for first, second in pairs]
    return [
        Contest(first, second, test, p, p <= ALPHA or test.pairs >= fewest_pairs(len(tests)))
        for (first, second), test, p in zip(pairs, tests, holm([test.p for test in tests]), strict=True)
    ]


def holm_by_direction(tests: Sequence[Paired]) -> list[float]:
    """Holm's correction, applied apart to the tests that the first side wins and to those that it loses.

    So a clear win in one test cannot make a loss in another significant.
    """
    wins = holm([test.p if test.first_is_lower else 1.0 for test in tests])
    losses = holm([1.0 if test.first_is_lower else test.p for test in tests])
    return list(map(min, wins, losses))


def _rank_rows(scores: ArrayLike) -> FloatArray:
    """The ranks within each row, from 1. Equal values share the mean of their ranks."""
    table = np.asarray(scores, dtype=np.float64).round(_DECIMALS)
    cells = pl.DataFrame({"row": np.arange(len(table)).repeat(table.shape[1]), "value": table.ravel()})
    return cells.select(pl.col("value").rank().over("row")).to_numpy().reshape(table.shape)


def _standard_error(sample: FloatArray) -> float:
    return float(sample.std(ddof=1)) / math.sqrt(sample.size)


def _signed_rank(differences: FloatArray, monotone: bool) -> tuple[float, bool]:
    """The two-sided p-value, and whether the negative differences have the larger sum of ranks."""
    nonzero = differences[differences != 0]
    ranks = null_ranks = pl.Series(np.abs(nonzero)).rank().to_numpy()
    if monotone:
        ties = min(len(differences) - len(nonzero), _MOST_RANKED_TIES)
        ranks, null_ranks = ranks + ties, np.arange(1, len(nonzero) + 1) + ties
    below, above = float(ranks[nonzero < 0].sum()), float(ranks[nonzero > 0].sum())
    return min(1.0, 2 * _probability_of_at_most(min(below, above), null_ranks)), below > above


def _probability_of_at_most(total: float, ranks: FloatArray) -> float:
    """The probability that the ranks with a minus sign sum to at most `total`, when signs are random."""
    if len(ranks) > _MOST_EXACT_PAIRS:
        return float(special.ndtr((2 * total - ranks.sum()) / math.sqrt((ranks**2).sum())))
    # SciPy's exact distribution does not allow for tied ranks, which whole costs often give. They may end
    # in a half, so entry k is the probability that twice the sum is k.
    probability = np.zeros(round(2 * ranks.sum()) + 1)
    probability[0] = 1
    for rank in ranks:
        probability = (probability + np.roll(probability, round(2 * rank))) / 2
    return float(probability[: round(2 * total) + 1].sum())
