"""The runs of one solver on one instance, and their means."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cvrptui.bounds.certificate import LowerBound
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.counting import gap_percent, is_solved

# Why a planned run is not counted.
UNCOUNTED = ("non_comparable", "infeasible", "no_tour", "failed", "timeout", "cancelled", "missing")


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are known. The sum is exact, so their order cannot change it."""
    known = [value for value in values if value is not None]
    return math.fsum(known) / len(known) if known else None


def mean_of_all(values: Sequence[float | None]) -> float | None:
    """The mean, unless a value is unknown."""
    return None if None in values else mean_of(values)


class BorrowedMean(NamedTuple):
    """A rival's mean cost. It stands in for a mean that is lower only because bad runs are not counted."""

    cost: float
    rival: str


@dataclass(frozen=True)
class Score:
    """One solver on one instance."""

    seeds: Sequence[int]  # as planned
    ended: Sequence[RunRow]
    counted: Sequence[RunRow]
    bks: float | None
    target: float | None  # the BKS, or else the best cost that any solver found
    borrowed: BorrowedMean | None = None
    ties_lost: int = 0  # the rivals with the same compared cost that are better on some seed, and never worse

    @property
    def comparable(self) -> bool:
        return bool(self.counted)

    @property
    def tried(self) -> list[RunRow]:
        """The runs that say something about the solver, which a cancelled one does not."""
        return [row for row in self.ended if row.status != "cancelled"]

    @property
    def shown(self) -> Sequence[RunRow]:
        """The runs behind the figures: the counted ones or, without any, those that serve the most stops."""
        if self.counted:
            return self.counted
        solved = list(filter(is_solved, self.ended))
        fewest = min((row.left_out or 0 for row in solved), default=0)
        return [row for row in solved if (row.left_out or 0) == fewest]

    @cached_property
    def mean_cost(self) -> float | None:
        return self.mean(lambda row: row.cost)

    @cached_property
    def best_run(self) -> RunRow | None:
        return min(self.shown, key=lambda row: (row.cost, row.seed), default=None)

    @property
    def best_cost(self) -> float | None:
        return best.cost if (best := self.best_run) else None

    @property
    def cost_deviation(self) -> float | None:
        """The sample standard deviation."""
        costs, mean = [row.cost for row in self.shown if row.cost is not None], self.mean_cost
        if mean is None or len(costs) < 2:
            return None
        return math.sqrt(math.fsum((cost - mean) ** 2 for cost in costs) / (len(costs) - 1))

    @property
    def gap(self) -> float | None:
        """How far the mean cost is above the BKS, in percent."""
        return gap_percent(self.mean_cost, self.bks)

    @property
    def target_gap(self) -> float | None:
        return gap_percent(self.mean_cost, self.target)

    @property
    def compared_cost(self) -> float | None:
        """The mean cost as totals and ranks take it. None without a counted run."""
        if not self.counted:
            return None
        return self.borrowed.cost if self.borrowed else self.mean_cost

    @property
    def compared_gap(self) -> float | None:
        return gap_percent(self.compared_cost, self.target)

    @property
    def lower_bound(self) -> float | None:
        """The instance's bound, which all its runs carry."""
        return self.ended[0].lower_bound if self.ended else None

    @property
    def certified_gap(self) -> float | None:
        """The most that the mean cost can be above the optimum, in percent. None unless every run has one."""
        return mean_of_all([row.certified_gap for row in self.shown])

    @property
    def compared_certified_gap(self) -> float | None:
        """The certified gap of the compared cost, so that it gains nothing from lacking runs either."""
        gap = self.certified_gap if self.counted else None
        if gap is None or self.borrowed is None:
            return gap
        return LowerBound(self.lower_bound or 0.0).certify(self.borrowed.cost, 0).certified_gap

    @property
    def optimal(self) -> bool:
        """Whether every run behind the figures is proven optimal."""
        return bool(self.shown) and all(row.optimal for row in self.shown)

    @property
    def hits(self) -> int:
        return sum(row.hit for row in self.counted)

    @property
    def records(self) -> int:
        return sum(row.record for row in self.counted)

    def mean(self, figure: Callable[[RunRow], float | None]) -> float | None:
        """The mean of any figure of the shown runs, such as their time."""
        return mean_of(map(figure, self.shown))

    @cached_property
    def uncounted(self) -> dict[str, int]:
        """The number of runs that are not counted, for each cause in UNCOUNTED."""
        causes = dict.fromkeys(UNCOUNTED, 0)
        for row in self.ended:
            causes[row.status if row.status in causes else "non_comparable"] += 1
        causes["non_comparable"] -= len(self.counted)
        causes["missing"] = len(self.seeds) - len(self.ended)
        return causes

    @cached_property
    def costs_by_seed(self) -> dict[int, float]:
        """The cost of each counted run."""
        return {row.seed: row.cost for row in self.counted if row.cost is not None}
