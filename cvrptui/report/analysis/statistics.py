"""Tests and intervals for paired measurements, in which lower is better.

A *block* is one setting that every contender met, such as an instance. The choice of tests follows
Demšar, "Statistical comparisons of classifiers over multiple data sets", JMLR 7, 2006.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from cvrptui.problem.arrays import FloatArray

ALPHA = 0.05
POWER = 0.8

_DECIMALS = 9  # beyond these, two sums of the same floats may differ
_MOST_EXACT_PAIRS = 200


class Interval(NamedTuple):
    """A mean and its confidence limits, which are infinite for a single value."""

    mean: float
    low: float
    high: float


class Friedman(NamedTuple):
    mean_ranks: list[float]  # 1 is the best
    statistic: float
    p: float


class Paired(NamedTuple):
    """The first of two contenders against the second."""

    wins: int
    ties: int
    losses: int
    difference: Interval  # first minus second
    p: float  # two-sided, from Wilcoxon's signed-rank test
    first_is_lower: bool  # by that test's ranks, which an outlier does not sway as it does the mean
    detectable: float  # the smallest true difference that this much data would usually show

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses


class Contest(NamedTuple):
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
    margin = float(stats.t.ppf((1 + confidence) / 2, sample.size - 1)) * _standard_error(sample)
    return Interval(mean, mean - margin, mean + margin)


def smallest_detectable(differences: ArrayLike, alpha: float = ALPHA, power: float = POWER) -> float:
    """The true mean difference that a paired t test on this many, this scattered, finds with that power."""
    sample = np.asarray(differences, dtype=np.float64)
    if sample.size < 2:
        return math.inf
    return float(stats.t.ppf([1 - alpha / 2, power], sample.size - 1).sum()) * _standard_error(sample)


def friedman(scores: ArrayLike) -> Friedman:
    """Whether the contenders (columns) differ over the blocks (rows), corrected for ties.

    An infinite score ranks last.
    """
    ranks = stats.rankdata(np.round(np.asarray(scores, dtype=np.float64), _DECIMALS), axis=1)
    contenders = ranks.shape[1]
    centred = ranks - (contenders + 1) / 2
    spread = float((centred**2).sum())
    if not spread:
        return Friedman(ranks.mean(axis=0).tolist(), 0.0, 1.0)
    statistic = (contenders - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread
    return Friedman(ranks.mean(axis=0).tolist(), statistic, float(stats.chi2.sf(statistic, contenders - 1)))


def paired_test(first: ArrayLike, second: ArrayLike) -> Paired:
    """An infinite score loses to any finite one, but stays out of the mean. A NaN drops its pair."""
    a, b = np.asarray(first, dtype=np.float64), np.asarray(second, dtype=np.float64)
    differences = np.round(np.subtract(a, b, out=np.zeros_like(a), where=a != b), _DECIMALS)
    measured = differences[np.isfinite(a) & np.isfinite(b)]
    differences = differences[~np.isnan(differences)]
    p, first_is_lower = _signed_rank(differences[differences != 0])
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
    """With fewer, even a clean sweep would not be significant among that many tests."""
    return math.ceil(math.log2(2 * tests / ALPHA))


def contests(scores: Mapping[str, ArrayLike], against: str | None = None) -> list[Contest]:
    """Every two contenders, or each against one of them. Their scores list the same blocks in one order."""
    pairs = (
        [(name, against) for name in scores if name != against] if against else list(combinations(scores, 2))
    )
    return corrected([(first, second, paired_test(scores[first], scores[second])) for first, second in pairs])


def corrected(tests: Sequence[tuple[str, str, Paired]]) -> list[Contest]:
    """Treats the tests, each with the names of its two sides, as one family."""
    return [
        Contest(first, second, test, p, p <= ALPHA or test.pairs >= fewest_pairs(len(tests)))
        for (first, second, test), p in zip(tests, holm([test.p for _, _, test in tests]), strict=True)
    ]


def _standard_error(sample: FloatArray) -> float:
    return float(sample.std(ddof=1)) / math.sqrt(sample.size)


def _signed_rank(differences: FloatArray) -> tuple[float, bool]:
    """The p-value of non-zero differences, and whether the negative ones have the larger sum of ranks."""
    ranks = stats.rankdata(np.abs(differences))
    below, above = float(ranks[differences < 0].sum()), float(ranks[differences > 0].sum())
    if len(ranks) > _MOST_EXACT_PAIRS:
        return float(stats.wilcoxon(np.copysign(ranks, differences), method="approx").pvalue), below > above
    # SciPy's exact distribution does not allow for tied ranks, which whole costs often give.
    chance = np.zeros(round(2 * (below + above)) + 1)  # of each doubled sum of ranks, under random signs
    chance[0] = 1
    for rank in ranks:
        chance = (chance + np.roll(chance, round(2 * rank))) / 2
    return min(1.0, 2 * float(chance[: round(2 * min(below, above)) + 1].sum())), below > above
