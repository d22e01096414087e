"""All solvers on one instance: which of their runs count, and who leads."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cvrptui.experiment.plan.planned import PlannedInstance, PlannedSolver
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.counting import Tier, best_known_tier, rank_run
from cvrptui.experiment.scoring.score import BorrowedMean, Score
from cvrptui.problem.conventions import is_same_cost


@dataclass(frozen=True)
class InstanceScores:
    """All solvers on one instance."""

    instance: PlannedInstance
    bks: float | None  # None also once a run has beaten the best-known solution by reaching a lower tier
    best_found: float | None  # the lowest cost of a counted run
    scores: Mapping[str, Score]  # by label, for each solver that the grid runs on this instance
    tier: Tier  # of the runs that are counted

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

    @property
    def serving_too_few(self) -> list[RunRow]:
        """The valid runs that are not counted because they leave out more required stops than the best."""
        ended = (row for score in self.scores.values() for row in score.ended)
        return [row for row in ended if row.status == "ok" and (row.left_out or 0) > self.tier.left_out]

    def leaders(self, among: Collection[str] | None = None) -> set[str]:
        """The solvers with the lowest mean cost. Nobody leads where there is no other to compare with."""
        rivals = {
            label: (score.compared_cost, score.ties_lost)
            for label, score in self.scores.items()
            if score.compared_cost is not None and (among is None or label in among)
        }
        if len(rivals) < 2:
            return set()
        lowest = min(cost for cost, _ in rivals.values())
        return {
            label
            for label, (cost, ties_lost) in rivals.items()
            if is_same_cost(cost, lowest) and not ties_lost
        }


def score_instance(
    instance: PlannedInstance, solvers: Iterable[PlannedSolver], rows: Mapping[str, Mapping[int, RunRow]]
) -> InstanceScores:
    """`rows` has the runs that have ended, by their solver's label and their seed."""
    # A run is counted if it has a rank, and is in the tier of the best solution known.
    ranks = {row.run: rank_run(row, instance.fleet) for own in rows.values() for row in own.values()}
    best_tier, best_found = min(filter(None, ranks.values()), default=(Tier(), None))
    bks = instance.reference.bks if instance.reference else None
    if known_tier := best_known_tier(instance, best_tier):
        if best_found is None or known_tier < best_tier:
            best_tier, best_found = known_tier, None  # no run reaches it
        elif best_tier < known_tier:
            bks = None
    target = best_found if bks is None else bks
    scores = {}
    for solver in solvers:
        if solver.runs_on(instance):
            ended = list(rows.get(solver.label, {}).values())
            counted = [row for row in ended if (rank := ranks[row.run]) and rank[0] == best_tier]
            scores[solver.label] = Score(solver.seeds, ended, counted, bks, target)
    return InstanceScores(instance, bks, best_found, _offset_lacking_runs(scores), best_tier)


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
        if ties := sum(is_same_cost(costs[label], costs[rival]) for rival in rivals):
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
