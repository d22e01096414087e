"""Whether the generator matters: replicated runs, compared with corrected tests."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.report.analysis.statistics import (
    ALPHA,
    POWER,
    Contest,
    Interval,
    contests,
    friedman_p,
    mean_interval,
    smallest_detectable,
)
from cvrptui.report.tables.cells import p_cell


@dataclass(frozen=True)
class Study:
    """A replicate is one seed. Every run has a random stream of its own, so replicates are independent.

    Intervals and pairwise tests use each replicate's mean over the instances, so they hold for these
    instances only. Friedman's test asks whether the generators keep their order from instance to instance.
    """

    gaps: Mapping[str, FloatArray]  # for each generator, in percent: a row an instance, a column a replicate

    @property
    def replicates(self) -> int:
        return int(next(iter(self.gaps.values())).shape[1])

    @cached_property
    def _samples(self) -> dict[str, FloatArray]:
        return {name: gaps.mean(axis=0) for name, gaps in self.gaps.items()}

    def mean_gap(self, generator: str) -> Interval:
        return mean_interval(self._samples[generator])

    @cached_property
    def by_instance(self) -> FloatArray:
        """The mean gaps, with a row for each instance and a column for each generator."""
        return np.column_stack([gaps.mean(axis=1) for gaps in self.gaps.values()])

    @cached_property
    def pairwise(self) -> list[Contest]:
        return contests(self._samples)

    @cached_property
    def detectable(self) -> float:
        """The smallest difference in mean gap that a corrected test would find: the median of all pairs."""
        differences = [a - b for a, b in combinations(self._samples.values(), 2)]
        return float(np.median([smallest_detectable(d, ALPHA / len(differences)) for d in differences]))

    @property
    def decisive(self) -> bool:
        """Whether there are replicates enough for any comparison to come out significant."""
        return all(contest.enough_data for contest in self.pairwise)

    def beats(self, better: str, worse: str) -> bool:
        return any(c.winner == better and worse in (c.first, c.second) for c in self.pairwise)

    def flagged(self) -> dict[str, list[str]]:
        """Each generator that is significantly worse than some others, with those."""
        losers = {
            name: [other for other in self.gaps if other != name and self.beats(other, name)]
            for name in self.gaps
        }
        return {name: winners for name, winners in losers.items() if winners}

    def sentence(self) -> str:
        if not self.decisive:
            return f"{self.replicates} replicates are too few for a corrected test to show any difference."
        found = "; ".join(
            f"{name} is worse than {', '.join(winners)}" for name, winners in self.flagged().items()
        )
        return (
            f"After Holm's correction, {found or 'no generator differs from another'} (Friedman's p "
            f"across instances: {p_cell(friedman_p(self.by_instance))}). A difference of "
            f"{self.detectable:.2f} points of gap would have shown with a chance of {POWER:.0%}."
        )
