"""Means over instances. Each instance weighs the same, however many of its runs are counted."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.scoring.instances import LEFT_OUT, InstanceScores, Score, mean_of


@dataclass(frozen=True)
class SolverTotal:
    """A solver's means are over the instances that it is compared on. Its counts are of all its runs."""

    scores: Sequence[Score]  # on every instance that the grid runs it on
    compared: Sequence[Score]  # on the common instances; empty if the solver is set apart
    mean_gap: float | None  # over the common instances that have a BKS
    mean_gap_to_best_found: float | None  # over the common instances that have none

    @property
    def runs(self) -> int:
        return sum(len(score.seeds) for score in self.scores)

    @property
    def counted(self) -> int:
        return sum(len(score.counted) for score in self.scores)

    @property
    def failures(self) -> int:
        return sum(ended_badly(row) for score in self.scores for row in score.ended)

    @property
    def hits(self) -> int:
        return sum(score.hits for score in self.scores)

    @property
    def left_out(self) -> dict[str, int]:
        return {cause: sum(score.left_out[cause] for score in self.scores) for cause in LEFT_OUT}

    def borrows(self, with_bks: bool = True) -> bool:
        """Whether a rival's mean enters the mean gap or, without a BKS, the gap to the best cost found."""
        return any(score.borrowed for score in self.compared if (score.bks is not None) == with_bks)

    def mean(self, figure: Callable[[RunRow], float | None]) -> float | None:
        """The mean of any figure of a run, such as its time. None unless every common instance has it."""
        means = [score.mean(figure) for score in self.compared]
        return None if None in means else mean_of(means)


@dataclass(frozen=True)
class Totals:
    """Some solvers, compared on the instances that they have in common."""

    instances: Sequence[InstanceScores]  # all that any of the solvers runs on
    common: Sequence[InstanceScores]  # those on which every compared solver has a counted run
    solvers: Mapping[str, SolverTotal]  # by label, those that are set apart included

    @property
    def set_apart(self) -> list[str]:
        """The solvers that have no means, because with them no instance would be common to all."""
        return [label for label, total in self.solvers.items() if not total.compared]

    @property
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
    totals = {}
    for label in labels:
        if scores := [instance.scores[label] for instance in instances if label in instance.scores]:
            gaps = [instance.scores[label] for instance in with_gaps] if label in group else []
            totals[label] = SolverTotal(
                scores,
                compared=[instance.scores[label] for instance in common] if label in group else [],
                mean_gap=mean_of(score.compared_gap for score in gaps if score.bks is not None),
                mean_gap_to_best_found=mean_of(score.compared_gap for score in gaps if score.bks is None),
            )
    return Totals(instances, common, totals)
