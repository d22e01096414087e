"""Everything that a report or the dashboard says about a batch, worked out once and only when asked for."""

from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from cvrptui.experiment.gates import distinct_overall_gap
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import Scoreboard, Totals, at_end_of_walk
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted
from cvrptui.report.analysis.anytime import Anytime, Curve, GapCurves
from cvrptui.report.analysis.distributions import Box, gap_boxes, performance_profile, time_boxes
from cvrptui.report.analysis.summary import summarise

if TYPE_CHECKING:
    from cvrptui.report.analysis.ranking import Ranking


class Analysis:
    """Covers the runs that had ended when it was made. Solvers come in the grid's order."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.plan = batch.plan
        self.rows = [row for _, row in batch.ended_runs()]
        self.scoreboard = Scoreboard(self.plan, self.rows)

    @cached_property
    def totals(self) -> Totals:
        return self.scoreboard.totals()

    @cached_property
    def overall_gap(self) -> float | None:
        """The figure of the `mean_gap` gate, where it differs from the mean gap."""
        return distinct_overall_gap(self.batch, self.totals)

    @cached_property
    def walk_scoreboard(self) -> Scoreboard:
        """With each Monte Carlo run judged by where its tree walk ended."""
        return Scoreboard(self.plan, map(at_end_of_walk, self.rows))

    @cached_property
    def anytime(self) -> Anytime:
        return Anytime(self.batch, self.scoreboard)

    @cached_property
    def summary(self) -> pl.DataFrame:
        return summarise(self.scoreboard, self.anytime.primal_integral)

    @cached_property
    def ranking(self) -> "Ranking":
        from cvrptui.report.analysis.ranking import rank_solvers  # SciPy's statistics take a second to load

        return rank_solvers(self.scoreboard, self.totals)

    @cached_property
    def best_runs(self) -> dict[str, RunRow]:
        """The best counted run of each instance that has one, by the instance's name."""
        return {row.instance: row for scores in self.scoreboard.instances() if (row := scores.best_run)}

    @cached_property
    def gap_curves(self) -> GapCurves:
        return self.anytime.gap_curves(self.totals)

    @cached_property
    def profile(self) -> list[Curve]:
        return performance_profile(self.scoreboard)

    @cached_property
    def gap_boxes(self) -> list[Box]:
        return gap_boxes(self.totals)

    @cached_property
    def time_boxes(self) -> list[Box]:
        return time_boxes(self.totals)

    @property
    def gap_curves_note(self) -> str | None:
        """For a caption: what the gap curves leave out, and where they show something else than usual."""
        sentences = []
        if labels := self.anytime.reporting_only_once:
            sentences.append(f"Left out, since they report only once or as they end: {', '.join(labels)}.")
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
