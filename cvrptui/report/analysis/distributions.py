"""The data behind the performance profile and the box plots."""

from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from cvrptui.report.analysis.anytime import Curve

_MOST_STEPS = 400


class Box(NamedTuple):
    """Tukey's: the whiskers reach the last values within 1.5 box lengths."""

    solver: str
    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float
    outliers: list[float]
    runs: int


def performance_profile(runs: pl.DataFrame) -> list[Curve]:
    """Dolan and Moré's profile of cost, from scored runs.

    y is the share of a solver's runs that end within x percent of the best cost found on their instance.
    A run that is not counted is within no distance, so a line reaches 1 only if all of its runs are.
    """
    cost = pl.when("counted").then("cost")
    best = cost.min().over("instance")
    runs = runs.filter(pl.col("status") != "cancelled").with_columns(
        excess=pl.when(cost == best).then(0.0).when(best > 0).then(100 * (cost / best - 1))
    )
    widest = max(runs["excess"].drop_nulls(), default=0.0) * 1.05 or 1.0
    curves = []
    for (solver,), own in runs.group_by("solver", maintain_order=True):
        excess = np.sort(own["excess"].drop_nulls().to_numpy().round(9))
        steps = np.unique(excess)
        x = np.unique([0.0, *steps[:: len(steps) // _MOST_STEPS + 1], *steps[-1:], widest])
        curves.append(
            Curve(str(solver), x.tolist(), (np.searchsorted(excess, x, "right") / own.height).tolist())
        )
    return curves


def boxes(runs: pl.DataFrame, column: Literal["target_gap", "seconds", "seconds_to_best"]) -> list[Box]:
    """One for each solver that has counted runs."""
    measured = runs.filter("counted", pl.col(column).is_not_null())
    return [
        _box(str(solver), own[column]) for (solver,), own in measured.group_by("solver", maintain_order=True)
    ]


def _box(solver: str, series: pl.Series) -> Box:
    values = series.sort().to_numpy()
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    inside = (values >= lower - 1.5 * (upper - lower)) & (values <= upper + 1.5 * (upper - lower))
    low, high = min(float(values[inside][0]), lower), max(float(values[inside][-1]), upper)
    return Box(solver, low, lower, median, upper, high, np.unique(values[~inside]).tolist(), len(values))
