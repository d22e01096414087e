"""Two batches, run by run: what changed, and how sure that is."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedSolver
from cvrptui.experiment.results import BAD, RunRow
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted
from cvrptui.report.analysis.statistics import Contest, corrected, fewest_pairs, paired_test


class Pair(NamedTuple):
    """Runs on the same data, under the same conventions, with the same seed."""

    old: RunRow
    new: RunRow

    @property
    def scores(self) -> tuple[float, float]:
        """The new and the old cost, in percent above the old. A run that is not counted scores infinity."""
        old, new = counted_cost(self.old), counted_cost(self.new)
        if old is None or new is None:
            return math.inf if new is None else 0.0, math.inf if old is None else 0.0
        return 100 * (new / old - 1) if old else (math.inf if new else 0.0), 0.0

    @property
    def broke(self) -> bool:
        return self.new.status in BAD and self.old.status not in BAD


@dataclass(frozen=True)
class SolverChange:
    old: PlannedSolver
    new: PlannedSolver
    pairs: list[Pair]
    contest: Contest  # the new runs against the old

    @property
    def name(self) -> str:
        return self.new.label if self.new.label == self.old.label else f"{self.old.label} to {self.new.label}"

    @property
    def time_ratio(self) -> float | None:
        ratios = [new.seconds / old.seconds for old, new in self.pairs if old.seconds]
        return median(ratios) if ratios else None


@dataclass(frozen=True)
class Comparison:
    old: Batch
    new: Batch
    changes: list[SolverChange]

    def regressions(self, tolerance: float = 0.0) -> list[str]:
        """One sentence for each. What cannot be judged counts as one, so that a failure never passes.

        A mean rise in cost of less than `tolerance` percent is let through.
        """
        found = []
        if unended := self.new.plan.run_count - len(self.new.rows):
            found.append(f"the new batch is incomplete, by {counted(unended, 'run')}")
        for change in self.changes:
            if broken := [pair.new for pair in change.pairs if pair.broke]:
                found.append(
                    f"{change.name}: {counted(len(broken), 'run')} no longer ended well, such as "
                    f"{broken[0].instance}, seed {broken[0].seed} ({broken[0].status})"
                )
            elif reason := self._rise_in_cost(change, tolerance):
                found.append(f"{change.name}: {reason}")
        return found

    def _rise_in_cost(self, change: SolverChange, tolerance: float) -> str | None:
        contest, test = change.contest, change.contest.test
        lost_a_value = any(new == math.inf != old for new, old in (pair.scores for pair in change.pairs))
        if tolerance and test.difference.mean < tolerance and not lost_a_value:
            return None
        worse = f"worse in {test.losses} of {counted(test.pairs, 'run')}"
        if contest.winner == contest.second:
            return f"significantly {worse} (p = {contest.p_holm:.2g})"
        if test.losses and not contest.enough_data:
            return f"{worse}, and it takes {fewest_pairs(len(self.changes))} to judge that. Add seeds"
        return None


def compare_batches(old: Batch, new: Batch) -> Comparison:
    old_runs, new_runs = _by_solver(old), _by_solver(new)
    matched = []
    for before, after in _matching_solvers(old.plan.solvers, new.plan.solvers):
        earlier = old_runs[before.label]
        pairs = [Pair(earlier[key], row) for key, row in new_runs[after.label].items() if key in earlier]
        matched += [(before, after, pairs)] if pairs else []
    if not matched:
        raise InputError(
            f"{old.folder} and {new.folder} have no run in common. Runs are paired by their solver's label, "
            "their instance's name and data, the rounding, the fleet and the seed."
        )
    tests = [
        ("new", "old", paired_test(*zip(*(p.scores for p in pairs), strict=True))) for *_, pairs in matched
    ]
    changes = [
        SolverChange(*match, contest) for match, contest in zip(matched, corrected(tests), strict=True)
    ]
    return Comparison(old, new, changes)


def counted_cost(row: RunRow) -> float | None:
    return row.cost if row.status == "ok" and row.comparable else None


def _by_solver(batch: Batch) -> dict[str, dict[tuple[str, int], RunRow]]:
    rows: dict[str, dict[tuple[str, int], RunRow]] = defaultdict(dict)
    for run, row in batch.ended_runs():
        rows[run.solver.label][run.instance.id, run.seed] = row
    return rows


def _matching_solvers(
    old: list[PlannedSolver], new: list[PlannedSolver]
) -> list[tuple[PlannedSolver, PlannedSolver]]:
    """By label, or else by settings. Two batches of one solver each are paired whatever it is."""
    if len(old) == len(new) == 1:
        return [(old[0], new[0])]
    by_label, new_labels = {solver.label: solver for solver in old}, {solver.label for solver in new}
    by_settings = {solver.id: solver for solver in old if solver.label not in new_labels}
    return [(match, s) for s in new if (match := by_label.get(s.label) or by_settings.get(s.id))]
