"""How good each run was along the way: the primal integral, and gap against time."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import (
    InstanceScores,
    Score,
    Scoreboard,
    Totals,
    counted_curve,
    gap_percent,
    mean_of_all,
)
from cvrptui.experiment.storage.batch import Batch
from cvrptui.methods.registry import reports_only_at_end
from cvrptui.problem.arrays import FloatArray

# What the DIMACS challenge takes the cost to be before the first solution, as a multiple of the BKS.
_COST_BEFORE_FIRST_SOLUTION = 1.1
_POINTS_ON_CURVE = 120
_END_OF_RUN = 0.9  # reports that all come after this share of a run's time count as one

OverSeeds = Callable[..., FloatArray]  # such as np.mean, given the runs' gaps and the axis of the seeds


class SolverCurve(NamedTuple):
    """One solver's line in a figure. Each y holds from its x until the next."""

    solver: str
    x: list[float]
    y: list[float]


class Band(NamedTuple):
    """Around a solver's curve: the same curve for the best seed on each instance, and for the worst."""

    solver: str
    x: list[float]
    low: list[float]
    high: list[float]


class GapCurves(NamedTuple):
    curves: list[SolverCurve]  # y is the mean gap in percent
    x_label: str


class _History(NamedTuple):
    """The improvements of one counted run."""

    times: list[float]
    costs: list[float]
    horizon: float  # the run's time budget or, without one, the longest run on its instance
    target: float


def primal_integral(improvements: Iterable[tuple[float, float]], target: float, horizon: float) -> float:
    """In percent, from (seconds, cost) pairs in order of time: 0 for the target at once, 10 for nothing."""
    area, since, best = 0.0, 0.0, _COST_BEFORE_FIRST_SOLUTION * target
    for seconds, cost in improvements:
        if cost < best and seconds <= horizon:
            area, since, best = area + best * (seconds - since), seconds, cost
    return 100 * ((area + best * (horizon - since)) / (horizon * target) - 1)


