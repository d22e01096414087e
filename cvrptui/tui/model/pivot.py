"""Arranges a batch's scores as instances × solvers, or instances × generators.

Every figure comes from `experiment.scoring`, so it is the one that the report shows.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, Run
from cvrptui.experiment.results import BAD
from cvrptui.experiment.scoring import InstanceScores, Score, Scoreboard, Totals, at_end_of_walk
from cvrptui.tui.model.run_list import whole_set_gaps
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch


@dataclass(frozen=True)
class PivotCell:
    """One solver's mean over its seeds. Until one of them has ended, it shows a run in progress.

    In the row of a data set, it is the mean over the set's instances.
    """

    entry: RunEntry | None  # the run to preview and open: one in progress, or else the best
    cost: float | None
    gap: float | None
    comparable: bool
    best: bool  # the lowest of its row
    running: bool
    incomplete: bool  # some planned runs are not in the mean
    failed: bool  # some run ended badly
    certified_gap: float | None = None
    optimal: bool = False


@dataclass(frozen=True)
class TotalCell:
    """One solver's figure over all instances: a gap, or a number of runs. A solver set apart has neither."""

    gap: float | None = None
    runs: int | None = None
    borrowed: bool = False  # whether a rival's mean enters the gap
    certified: bool = False  # whether the gap is a certified one
    optimal: bool = False


@dataclass(frozen=True)
class PivotRow:
    name: str
    bks: float | None
    cells: dict[str, PivotCell | TotalCell]  # by column
    lower_bound: float | None = None
    data_set: str | None = None  # set if the row stands for all instances of a data set
    index: int = -1  # the instance's place in the data set that is open


@dataclass(frozen=True)
class Pivot:
    columns: list[str] = field(default_factory=list)
    rows: list[PivotRow] = field(default_factory=list)
    totals: list[PivotRow] = field(default_factory=list)
    mean_gaps: dict[str, float] = field(default_factory=dict)  # by solver's label, as in `totals`
    walked: bool = False  # whether the figures are those at the end of a tree walk
    data_set: str | None = None  # set if the rows are the instances of this data set
    has_gaps: bool = False  # whether some instance has a BKS
    has_bounds: bool = False


def build_pivot(tracked: TrackedBatch, by_generator: bool = False, data_set: str | None = None) -> Pivot:
    """By generator it shows what the PRNG table does: where the tree walk ended, if the method has one.

    A data set is one row, unless it is `data_set`. Then its instances are the rows, and there are no others.
    """
    plan = tracked.batch.plan
    groups = _group_solvers(plan, by_generator)
    if not groups:
        return Pivot()
    with tracked.scoreboard() as board:
        walked = by_generator and any(row.walk_cost is not None for row in tracked.batch.rows.values())
        if walked:
            board = Scoreboard(plan, map(at_end_of_walk, tracked.batch.rows.values()))
        names = board.data_set_members.get(data_set) if data_set else None
        instances = board.instances() if names is None else list(map(board.instance, names))
        rows = _RowMaker(tracked, board, groups).make_rows(instances, fold_data_sets=names is None)
        totals = {suffix: board.totals(list(columns), names) for suffix, columns in groups.items()}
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
        walked=walked,
        data_set=data_set,
        has_gaps=any(scores.bks for scores in instances),
        has_bounds=bool(tracked.batch.bounds) and any(map(_has_certified_gap, rows)),
    )


def _has_certified_gap(row: PivotRow) -> bool:
    return any(isinstance(cell, PivotCell) and cell.certified_gap is not None for cell in row.cells.values())


