"""Solver against solver: mean ranks, and paired tests.

A *block* is one setting in which the solvers meet: an instance or, in a batch of one instance, a seed.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cvrptui.experiment.scoring import InstanceScores, Scoreboard, Totals, gap_percent
from cvrptui.problem.arrays import FloatArray
from cvrptui.report.analysis.statistics import Contest, contests, fewest_pairs, friedman_p, mean_ranks

_MOST_SOLVERS_ALL_PAIRS = 8  # with more, each is tested only against the one with the lowest mean gap
_LOST_TIE = 1e-7  # added to a gap: enough to lose a tie, and too little to show in any figure


class SolverStanding(NamedTuple):
    solver: str
    mean_rank: float
    solved: int  # blocks on which it has a counted run
    firsts: int  # blocks on which no solver did better


@dataclass(frozen=True)
class Ranking:
    unit: Literal["instance", "seed"]  # what a block is
    gaps: FloatArray  # a row for each block that every solver has run, and a column for each solver
    skipped: int  # the other blocks
    standings: list[SolverStanding]  # the best first; empty without any block
    contests: list[Contest]
    totals: Totals  # for the mean gaps
    reference: str | None = None  # the solver that the user chose to test each other against

    @property
    def blocks(self) -> int:
        return len(self.gaps)

    def test_for_any_difference(self) -> float | None:
        """Friedman's p, an approximation that needs several blocks. Two solvers have an exact test."""
        return friedman_p(self.gaps) if len(self.standings) > 2 and self.blocks >= fewest_pairs() else None

    def place(self, label: str) -> int:
        """By mean rank, from 1. Solvers with the same mean rank share a place."""
        ranks = {standing.solver: standing.mean_rank for standing in self.standings}
        return 1 + sum(rank < ranks[label] for rank in ranks.values())


def rank_solvers(scoreboard: Scoreboard, totals: Totals, reference: str | None = None) -> Ranking:
    """Ranks the solvers of `totals`, on its instances. With a `reference`, each is tested only against it."""
    instances = totals.instances
    solvers = [solver for solver in scoreboard.plan.solvers if solver.label in totals.solvers]
    by_seed = len(instances) == 1
    seeds = list(dict.fromkeys(seed for solver in solvers for seed in solver.seeds))
    gaps = {
        solver.label: _gaps_by_seed(instances[0], solver.label, seeds)
        if by_seed
        else [_gap_on_instance(scores, solver.label) for scores in instances]
        for solver in solvers
    }
    table = np.column_stack(list(gaps.values()))
    complete = table[~np.isnan(table).any(axis=1)]
    standings = _standings(list(gaps), complete) if len(complete) else []
    # Of two solvers with the same mean rank, the one that failed less is listed first.
    standings.sort(key=lambda standing: (standing.mean_rank, totals.solvers[standing.solver].failures))
    order = [standing.solver for standing in standings] or list(gaps)
    leader = next(iter(order_by_gap(totals)), order[0]) if len(order) > _MOST_SOLVERS_ALL_PAIRS else None
    reference = reference if reference in gaps else None  # it may not run on these instances
    tests = contests({label: gaps[label] for label in order}, against=reference or leader)
    skipped = len(table) - len(complete)
    return Ranking("seed" if by_seed else "instance", complete, skipped, standings, tests, totals, reference)


def order_by_gap(totals: Totals) -> dict[str, float]:
    """The solvers that have a mean gap, the lowest first. Without any BKS, gaps are to the best found."""
    solvers, with_bks = totals.solvers, bool(totals.common_with_bks)
    gaps = {label: gap for label, total in solvers.items() if (gap := total.main_gap) is not None}
    # A mean that is borrowed from a rival equals the rival's, but is the worse of the two. So is
    # an equal mean with more failures.
    order = sorted(
        gaps,
        key=lambda label: (round(gaps[label], 9), solvers[label].borrows(with_bks), solvers[label].failures),
    )
    return {label: gaps[label] for label in order}


def _gap_on_instance(scores: InstanceScores, label: str) -> float:
    """NaN where the solver has not run, and infinite where none of its runs is counted."""
    if label not in scores.tried_by:
        return math.nan
    score = scores.scores[label]
    return _worst_if_none(score.compared_gap) + score.ties_lost * _LOST_TIE


def _gaps_by_seed(scores: InstanceScores, label: str, seeds: list[int]) -> list[float]:
    """NaN for a seed that the solver has not run, and infinite for a run that is not counted."""
    gaps = {}
    if score := scores.scores.get(label):
        for row in score.tried:
            gaps[row.seed] = _worst_if_none(gap_percent(score.costs_by_seed.get(row.seed), score.target))
    return [gaps.get(seed, math.nan) for seed in seeds]


def _worst_if_none(gap: float | None) -> float:
    return math.inf if gap is None else gap


def _standings(labels: list[str], gaps: FloatArray) -> list[SolverStanding]:
    """`gaps` has a row for each block and a column for each solver."""
    solved = np.isfinite(gaps)
    first = solved & (gaps <= gaps.min(axis=1, keepdims=True) + 1e-9)
    return list(
        map(SolverStanding, labels, mean_ranks(gaps), solved.sum(axis=0).tolist(), first.sum(axis=0).tolist())
    )
