"""A new batch against a baseline, run by run: what changed, how sure that is, and what is a regression."""

import math
from dataclasses import dataclass
from statistics import median

from cvrptui.experiment.plan.planned import PlannedSolver
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted
from cvrptui.report.analysis.baseline_pairs import Pair, pair_runs
from cvrptui.report.analysis.statistics import ALPHA, Contest, fewest_pairs, holm_by_direction, paired_test

_NOISE = 1e-9  # a mean rise of fewer percent than this is none
_ONE_SIDED_RATIO = 10  # a change is one-sided if its losses are more than this many times its gains
_LARGEST_CHANGE = 100.0  # in percent: the most that one pair adds to the losses or to the gains


@dataclass(frozen=True)
class SolverChange:
    old: PlannedSolver
    new: PlannedSolver
    pairs: list[Pair]
    contest: Contest  # "new" against "old"

    @property
    def name(self) -> str:
        return self.new.label if self.new.label == self.old.label else f"{self.old.label} to {self.new.label}"

    @property
    def verdict(self) -> str:
        """What the new runs are, compared with the old ones."""
        contest = self.contest
        if any(pair.newly_failing for pair in self.pairs):
            return "failing"
        if contest.winner == "old":
            return "worse"
        if contest.enough_data and self.is_one_sidedly_worse:
            return "worse on average"
        if contest.winner == "new":
            return "better"
        if contest.test.ties == contest.test.pairs:
            return "the same"
        return "not shown to differ" if contest.enough_data else "too little data"

    @property
    def mean_rise(self) -> float:
        """The mean rise in cost, in percent.

        It is infinite if a run stopped counting. A change in the total of stops left out, or else of routes
        where the fewest come first, outweighs any change in cost, and makes it infinite in that direction.
        """
        if any(pair.counted == (True, False) for pair in self.pairs):
            return math.inf
        added = [pair.added for pair in self.pairs]
        if change := sum(tier.left_out for tier in added) or sum(tier.routes for tier in added):
            return math.copysign(math.inf, change)
        if any(pair.old.cost == 0 != pair.new.cost and all(pair.counted) for pair in self.pairs):
            return math.inf  # no percentage measures a rise from zero
        mean = self.contest.test.difference.mean
        return 0.0 if math.isnan(mean) else mean

    @property
    def is_one_sidedly_worse(self) -> bool:
        """Whether the new runs are worse on average, and lose far more than they gain.

        The test misses such a change if most pairs are equal, because it looks at ranks and not at sizes.
        A run that stops or starts counting makes the largest change, so a worse run can only add to this.
        """
        changes = [new - old for new, old in (pair.scores for pair in self.pairs if any(pair.counted))]
        losses = math.fsum(min(change, _LARGEST_CHANGE) for change in changes if change > 0)
        gains = math.fsum(min(-change, _LARGEST_CHANGE) for change in changes if change < 0)
        return self.mean_rise > _NOISE and losses > _ONE_SIDED_RATIO * gains

    @property
    def time_ratio(self) -> float | None:
        times = ((pair.new.seconds, pair.old.seconds) for pair in self.pairs)
        ratios = [new / old for new, old in times if old and new is not None]
        return median(ratios) if ratios else None


@dataclass(frozen=True)
class Changes:
    old: Batch
    new: Batch
    solvers: list[SolverChange]
    missing: list[str]  # a phrase for each solver, instance or seed that only the old batch has

    def regressions(self, tolerance: float = 0.0, allow_missing: bool = False) -> list[str]:
        """A sentence for each. A mean rise in cost of less than `tolerance` percent is let through."""
        found = []
        if unended := self.new.plan.run_count - len(self.new.rows):
            found.append(f"the new batch is incomplete, by {counted(unended, 'run')}")
        if not allow_missing:
            found += (
                f"the new batch lacks {what}. If that is meant, add --allow-missing" for what in self.missing
            )
        for change in self.solvers:
            if reason := _new_failures(change) or self._rise_in_cost(change, tolerance):
                found.append(f"{change.name}: {reason}")
        return found

    def _rise_in_cost(self, change: SolverChange, tolerance: float) -> str | None:
        contest, test, rise = change.contest, change.contest.test, change.mean_rise
        if tolerance and rise < tolerance:
            return None
        worse = f"worse in {test.losses} of {counted(test.pairs, 'run')}"
        if contest.winner == "old":
            return f"significantly {worse} (p = {contest.p_holm:.2g})"
        if rise > _NOISE and not contest.enough_data:
            return f"{worse}, and it takes {fewest_pairs(len(self.solvers))} to judge that. Add seeds"
        if change.is_one_sidedly_worse:
            gains = f"lost over {_ONE_SIDED_RATIO} times what the others gained"
            return f"{worse}, which {gains}" if test.wins else f"{worse}, and better in none"
        return None


def find_changes(old: Batch, new: Batch) -> Changes:
    matched, missing = pair_runs(old, new)
    if not matched:
        lacks = f" The new batch lacks {'; '.join(missing)}." if missing else ""
        raise InputError(
            f"{old.folder} and {new.folder} have no run in common.{lacks} Runs are paired by their solver's "
            "label, their instance's name and data, the rounding, the fleet and the seed."
        )
    tests = []
    for match in matched:
        new_scores, old_scores = zip(*(pair.scores for pair in match.pairs), strict=True)
        tests.append(paired_test(new_scores, old_scores, monotone=True))
    needed = fewest_pairs(len(tests))
    changes = [
        SolverChange(*match, Contest("new", "old", test, p, p <= ALPHA or test.pairs >= needed))
        for match, test, p in zip(matched, tests, holm_by_direction(tests), strict=True)
    ]
    return Changes(old, new, changes, missing)


def _new_failures(change: SolverChange) -> str | None:
    failing = [pair.new for pair in change.pairs if pair.newly_failing]
    if not failing:
        return None
    return (
        f"{counted(len(failing), 'run')} no longer ended well, such as "
        f"{failing[0].instance}, seed {failing[0].seed} ({failing[0].status})"
    )