class _RowMaker:
    def __init__(self, tracked: TrackedBatch, board: Scoreboard, groups: dict[str, dict[str, str]]) -> None:
        self._tracked, self._board, self._groups = tracked, board, groups
        self._solvers = {solver.label: solver for solver in board.plan.solvers}
        self._running = {
            (name, entry.run.solver.label): entry
            for entry in tracked.running
            for name in (entry.run.instance.name, entry.run.instance.data_set)
        }

    def make_rows(self, instances: list[InstanceScores], fold_data_sets: bool) -> list[PivotRow]:
        members = self._board.data_set_members if fold_data_sets else {}
        rows = []
        for scores in instances:
            data_set = scores.instance.data_set
            if data_set is None or data_set not in members:
                rows += [self._instance_row(scores, suffix) for suffix in self._groups]
            elif scores.instance.name == members[data_set][0]:
                rows += [self._data_set_row(data_set, suffix) for suffix in self._groups]
        return [row for row in rows if row.cells]

    def _instance_row(self, scores: InstanceScores, suffix: str) -> PivotRow:
        instance, columns = scores.instance, self._groups[suffix]
        leaders = scores.leaders(among=columns)
        cells: dict[str, PivotCell | TotalCell] = {}
        for label, column in columns.items():
            if score := scores.scores.get(label):
                live = self._running.get((instance.name, label))
                entry = live or self._best_entry(instance, label, score)
                cells[column] = _make_cell(score, entry, label in leaders, running=live is not None)
        index = -1 if instance.index is None else instance.index
        return PivotRow(instance.name + suffix, scores.bks, cells, scores.lower_bound, index=index)

    def _data_set_row(self, name: str, suffix: str) -> PivotRow:
        columns = self._groups[suffix]
        totals = self._board.totals(list(columns), self._board.data_set_members[name])
        costs = {label: total.mean_cost for label, total in totals.solvers.items()}
        known = [cost for cost in costs.values() if cost is not None]
        cells: dict[str, PivotCell | TotalCell] = {}
        for label, total in totals.solvers.items():
            live, gaps = self._running.get((name, label)), whole_set_gaps(total)
            first = next(scores for scores in totals.instances if label in scores.scores)
            cells[columns[label]] = PivotCell(
                live or self._best_entry(first.instance, label, first.scores[label]),
                costs[label],
                gaps.gap,
                comparable=True,
                best=len(known) > 1 and costs[label] == min(known),
                # Runs on a data set may be too short for any to be seen in progress.
                running=self._tracked.state == "running" and total.uncounted["missing"] > 0,
                incomplete=total.counted < total.runs or len(total.compared) < len(total.scores),
                failed=total.failures > 0,
                certified_gap=gaps.certified_gap,
                optimal=gaps.optimal,
            )
        return PivotRow(name + suffix, None, cells, data_set=name)

    def _best_entry(self, instance: PlannedInstance, label: str, score: Score) -> RunEntry | None:
        seed = score.best_run.seed if score.best_run else score.seeds[0]
        return self._tracked.entry(Run(instance, self._solvers[label], seed).key)


def compares_generators(plan: Plan) -> bool:
    return bool(_group_solvers(plan, by_generator=True))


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
    compared = {suffix: columns for suffix, columns in groups.items() if len(columns) > 1}
    return {"": compared.popitem()[1]} if len(compared) == 1 else compared


def _make_cell(score: Score, entry: RunEntry | None, best: bool, running: bool) -> PivotCell:
    cost, gap, comparable = score.mean_cost, score.gap, score.comparable
    if cost is None and running and entry:
        cost, gap, comparable = entry.row.cost, entry.row.gap, entry.row.comparable
    incomplete = len(score.shown) < len(score.seeds)
    failed = any(row.status in BAD for row in score.ended)
    return PivotCell(
        entry, cost, gap, comparable, best, running, incomplete, failed, score.certified_gap, score.optimal
    )


def _make_total_rows(totals: Totals, columns: dict[str, str], suffix: str) -> list[PivotRow]:
    """The means, each with the number of instances behind it, and the runs that they leave out."""
    solvers = {columns[label]: total for label, total in totals.solvers.items()}
    with_bks = len(totals.common_with_bks)
    rows: dict[str, dict[str, PivotCell | TotalCell]] = {}
    if with_bks and len(totals.instances) > 1:
        rows[f"Mean of {with_bks:,}"] = {
            column: TotalCell(total.mean_gap, borrowed=total.borrows()) for column, total in solvers.items()
        }
    if (without_bks := len(totals.common) - with_bks) and len(solvers) > 1:
        rows[f"To best, {without_bks:,}"] = {
            column: TotalCell(total.mean_gap_to_best_found, borrowed=total.borrows(with_bks=False))
            for column, total in solvers.items()
        }
    if totals.common_with_bound and len(totals.instances) > 1:
        rows[f"Certified {len(totals.common_with_bound):,}"] = {
            column: TotalCell(
                total.mean_certified_gap,
                borrowed=any(score.borrowed for score in total.certified),
                certified=True,
                optimal=total.all_optimal,
            )
            for column, total in solvers.items()
        }
    uncounted = {column: total.uncounted for column, total in solvers.items()}
    too_few = Counter(columns.get(row.solver) for each in totals.instances for row in each.serving_too_few)
    uncounted = {
        "Failed": {column: sum(runs[cause] for cause in BAD) for column, runs in uncounted.items()},
        "Off fleet": {column: runs["non_comparable"] - too_few[column] for column, runs in uncounted.items()},
        "Fewer stops": {column: too_few[column] for column in solvers},
    }
    for name, counts in uncounted.items():
        if any(counts.values()):
            rows[name] = {column: TotalCell(runs=count) for column, count in counts.items()}
    return [PivotRow(name + suffix, None, cells) for name, cells in rows.items()]
