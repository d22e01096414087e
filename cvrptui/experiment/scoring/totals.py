"""Means over instances. Each instance weighs the same, however many of its runs are counted."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.scoring.counting import gap_percent
from cvrptui.experiment.scoring.instances import InstanceScores
from cvrptui.experiment.scoring.score import UNCOUNTED, Score, mean_of, mean_of_all


@dataclass(frozen=True)
class SolverTotal:
    """A solver's means are over the instances that it is compared on. Its counts are of all its runs."""

    scores: Sequence[Score]  # on every instance that the grid runs it on
    compared: Sequence[Score]  # on the common instances; empty if the solver is set apart
    gaps: Sequence[float]  # on the common instances that have a BKS
    gaps_to_best_found: Sequence[float]  # on the common instances that have none
    certified: Sequence[Score]  # on the common instances on which every solver has a certified gap

    @cached_property
    def mean_gap(self) -> float | None:
        return mean_of(self.gaps)

    @cached_property
    def mean_gap_to_best_found(self) -> float | None:
        return mean_of(self.gaps_to_best_found)

    @property
    def main_gaps(self) -> Sequence[float]:
        """For a single figure: the gaps to the BKS or, only without any, those to the best cost found."""
        return self.gaps or self.gaps_to_best_found

    @property
    def main_gap(self) -> float | None:
        return mean_of(self.main_gaps)

    @property
    def main_gap_of_best_runs(self) -> float | None:
        """As `main_gap`, with the best run on each instance in place of the mean."""
        scores = [score for score in self.compared if score.bks is not None] or self.compared
        return mean_of(gap_percent(score.best_cost, score.target) for score in scores)

    @property
    def mean_cost(self) -> float | None:
        """It means something only where the instances are alike, as those of a data set are."""
        return mean_of(score.compared_cost for score in self.compared)

    @property
    def mean_certified_gap(self) -> float | None:
        return mean_of(score.compared_certified_gap for score in self.certified)

    @property
    def all_optimal(self) -> bool:
        """Whether every run behind the mean certified gap is proven optimal."""
        return bool(self.certified) and all(s.optimal and not s.borrowed for s in self.certified)

    @property
    def total_seconds(self) -> float | None:
        """The time that one seed takes on all the instances, with the runs that failed. None if unknown."""
        means = [mean_of_all([row.seconds for row in score.ended]) for score in self.scores if score.ended]
        return None if not means or None in means else math.fsum(filter(None, means))

    @property
    def time_is_stated(self) -> bool:
        """Whether its times are the user's word, as those of saved solutions are."""
        return any(row.timing == "stated" for score in self.scores for row in score.ended)

    @property
    def runs(self) -> int:
        return sum(len(score.seeds) for score in self.scores)

    @cached_property
    def counted(self) -> int:
        return sum(len(score.counted) for score in self.scores)

    @cached_property
    def failures(self) -> int:
        return sum(ended_badly(row) for score in self.scores for row in score.ended)

    @property
    def hits(self) -> int:
        return sum(score.hits for score in self.scores)

    @property
    def uncounted(self) -> dict[str, int]:
        lacking = [score.uncounted for score in self.scores if len(score.counted) < len(score.seeds)]
        return {cause: sum(causes[cause] for causes in lacking) for cause in UNCOUNTED}

    def borrows(self, with_bks: bool = True) -> bool:
        """Whether a rival's mean enters the mean gap or, without a BKS, the gap to the best cost found."""
        return any(score.borrowed for score in self.compared if (score.bks is not None) == with_bks)

    def mean(self, figure: Callable[[RunRow], float | None]) -> float | None:
        """The mean of any figure of a run, such as its time. None unless every common instance has it."""
        return mean_of_all([score.mean(figure) for score in self.compared])


@dataclass(frozen=True)
class Totals:
    """Some solvers, compared on the instances that they have in common."""

    instances: Sequence[InstanceScores]  # all that any of the solvers runs on
    common: Sequence[InstanceScores]  # those on which every compared solver has a counted run
    solvers: Mapping[str, SolverTotal]  # by label, those that are set apart included
    common_with_bound: Sequence[InstanceScores] = ()  # those behind the mean certified gap

    @property
    def set_apart(self) -> list[str]:
        """The solvers that have no means, because with them no instance would be common to all."""
        return [label for label, total in self.solvers.items() if not total.compared]

    @cached_property
    def common_with_bks(self) -> list[InstanceScores]:
        """The instances behind the mean gap."""
        return [instance for instance in self.common if instance.bks is not None]

    @property
    def mean_gap(self) -> float | None:
        """The mean of the solvers' mean gaps."""
        return mean_of(total.mean_gap for total in self.solvers.values())


def largest_comparable_group(solvers_by_instance: Iterable[frozenset[str]]) -> frozenset[str]:
    """The most solvers that have an instance in common, given the solvers that each instance has.

    Of equally large groups, the one with more instances wins. If that leaves several, only the solvers that
    are in all of them are taken, so that neither labels nor order decide.
    """
    groups = Counter(solvers_by_instance)
    best = max(((len(group), count) for group, count in groups.items()), default=None)
    winners = [group for group, count in groups.items() if (len(group), count) == best]
    return frozenset.intersection(*winners) if winners else frozenset()


def total_scores(instances: Iterable[InstanceScores], labels: Sequence[str]) -> Totals:
    wanted = frozenset(labels)
    instances = [instance for instance in instances if not wanted.isdisjoint(instance.scores)]
    group = largest_comparable_group(instance.solved_by & wanted for instance in instances)
    common = [instance for instance in instances if group and group <= instance.solved_by]
    # Where the best cost found is zero, a higher one has no gap.
    with_gaps = [i for i in common if all(i.scores[label].compared_gap is not None for label in group)]
    bounded = [i for i in common if all(i.scores[label].certified_gap is not None for label in group)]
    totals = {}
    for label in labels:
        if scores := [instance.scores[label] for instance in instances if label in instance.scores]:
            gaps = [(i.bks, i.scores[label].compared_gap or 0.0) for i in with_gaps] if label in group else []
            totals[label] = SolverTotal(
                scores,
                compared=[instance.scores[label] for instance in common] if label in group else [],
                gaps=[gap for bks, gap in gaps if bks is not None],
                gaps_to_best_found=[gap for bks, gap in gaps if bks is None],
                certified=[instance.scores[label] for instance in bounded] if label in group else [],
            )
    return Totals(instances, common, totals, bounded)
