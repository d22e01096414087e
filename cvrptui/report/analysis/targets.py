"""The data behind the plot of time to target (Aiex, Resende and Ribeiro, Optimization Letters 1, 2007)."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.experiment.scoring import Score, Totals, gap_percent
from cvrptui.report.analysis.anytime import Anytime, SolverCurve
from cvrptui.report.analysis.distributions import thin_out

_TARGET_GAPS = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # in percent


class TimesToTarget(NamedTuple):
    gap: float  # a run reaches the target when its gap is at most this, in percent
    curves: list[SolverCurve]  # y is the share of a solver's runs that have reached it within x seconds


def find_times_to_target(anytime: Anytime, totals: Totals) -> TimesToTarget:
    """The target is the smallest round gap that half of the counted runs reach. Instances weigh the same."""
    shown = {
        label: total.compared
        for label, total in totals.solvers.items()
        if total.compared and label not in anytime.reporting_only_once
    }
    scores = (score for compared in shown.values() for score in compared)
    gaps = [gap_percent(row.cost, score.target) or 0.0 for score in scores for row in score.counted]
    median = float(np.median(gaps)) if gaps else 0.0
    gap = next((gap for gap in _TARGET_GAPS if median <= gap + 1e-9), math.ceil(median))
    samples = {
        label: sorted(pair for score in compared for pair in _weighted_times(anytime, score, gap))
        for label, compared in shown.items()
    }
    reached = [seconds for sample in samples.values() for seconds, _ in sample if seconds < math.inf]
    if not reached:
        return TimesToTarget(gap, [])
    end = max(*reached, *(row.seconds or 0.0 for each in shown.values() for s in each for row in s.counted))
    start = max(min(reached), end / 1e4, 1e-6) / 1.5
    curves = []
    for label, sample in samples.items():
        times, weights = np.array(sample).T
        x = np.unique([start, *thin_out(times[np.isfinite(times)].clip(start)), max(start, end)])
        shares = np.concatenate([[0.0], np.cumsum(weights)]) / len(shown[label])
        curves.append(SolverCurve(label, x.tolist(), shares[np.searchsorted(times, x, "right")].tolist()))
    return TimesToTarget(gap, curves)


def _weighted_times(anytime: Anytime, score: Score, gap: float) -> list[tuple[float, float]]:
    """Each run's time to the target, which is infinite unless it counts, and its share of the instance."""
    return [(anytime.seconds_to_gap(row, gap), 1 / len(score.tried)) for row in score.tried]
