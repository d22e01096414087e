"""The runs of each solver on one instance: which of them count, and their means."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.certificate import LowerBound
from cvrptui.experiment.plan.planned import PlannedInstance, PlannedSolver
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.counting import best_known_routes, gap_percent, is_solved, rank_run

# Why a planned run is not counted.
LEFT_OUT = ("non_comparable", "infeasible", "no_tour", "failed", "timeout", "cancelled", "missing")


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are known. The sum is exact, so their order cannot change it."""
    known = [value for value in values if value is not None]
    return math.fsum(known) / len(known) if known else None


def mean_of_all(values: Sequence[float | None]) -> float | None:
    """The mean, unless a value is unknown."""
    return None if None in values else mean_of(values)


class BorrowedMean(NamedTuple):
    """A rival's mean cost. It stands in for a mean that is lower only because bad runs are not counted."""

    cost: float
    rival: str


@dataclass(frozen=True)
class Score:
    """One solver on one instance."""

    seeds: Sequence[int]  # as planned
    ended: Sequence[RunRow]
    counted: Sequence[RunRow]
    bks: float | None
    target: float | None  # the BKS, or else the best cost that any solver found
    borrowed: BorrowedMean | None = None
    ties_lost: int = 0  # the rivals with the same compared cost that are better on some seed, and never worse

    @property
    def comparable(self) -> bool:
        return bool(self.counted)

    @property
    def tried(self) -> list[RunRow]:
        """The runs that say something about the solver, which a cancelled one does not."""
        return [row for row in self.ended if row.status != "cancelled"]

    @property
    def shown(self) -> Sequence[RunRow]:
        """The runs behind the figures: the counted ones or, without any, the non-comparable ones."""
        return self.counted or [row for row in self.ended if is_solved(row)]

    @cached_property
    def mean_cost(self) -> float | None:
        return self.mean(lambda row: row.cost)

    @cached_property
    def best_run(self) -> RunRow | None:
        return min(self.shown, key=lambda row: (row.cost, row.seed), default=None)

    @property
    def best_cost(self) -> float | None:
        return best.cost if (best := self.best_run) else None

    @property
    def cost_deviation(self) -> float | None:
        """The sample standard deviation."""
        costs, mean = [row.cost for row in self.shown if row.cost is not None], self.mean_cost
        if mean is None or len(costs) < 2:
            return None
        return math.sqrt(math.fsum((cost - mean) ** 2 for cost in costs) / (len(costs) - 1))

    @property
    def gap(self) -> float | None:
        """How far the mean cost is above the BKS, in percent."""
        return gap_percent(self.mean_cost, self.bks)

    @property
    def target_gap(self) -> float | None:
        return gap_percent(self.mean_cost, self.target)

    @property
    def compared_cost(self) -> float | None:
        """The mean cost as totals and ranks take it. None without a counted run."""
        if not self.counted:
            return None
        return self.borrowed.cost if self.borrowed else self.mean_cost

    @property
    def compared_gap(self) -> float | None:
        return gap_percent(self.compared_cost, self.target)

    @property
    def lower_bound(self) -> float | None:
        """The instance's bound, which all its runs carry."""
        return self.ended[0].lower_bound if self.ended else None

    @property
    def certified_gap(self) -> float | None:
        """The most that the mean cost can be above the optimum, in percent. None unless every run has one."""
        return mean_of_all([row.certified_gap for row in self.shown])

    @property
    def compared_certified_gap(self) -> float | None:
        """The certified gap of the compared cost, so that it gains nothing from lacking runs either."""
        gap = self.certified_gap if self.counted else None
        if gap is None or self.borrowed is None:
            return gap
        return LowerBound(self.lower_bound or 0.0).certify(self.borrowed.cost, 0).certified_gap

    @property
    def optimal(self) -> bool:
        """Whether every run behind the figures is proven optimal."""
        return bool(self.shown) and all(row.optimal for row in self.shown)

    @property
    def hits(self) -> int:
        return sum(row.hit for row in self.counted)

    @property
    def records(self) -> int:
        return sum(row.record for row in self.counted)

    def mean(self, figure: Callable[[RunRow], float | None]) -> float | None:
        """The mean of any figure of the shown runs, such as their time."""
        return mean_of(map(figure, self.shown))

    @cached_property
    def left_out(self) -> dict[str, int]:
        """The number of runs that are not counted, for each cause in LEFT_OUT."""
        causes = dict.fromkeys(LEFT_OUT, 0)
        for row in self.ended:
            causes[row.status if row.status in causes else "non_comparable"] += 1
        causes["non_comparable"] -= len(self.counted)
        causes["missing"] = len(self.seeds) - len(self.ended)
        return causes

    @cached_property
    def costs_by_seed(self) -> dict[int, float]:
        """The cost of each counted run."""
        return {row.seed: row.cost for row in self.counted if row.cost is not None}


