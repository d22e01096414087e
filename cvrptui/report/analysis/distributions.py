"""The data behind the performance profile and the box plots."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import (
    InstanceScores,
    Score,
    Scoreboard,
    Totals,
    gap_percent,
    largest_comparable_group,
)
from cvrptui.problem.arrays import FloatArray
from cvrptui.report.analysis.anytime import SolverCurve

_MOST_POINTS = 400


class Box(NamedTuple):
    """Tukey's box plot: the whiskers reach the last values within 1.5 box lengths."""

    solver: str
    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float
    outliers: list[float]
    runs: int


def performance_profile(scoreboard: Scoreboard) -> list[SolverCurve]:
    """Dolan and Moré's profile of cost, over the instances that every solver in it has run.

    y is the share of a solver's runs that end within x percent of the best cost found on their instance,
    with each instance weighing the same. A run that is not counted is within no distance, so a line reaches
    1 only if all of its runs are counted.
    """
    group = largest_comparable_group(scores.tried_by for scores in scoreboard.instances())
    instances = [scores for scores in scoreboard.instances() if group <= scores.tried_by]
    labels = [solver.label for solver in scoreboard.plan.solvers if solver.label in group]
    samples = {label: np.array(sorted(_weighted_excesses(instances, label))) for label in labels}
    finite = (excess for sample in samples.values() for excess in sample[:, 0] if math.isfinite(excess))
    widest = max(finite, default=0.0) * 1.05 or 1.0
    curves = []
    for label, sample in samples.items():
        excesses, weights = sample.T
        steps = np.unique(excesses[np.isfinite(excesses)])
        x = np.unique([0.0, *thin_out(steps), widest])
        shares = np.concatenate([[0.0], np.cumsum(weights)]) / len(instances)
        curves.append(SolverCurve(label, x.tolist(), shares[np.searchsorted(excesses, x, "right")].tolist()))
    return curves


def gap_boxes(totals: Totals) -> list[Box]:
    return _boxes(totals, lambda row, score: gap_percent(row.cost, score.target))


def time_boxes(totals: Totals) -> list[Box]:
    return _boxes(totals, lambda row, _: row.seconds_to_best)


def _weighted_excesses(instances: Sequence[InstanceScores], label: str) -> list[tuple[float, float]]:
    """For each run of a solver: how far it is above the best cost found, and its share of its instance."""
    sample = []
    for scores in instances:
        score = scores.scores[label]
        runs = score.tried
        for row in runs:
            excess = gap_percent(score.costs_by_seed.get(row.seed), scores.best_found)
            sample.append((math.inf if excess is None else round(excess, 9), 1 / len(runs)))
    return sample


def _boxes(totals: Totals, figure: Callable[[RunRow, Score], float | None]) -> list[Box]:
    """A box of each solver's counted runs on the common instances."""
    boxes = []
    for label, total in totals.solvers.items():
        figures = (figure(row, score) for score in total.compared for row in score.counted)
        if values := [value for value in figures if value is not None]:
            boxes.append(_box(label, values))
    return boxes


def _box(solver: str, sample: list[float]) -> Box:
    values = np.sort(sample)
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    inside = (values >= lower - 1.5 * (upper - lower)) & (values <= upper + 1.5 * (upper - lower))
    low, high = min(float(values[inside][0]), lower), max(float(values[inside][-1]), upper)
    outliers = thin_out(np.unique(values[~inside])).tolist()
    return Box(solver, low, lower, median, upper, high, outliers, len(values))


def thin_out(ascending: FloatArray) -> FloatArray:
    """No more values than a figure can show, with the lowest and the highest among them."""
    return np.unique(np.concatenate([ascending[:: len(ascending) // _MOST_POINTS + 1], ascending[-1:]]))
