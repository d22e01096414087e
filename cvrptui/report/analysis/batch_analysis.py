"""Everything that a report or the dashboard says about a batch, worked out once and only when asked for."""

from collections.abc import Collection
from functools import cached_property

import polars as pl

from cvrptui.experiment.gates import distinct_overall_gap
from cvrptui.experiment.scoring import InstanceScores, Scoreboard, Totals, at_end_of_walk
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted
from cvrptui.report.analysis.anytime import Anytime, GapCurves, SolverCurve, bound_gap
from cvrptui.report.analysis.combined_batch import CombinedBatch
from cvrptui.report.analysis.distributions import Box, gap_boxes, performance_profile, time_boxes
from cvrptui.report.analysis.ranking import Ranking, rank_solvers
from cvrptui.report.analysis.summary import summarise

TRAINING_CAVEAT = (
    "These are the trials of a tuning, in which the best looks better than it is. The result is in "
    "its test, the batch whose name ends in -test."
)
_MOST_DRAWN_OF_DATA_SET = 12


class Analysis:
    """Covers the runs that had ended when it was made. Solvers come in the grid's order."""

    def __init__(self, batch: Batch, only: Collection[str] | None = None) -> None:
        """`only` has the names of the instances to cover. By default, all."""
        self.batch = batch
        self.plan = batch.plan
        self.rows = [row for _, row in batch.ended_runs() if only is None or row.instance in only]
        self.scoreboard = Scoreboard(self.plan, self.rows, only)
        self._only = only
        # The solver against which each other is tested, if the user has named one.
        self.reference = batch.reference if isinstance(batch, CombinedBatch) else None

    @cached_property
    def caveats(self) -> list[str]:
        """What a reader of any of its tables must know."""
        caveats = list(self.batch.state_caveats()) if isinstance(self.batch, CombinedBatch) else []
        return [TRAINING_CAVEAT, *caveats] if self.plan.tuning else caveats

    @cached_property
    def without_data_sets(self) -> "Analysis | None":
        """For tables with rows for each instance, which a data set would swamp. None if nothing is left."""
        members = {name for names in self.scoreboard.data_set_members.values() for name in names}
        if not members:
            return self
        others = {instance.name for instance in self.plan.instances} - members
        return Analysis(self.batch, others) if others else None

    @cached_property
    def totals(self) -> Totals:
        return self.scoreboard.totals()

    @cached_property
    def data_sets(self) -> dict[str, Totals]:
        """The totals on each data set, by its name."""
        for name, members in self.scoreboard.data_set_members.items():
            if len(members) == len(self.plan.instances):
                return {name: self.totals}  # the usual case, which need not be added up twice
        return self.scoreboard.data_sets()

    @cached_property
    def drawn_instances(self) -> list[InstanceScores]:
        """Those whose routes a report draws: all that stand alone, and the first few of each data set."""
        members = self.scoreboard.data_set_members.values()
        left_out = {name for names in members for name in names[_MOST_DRAWN_OF_DATA_SET:]}
        return [scores for scores in self.scoreboard.instances() if scores.instance.name not in left_out]

    @property
    def proven_infeasible(self) -> list[str]:
        """The names of the instances for which the search for a bound has shown that there is no solution."""
        unsolved = (scores.instance for scores in self.scoreboard.instances() if not scores.solved_by)
        return [i.name for i in unsolved if (bound := self.batch.bound(i)) and bound.infeasible]

    @cached_property
    def overall_gap(self) -> float | None:
        """The figure of the `mean_gap` gate, where it differs from the mean gap."""
        return distinct_overall_gap(self.batch, self.totals)

    @cached_property
    def walk_scoreboard(self) -> Scoreboard:
        """With each Monte Carlo run judged by where its tree walk ended."""
        return Scoreboard(self.plan, map(at_end_of_walk, self.rows), self._only)

    @cached_property
    def anytime(self) -> Anytime:
        return Anytime(self.batch, self.scoreboard)

    @cached_property
    def summary(self) -> pl.DataFrame:
        return summarise(self.scoreboard, self.anytime.primal_integral)

    @cached_property
    def ranking(self) -> Ranking:
        return rank_solvers(self.scoreboard, self.totals, self.reference)

    @cached_property
    def gap_curves(self) -> GapCurves:
        return self.anytime.gap_curves(self.totals)

    @cached_property
    def bound_gap(self) -> float | None:
        """The height of the lower bound's line among the gap curves."""
        return bound_gap(self.totals)

    @cached_property
    def profile(self) -> list[SolverCurve]:
        return performance_profile(self.scoreboard)

    @cached_property
    def gap_boxes(self) -> list[Box]:
        return gap_boxes(self.totals)

    @cached_property
    def time_boxes(self) -> list[Box]:
        return time_boxes(self.totals)

    @property
    def one_report_note(self) -> str | None:
        labels = ", ".join(self.anytime.reporting_only_once)
        return f"Left out, since they report only once or as they end: {labels}." if labels else None

    @property
    def gap_curves_note(self) -> str | None:
        """For a caption: what the gap curves leave out, and where they show something else than usual."""
        sentences = [self.one_report_note] if self.one_report_note else []
        with_bks = bool(self.totals.common_with_bks)
        if labels := [label for label, total in self.totals.solvers.items() if total.borrows(with_bks)]:
            sentences.append(
                f"Not measured, but raised to a rival's mean for lack of runs: {', '.join(labels)}."
            )
        if self.totals.common and not self.totals.common_with_bks:
            sentences.append("Gaps are to the best cost found.")
        elif len(self.totals.common_with_bks) < len(self.totals.common):
            sentences.append("Instances without a BKS are left out.")
        return " ".join(sentences) or None

    @property
    def common_note(self) -> str | None:
        """For a caption: the instances and solvers that the gap curves and the boxes lack, if any."""
        totals, sentences = self.totals, []
        if 0 < len(totals.common) < len(totals.instances):
            instances = f"{len(totals.common)} of {counted(len(totals.instances), 'instance')}"
            sentences.append(f"Over the {instances} on which every solver shown has a counted run.")
        if totals.common and totals.set_apart:
            sentences.append(f"Set apart: {', '.join(totals.set_apart)}.")
        return " ".join(sentences) or None