@dataclass(frozen=True)
class InstanceScores:
    """All solvers on one instance."""

    instance: PlannedInstance
    bks: float | None  # None also once a run has beaten the best-known solution by needing fewer routes
    best_found: float | None  # the lowest cost of a counted run
    scores: Mapping[str, Score]  # by label, for each solver that the grid runs on this instance

    @property
    def target(self) -> float | None:
        return self.best_found if self.bks is None else self.bks

    @property
    def lower_bound(self) -> float | None:
        """No solution under the instance's rules costs less. None if the batch has no bound for it."""
        bounds = (score.lower_bound for score in self.scores.values())
        return max((bound for bound in bounds if bound is not None), default=None)

    @cached_property
    def tried_by(self) -> frozenset[str]:
        """The solvers that have a run that was not cancelled."""
        return frozenset(label for label, score in self.scores.items() if score.tried)

    @cached_property
    def solved_by(self) -> frozenset[str]:
        """The solvers that have a counted run."""
        return frozenset(label for label, score in self.scores.items() if score.counted)

    @property
    def best_run(self) -> RunRow | None:
        """The best counted run of any solver."""
        best_runs = (score.best_run for score in self.scores.values() if score.counted)
        return min(filter(None, best_runs), key=lambda row: row.cost or 0.0, default=None)

    def leaders(self, among: Collection[str] | None = None) -> set[str]:
        """The solvers with the lowest mean cost. Nobody leads where there is no other to compare with."""
        rivals = {
            label: (score.compared_cost, score.ties_lost)
            for label, score in self.scores.items()
            if score.compared_cost is not None and (among is None or label in among)
        }
        if len(rivals) < 2:
            return set()
        lowest = min(cost for cost, _ in rivals.values()) * (1 + 1e-12)
        return {label for label, (cost, ties_lost) in rivals.items() if cost <= lowest and not ties_lost}


def score_instance(
    instance: PlannedInstance, solvers: Iterable[PlannedSolver], rows: Mapping[str, Mapping[int, RunRow]]
) -> InstanceScores:
    """`rows` has the runs that have ended, by their solver's label and their seed."""
    # A rank is (routes, cost) where the fewest routes come first, and (0, cost) elsewhere. A run is counted
    # if it has a rank, and if the first part of it equals that of the best solution known.
    ranks = {row.run: rank_run(row, instance.fleet) for own in rows.values() for row in own.values()}
    best_routes, best_found = min(filter(None, ranks.values()), default=(0, None))
    bks = instance.reference.bks if instance.reference else None
    if known_routes := best_known_routes(instance):
        if best_found is None or known_routes < best_routes:
            best_routes, best_found = known_routes, None  # no run has as few routes
        elif best_routes < known_routes:
            bks = None
    target = best_found if bks is None else bks
    scores = {}
    for solver in solvers:
        if solver.runs_on(instance):
            ended = list(rows.get(solver.label, {}).values())
            counted = [row for row in ended if (rank := ranks[row.run]) and rank[0] == best_routes]
            scores[solver.label] = Score(solver.seeds, ended, counted, bks, target)
    return InstanceScores(instance, bks, best_found, _offset_lacking_runs(scores))


def _offset_lacking_runs(scores: Mapping[str, Score]) -> dict[str, Score]:
    """Keep a solver from gaining by the runs that it lacks.

    A solver that fails its bad seeds can have a lower mean than a rival that beats it on every seed. It then
    borrows the highest mean of such rivals, and loses the tie that this makes.
    """
    adjusted, better_rivals = dict(scores), _find_better_rivals(scores)
    for label, rivals in better_rivals.items():
        highest = max(BorrowedMean(scores[rival].mean_cost or 0.0, rival) for rival in rivals)
        if highest.cost > (scores[label].mean_cost or 0.0):
            adjusted[label] = replace(scores[label], borrowed=highest)
    costs = {label: score.compared_cost or 0.0 for label, score in adjusted.items()}
    for label, rivals in better_rivals.items():
        if ties := sum(math.isclose(costs[label], costs[rival]) for rival in rivals):
            adjusted[label] = replace(adjusted[label], ties_lost=ties)
    return adjusted


def _find_better_rivals(scores: Mapping[str, Score]) -> dict[str, list[str]]:
    """For a solver that lacks runs, the rivals that are better on some seed and worse on none, if any."""
    labels = [label for label, score in scores.items() if score.counted]
    lacking_runs = [label for label in labels if len(scores[label].counted) < len(scores[label].seeds)]
    if not lacking_runs or len(labels) < 2:
        return {}
    seeds = sorted({seed for label in labels for seed in scores[label].costs_by_seed})
    # A row for each solver and a column for each seed, infinite where the run is not counted.
    costs = np.array(
        [[scores[label].costs_by_seed.get(seed, math.inf) for seed in seeds] for label in labels]
    )
    found = {}
    for label in lacking_runs:
        own = costs[labels.index(label)]
        better = (costs <= own).all(axis=1) & (costs < own).any(axis=1)
        if better.any():
            found[label] = [labels[row] for row in np.flatnonzero(better)]
    return found
