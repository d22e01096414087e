"""Arranges a batch's scores as instances × solvers, or instances × generators.

Every figure comes from `experiment.scoring`, so it is the one that the report shows.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.results import BAD
from cvrptui.experiment.scoring import InstanceScores, Score, Scoreboard, Totals, at_end_of_walk
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch


@dataclass(frozen=True)
class PivotCell:
    """One solver's mean over its seeds. Until one of them has ended, it shows a run in progress."""

    entry: RunEntry | None  # the run to preview and open: one in progress, or else the best
    cost: float | None
    gap: float | None
    comparable: bool
    best: bool  # the lowest of its row
    running: bool
    incomplete: bool  # some planned runs are not in the mean
    failed: bool  # some run ended badly


@dataclass(frozen=True)
class TotalCell:
    """One solver's figure over all instances: a gap, or a number of runs. A solver set apart has neither."""

    gap: float | None = None
    runs: int | None = None
    borrowed: bool = False  # whether a rival's mean enters the gap


@dataclass(frozen=True)
class PivotRow:
    name: str
    bks: float | None
    cells: dict[str, PivotCell | TotalCell]  # by column


@dataclass(frozen=True)
class Pivot:
    columns: list[str] = field(default_factory=list)
    rows: list[PivotRow] = field(default_factory=list)
    totals: list[PivotRow] = field(default_factory=list)
    mean_gaps: dict[str, float] = field(default_factory=dict)  # by solver's label, as in `totals`
    walked: bool = False  # whether the figures are those at the end of a tree walk


def build_pivot(tracked: TrackedBatch, by_generator: bool = False) -> Pivot:
    """By generator it shows what the PRNG table does: where the tree walk ended, if the method has one."""
    plan, ended = tracked.batch.plan, list(tracked.batch.rows.values())
    board = Scoreboard(plan, map(at_end_of_walk, ended) if by_generator else ended)
    groups = _group_solvers(plan, by_generator)
    running = {(entry.run.instance.name, entry.run.solver.label): entry for entry in tracked.running}
    solvers = {solver.label: solver for solver in plan.solvers}

    def make_cell(scores: InstanceScores, label: str, best: bool) -> PivotCell:
        score, live = scores.scores[label], running.get((scores.instance.name, label))
        seed = score.best_run.seed if score.best_run else score.seeds[0]
        entry = live or tracked.entry(Run(scores.instance, solvers[label], seed).key)
        return _make_cell(score, entry, best, running=live is not None)

    rows = []
    for scores in board.instances():
        for suffix, columns in groups.items():
            leaders = scores.leaders(among=columns)
            cells: dict[str, PivotCell | TotalCell] = {
                column: make_cell(scores, label, label in leaders)
                for label, column in columns.items()
                if label in scores.scores
            }
            if cells:
                rows.append(PivotRow(scores.instance.name + suffix, scores.bks, cells))
    totals = {suffix: board.totals(list(columns)) for suffix, columns in groups.items()}
    return Pivot(
        columns=list(dict.fromkeys(column for columns in groups.values() for column in columns.values())),
        rows=rows,
        totals=[row for suffix in groups for row in _make_total_rows(totals[suffix], groups[suffix], suffix)],
        mean_gaps={
            label: total.mean_gap
            for group in totals.values()
            for label, total in group.solvers.items()
            if total.mean_gap is not None
        },
        walked=by_generator and any(row.walk_cost is not None for row in ended),
    )


def _group_solvers(plan: Plan, by_generator: bool) -> dict[str, dict[str, str]]:
    """The solvers that share rows, under the text that those rows add to their names.

    Each group maps its solvers' labels to their columns.
    """
    if not by_generator:
        return {"": {solver.label: solver.label for solver in plan.solvers}}
    groups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for solver in plan.solvers:
        if solver.prng is not None:
            groups[f" {solver.variant}"][solver.label] = solver.prng
    return {"": groups.popitem()[1]} if len(groups) == 1 else groups


def _make_cell(score: Score, entry: RunEntry | None, best: bool, running: bool) -> PivotCell:
    cost, gap, comparable = score.mean_cost, score.gap, score.comparable
    if cost is None and running and entry:
        cost, gap, comparable = entry.row.cost, entry.row.gap, entry.row.comparable
    incomplete = len(score.shown) < len(score.seeds)
    failed = any(score.left_out[status] for status in BAD)
    return PivotCell(entry, cost, gap, comparable, best, running, incomplete, failed)


def _make_total_rows(totals: Totals, columns: dict[str, str], suffix: str) -> list[PivotRow]:
    """The means, each with the number of instances behind it, and the runs that they leave out."""
    solvers = {columns[label]: total for label, total in totals.solvers.items()}
    with_bks = len(totals.common_with_bks)
    rows: dict[str, dict[str, PivotCell | TotalCell]] = {}
    if with_bks and len(totals.instances) > 1:
        rows[f"Mean of {with_bks}"] = {
            column: TotalCell(total.mean_gap, borrowed=total.borrows()) for column, total in solvers.items()
        }
    if (without_bks := len(totals.common) - with_bks) and len(solvers) > 1:
        rows[f"To best, {without_bks}"] = {
            column: TotalCell(total.mean_gap_to_best_found, borrowed=total.borrows(with_bks=False))
            for column, total in solvers.items()
        }
    left_out = {column: total.left_out for column, total in solvers.items()}
    for name, causes in (("Failed", BAD), ("Off fleet", ("non_comparable",))):
        counts = {column: sum(runs[cause] for cause in causes) for column, runs in left_out.items()}
        if any(counts.values()):
            rows[name] = {column: TotalCell(runs=count) for column, count in counts.items()}
    return [PivotRow(name + suffix, None, cells) for name, cells in rows.items()]
