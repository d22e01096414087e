"""Everything that a report or the dashboard says about a batch, worked out once and only when asked for."""

from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from cvrptui.experiment.storage.batch import Batch
from cvrptui.report.analysis.anytime import Curve, GapCurves, gap_curves, with_anytime
from cvrptui.report.analysis.distributions import Box, boxes, performance_profile
from cvrptui.report.analysis.summary import scored_runs, summarise

if TYPE_CHECKING:
    from cvrptui.report.tables.ranking import Ranking


class Analysis:
    """Of the runs that had ended when it was made. Curves and boxes come in the grid's order of solvers."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.plan = batch.plan
        places = {solver.label: place for place, solver in enumerate(self.plan.solvers)}
        place = pl.col("solver").replace_strict(places, return_dtype=pl.Int64)
        self.runs = scored_runs(batch).sort(place, maintain_order=True)

    @cached_property
    def anytime_runs(self) -> pl.DataFrame:
        """Reads every run's trace."""
        return with_anytime(self.batch, self.runs)

    @cached_property
    def summary(self) -> pl.DataFrame:
        return summarise(self.plan, self.anytime_runs)

    @cached_property
    def ranking(self) -> "Ranking":
        from cvrptui.report.tables.ranking import rank_solvers  # SciPy's statistics take a second to load

        return rank_solvers(self.plan, self.runs)

    @cached_property
    def gap_curves(self) -> GapCurves:
        return gap_curves(self.anytime_runs)

    @cached_property
    def profile(self) -> list[Curve]:
        return performance_profile(self.runs)

    @cached_property
    def gap_boxes(self) -> list[Box]:
        return boxes(self.runs, "target_gap")

    @cached_property
    def time_boxes(self) -> list[Box]:
        return boxes(self.runs, "seconds_to_best")
