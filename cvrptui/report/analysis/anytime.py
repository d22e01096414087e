"""How good each run was along the way: the primal integral, and gap against time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.storage.batch import Batch
from cvrptui.methods.attempt import TracePoint

_START = (
    1.1  # the DIMACS challenge's stand-in for the cost before the first solution, as a multiple of the BKS
)
_MOMENTS = 120


class Curve(NamedTuple):
    """One solver's line in a figure. Each y holds from its x until the next."""

    solver: str
    x: list[float]
    y: list[float]


class GapCurves(NamedTuple):
    curves: list[Curve]  # y is the mean gap in percent
    x_label: str


def primal_integral(improvements: Iterable[tuple[float, float]], target: float, horizon: float) -> float:
    """In percent, from (seconds, cost) pairs in order of time: 0 for the target at once, 10 for nothing."""
    area, since, best = 0.0, 0.0, _START * target
    for seconds, cost in improvements:
        if cost < best and seconds <= horizon:
            area, since, best = area + best * (seconds - since), seconds, cost
    return 100 * ((area + best * (horizon - since)) / (horizon * target) - 1)


def with_anytime(batch: Batch, runs: pl.DataFrame) -> pl.DataFrame:
    """Scored runs with `horizon`, `primal_integral`, and their improvements as `times` and `costs`.

    The horizon is the run's time budget or, without one, the longest run on its instance.
    """
    runs = runs.with_columns(horizon=pl.coalesce("budget_seconds", pl.col("seconds").max().over("instance")))
    times, costs, integrals = [], [], []
    for key, counted, target, horizon in runs.select("run", "counted", "target", "horizon").iter_rows():
        run = batch.plan.run(key)
        steps = _improvements(run, batch.details(key).trace) if run and counted else []
        times.append([seconds for seconds, _ in steps])
        costs.append([cost for _, cost in steps])
        integrals.append(primal_integral(steps, target, horizon) if steps and target and horizon else None)
    return runs.with_columns(
        times=pl.Series(times, dtype=pl.List(pl.Float64)),
        costs=pl.Series(costs, dtype=pl.List(pl.Float64)),
        primal_integral=pl.Series(integrals, dtype=pl.Float64),
    )


def gap_curves(runs: pl.DataFrame) -> GapCurves:
    """From the runs of `with_anytime`. A line starts once all of its solver's counted runs have a solution.

    Where instances have different time budgets, time is in percent of the instance's longest.
    """
    runs = runs.filter("counted", pl.col("target") > 0, pl.col("horizon") > 0, pl.col("times").list.len() > 0)
    longest = pl.col("horizon").max().over("instance")
    timed = runs.filter(pl.col("budget_seconds").is_not_null())
    relative = timed.select(longest.n_unique()).item() > 1
    runs = runs.with_columns(
        unit=longest / 100 if relative else pl.lit(1.0),
        weight=1 / pl.len().over("instance", "solver"),  # each instance weighs the same
    )
    curves = [
        _mean_curve(str(solver), own) for (solver,), own in runs.group_by("solver", maintain_order=True)
    ]
    return GapCurves(curves, "Time, % of the budget" if relative else "Time, s")


def _improvements(run: Run, trace: list[TracePoint]) -> list[tuple[float, float]]:
    reference = run.instance.reference
    return [
        (point.seconds, point.cost)
        for point in trace
        if point.status == "ok" and (reference is None or reference.comparable(point.vehicles))
    ]


def _mean_curve(solver: str, runs: pl.DataFrame) -> Curve:
    first = max((runs["times"].list.first() / runs["unit"]).to_list())
    ends = pl.max_horizontal("horizon", pl.col("times").list.last()) / pl.col("unit")
    last = runs.select(ends.max()).item()
    moments = np.geomspace(max(first, last / 1e4, 1e-9), max(last, 1e-9), _MOMENTS)
    gaps = np.zeros(_MOMENTS)
    for times, costs, target, unit, weight in runs.select(
        "times", "costs", "target", "unit", "weight"
    ).rows():
        reached = np.searchsorted(np.divide(times, unit), moments * (1 + 1e-9), side="right") - 1
        gaps += weight * 100 * (np.asarray(costs)[reached] / target - 1)
    return Curve(solver, moments.tolist(), (gaps / sum(runs["weight"])).tolist())
