"""Solver against solver: ranks, and paired tests."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from cvrptui.experiment.plan.planned import Plan
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.text import counted
from cvrptui.report.analysis.statistics import ALPHA, Contest, contests, fewest_pairs, friedman
from cvrptui.report.render.table import Column, Row, Strong, Table
from cvrptui.report.tables.cells import fixed, marked, p_cell

_MOST_SOLVERS_ALL_PAIRS = 8  # beyond this, each meets only the leader
_LAST_NOTE = "Where a solver has no counted run, it ranks last and loses."


class Standing(NamedTuple):
    solver: str
    mean_rank: float
    mean_gap: float | None  # over the blocks on which it has a counted run
    solved: int  # the number of those
    firsts: int  # blocks on which no solver did better


@dataclass(frozen=True)
class Ranking:
    unit: Literal["instance", "seed"]  # what a block is: seeds serve where there is only one instance
    blocks: int  # those that every solver has run
    skipped: int  # the other blocks
    standings: list[Standing]  # the best first; empty without any block
    friedman_p: float | None
    contests: list[Contest]


def block_gaps(plan: Plan, runs: pl.DataFrame) -> tuple[Literal["instance", "seed"], dict[str, FloatArray]]:
    """Each solver's mean gap on each block: infinite without a counted run, and NaN where it has not run."""
    unit: Literal["instance", "seed"] = "seed" if len(plan.instances) == 1 else "instance"
    gap = pl.col("target_gap").filter("counted").mean().fill_null(math.inf)
    # A cancelled run says nothing about its solver.
    means = runs.filter(pl.col("status") != "cancelled").group_by(unit, "solver").agg(gap)
    seeds = dict.fromkeys(seed for solver in plan.solvers for seed in solver.seeds)
    blocks = list(seeds) if unit == "seed" else [instance.name for instance in plan.instances]
    places = {block: place for place, block in enumerate(blocks)}
    gaps = {solver.label: np.full(len(blocks), math.nan) for solver in plan.solvers}
    for block, solver, value in means.iter_rows():
        gaps[solver][places[block]] = value
    return unit, gaps


def rank_solvers(plan: Plan, runs: pl.DataFrame) -> Ranking:
    """From scored runs."""
    unit, gaps = block_gaps(plan, runs)
    scores = np.column_stack(list(gaps.values()))
    complete = scores[~np.isnan(scores).any(axis=1)]
    standings, p = _standings(list(gaps), complete) if len(complete) else ([], None)
    order = [standing.solver for standing in standings] or list(gaps)
    if len(order) > _MOST_SOLVERS_ALL_PAIRS:
        tests = contests({solver: gaps[solver] for solver in order}, against=order[0])
    else:
        tests = contests({solver: gaps[solver] for solver in order})
    return Ranking(unit, len(complete), len(scores) - len(complete), standings, p, tests)


def _standings(solvers: list[str], scores: FloatArray) -> tuple[list[Standing], float | None]:
    test, finite = friedman(scores), np.isfinite(scores)
    firsts = (finite & (scores <= scores.min(axis=1, keepdims=True) + 1e-9)).sum(axis=0)
    standings = [
        Standing(
            solver, rank, float(own[solved].mean()) if solved.any() else None, int(solved.sum()), int(won)
        )
        for solver, rank, own, solved, won in zip(
            solvers, test.mean_ranks, scores.T, finite.T, firsts, strict=True
        )
    ]
    # Friedman's p is an approximation that needs some blocks, and two solvers have an exact test.
    testable = len(solvers) > 2 and len(scores) >= fewest_pairs()
    return sorted(standings, key=lambda standing: standing.mean_rank), test.p if testable else None


def ranking_table(ranking: Ranking) -> Table:
    blocks, unit = ranking.blocks, ranking.unit
    rows: list[Row] = [
        [
            standing.solver,
            fixed(standing.mean_rank),
            marked(fixed(standing.mean_gap, 3), standing.solved == blocks),
            str(standing.firsts),
            f"{standing.solved}/{blocks}",
        ]
        for standing in ranking.standings
    ]
    notes = [f"Ranks are by mean gap on each {unit}, and 1 is the best. Firsts include ties."]
    if ranking.skipped:
        notes.append(f"Left out: {counted(ranking.skipped, unit)} that not every solver has run.")
    if any(standing.solved < blocks for standing in ranking.standings):
        notes.append(f"{_LAST_NOTE} Its mean gap over the rest is in brackets.")
    if ranking.friedman_p is not None:
        verdict = "the solvers differ" if ranking.friedman_p <= ALPHA else "no difference is shown"
        notes.append(f"Friedman's test gives a p of {p_cell(ranking.friedman_p)}: {verdict}.")
    elif len(ranking.standings) > 2:
        notes.append(f"Too little data for Friedman's test, which needs {counted(fewest_pairs(), unit)}.")
    columns = [
        Column("Solver", False),
        *map(Column, ("Mean rank", "Gap %", "Firsts", f"{unit.capitalize()}s")),
    ]
    return Table(f"Ranking over {counted(blocks, unit)}", columns, rows, notes)


def contests_table(ranking: Ranking) -> Table:
    rows: list[Row] = [
        [contest.first, contest.second, *contest_cells(contest), _verdict(contest)]
        for contest in ranking.contests
    ]
    notes = [
        f"W/T/L: A's wins, ties and losses by {ranking.unit}. A-B: the mean difference in gap, with its 95% "
        "interval. p: Wilcoxon's signed-rank test, two-sided, with Holm's correction."
    ]
    if not all(contest.enough_data for contest in ranking.contests):
        needed = counted(fewest_pairs(len(ranking.contests)), ranking.unit)
        notes.append(f"Too little data: with fewer than {needed}, even winning them all would prove nothing.")
    headings = ("W/T/L", "A-B", "95% interval", "p")
    columns = [Column("A", False), Column("B", False), *map(Column, headings), Column("Better", False)]
    return Table("Solver against solver", columns, rows, notes, keys=2, grouped=1)


def contest_cells(contest: Contest) -> Row:
    """Wins, ties and losses; the mean difference; its interval; and the corrected p."""
    test, (mean, low, high) = contest.test, contest.test.difference
    return [
        f"{test.wins}/{test.ties}/{test.losses}",
        None if math.isnan(mean) else fixed(mean, 3),
        f"{fixed(low)} to {fixed(high)}" if math.isfinite(low) else None,
        p_cell(contest.p_holm) if contest.enough_data else None,
    ]


def _verdict(contest: Contest) -> str:
    if contest.winner is not None:
        return Strong("A" if contest.winner == contest.first else "B")
    return "not shown" if contest.enough_data else "too little data"