class Anytime:
    """Making one reads the trace of every counted run."""

    def __init__(self, batch: Batch, scoreboard: Scoreboard) -> None:
        solvers = scoreboard.plan.solvers
        polished = {solver.label: solver.params.get("polish", "none") != "none" for solver in solvers}
        self._histories: dict[str, _History] = {}  # by the run's key
        only_once: dict[str, bool] = {}
        for scores in scoreboard.instances():
            longest = max(
                (row.seconds or 0 for score in scores.scores.values() for row in score.ended), default=0
            )
            for row in (row for score in scores.scores.values() for row in score.counted):
                trace = batch.details(row.run).trace
                reports = 1 if trace and trace[0].seconds >= _END_OF_RUN * (row.seconds or 0) else len(trace)
                # One run with a single report may just have been easy, so all of a solver's runs must agree.
                single_report = reports_only_at_end(row.method, reports, polished[row.solver])
                only_once[row.solver] = only_once.get(row.solver, True) and single_report
                points, horizon = counted_curve(trace, scores.instance), row.budget_seconds or longest
                if points and horizon and scores.target:
                    times, costs = [point.seconds for point in points], [point.cost for point in points]
                    self._histories[row.run] = _History(times, costs, horizon, scores.target)
        # Nothing is known of how their costs fell, so they get no primal integral and no curve.
        self.reporting_only_once = [solver.label for solver in solvers if only_once.get(solver.label)]
        self._left_out = set(self.reporting_only_once)

    def primal_integral(self, row: RunRow) -> float | None:
        if (history := self._history(row)) is None:
            return None
        return primal_integral(
            zip(history.times, history.costs, strict=True), history.target, history.horizon
        )

    def seconds_to_gap(self, row: RunRow, gap: float) -> float:
        """When a run first came within that many percent of its target. Infinite if it never did."""
        if (history := self._history(row)) is None:
            return math.inf
        goal = history.target * (1 + gap / 100 + 1e-9)
        reached = (at for at, cost in zip(history.times, history.costs, strict=True) if cost <= goal)
        return next(reached, history.times[-1] if row.hit else math.inf)  # a BKS may be listed rounded down

    def gap_bands(self, totals: Totals) -> list[Band]:
        lows, highs = (self.gap_curves(totals, over_seeds).curves for over_seeds in (np.min, np.max))
        return [Band(*low, high.y) for low, high in zip(lows, highs, strict=True)]

    def gap_curves(self, totals: Totals, over_seeds: OverSeeds = np.mean) -> GapCurves:
        """Each line ends at its solver's mean gap, and starts once all the runs behind it have a solution.

        Where instances have different time budgets, time is in percent of the instance's longest.
        """
        instances = _instances_of_curves(totals)
        budgets = [self._longest_budget(scores) for scores in instances]
        relative = len(set(filter(None, budgets))) > 1
        units = [self._longest_horizon(scores) / 100 if relative else 1.0 for scores in instances]
        curves = (
            self._mean_curve(label, [scores.scores[label] for scores in instances], units, over_seeds)
            for label, total in totals.solvers.items()
            if total.compared
        )
        return GapCurves(list(filter(None, curves)), "Time, % of the budget" if relative else "Time, s")

    def _history(self, row: RunRow) -> _History | None:
        return None if row.solver in self._left_out else self._histories.get(row.run)

    def _histories_of(self, score: Score) -> list[_History]:
        return list(filter(None, map(self._history, score.counted)))

    def _longest_budget(self, scores: InstanceScores) -> float:
        return max(row.budget_seconds or 0.0 for score in scores.scores.values() for row in score.ended)

    def _longest_horizon(self, scores: InstanceScores) -> float:
        horizons = (run.horizon for score in scores.scores.values() for run in self._histories_of(score))
        return max(horizons, default=1.0)

    def _mean_curve(
        self, label: str, scores: Sequence[Score], units: Sequence[float], over_seeds: OverSeeds
    ) -> SolverCurve | None:
        """`units` has, for each instance, the seconds that make one unit of the time axis."""
        histories = list(map(self._histories_of, scores))
        if not histories or not all(histories):
            return None
        scaled = [(run, unit) for runs, unit in zip(histories, units, strict=True) for run in runs]
        first = max(run.times[0] / unit for run, unit in scaled)
        last = max(max(run.horizon, run.times[-1]) / unit for run, unit in scaled)
        moments = np.geomspace(max(first, last / 1e4, 1e-9), max(last, 1e-9), _POINTS_ON_CURVE)
        gaps = np.zeros(_POINTS_ON_CURVE)
        for score, runs, unit in zip(scores, histories, units, strict=True):
            gaps += over_seeds([_gaps_at(run, moments * unit) for run in runs], 0)
            # A solver that failed on some seeds may enter the totals with a higher gap than the mean of its
            # other runs. Shift the curve by as much, so that it ends at the figure in the totals.
            gaps += (score.compared_gap or 0.0) - (score.target_gap or 0.0)
        return SolverCurve(label, moments.tolist(), (gaps / len(scores)).tolist())


def bound_gap(totals: Totals) -> float | None:
    """Where the lower bounds lie among the gap curves: their mean gap, which is 0 or negative.

    None unless each instance behind the curves has a bound.
    """
    return mean_of_all([gap_percent(i.lower_bound, i.target) for i in _instances_of_curves(totals)])


def _instances_of_curves(totals: Totals) -> list[InstanceScores]:
    return [scores for scores in totals.common_with_bks or totals.common if scores.target]


def _gaps_at(run: _History, seconds: FloatArray) -> FloatArray:
    latest = np.searchsorted(run.times, seconds * (1 + 1e-9), side="right") - 1
    gaps: FloatArray = 100 * (np.asarray(run.costs)[latest] / run.target - 1)
    return gaps
