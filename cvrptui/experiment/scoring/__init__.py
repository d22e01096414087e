"""Which runs count, and how they are averaged. Every table, gate and view takes its figures from here.

    counting.py    the rules for a single run
    score.py       the runs of one solver on one instance, and their means
    instances.py   all solvers on one instance, and which of their runs count
    totals.py      the means over instances, on which solvers are compared
    scoreboard.py  all of that for a batch, kept up to date as runs end
    curves.py      a run's best cost over time

docs/reports.md states the same rules for users.
"""

from cvrptui.experiment.scoring.counting import (
    Tier,
    at_end_of_walk,
    gap_percent,
    is_solved,
    rank_run,
    solution_counts,
)
from cvrptui.experiment.scoring.curves import BestSoFar, best_so_far, counted_curve
from cvrptui.experiment.scoring.instances import InstanceScores
from cvrptui.experiment.scoring.score import UNCOUNTED, Score, mean_of, mean_of_all
from cvrptui.experiment.scoring.scoreboard import Scoreboard
from cvrptui.experiment.scoring.totals import SolverTotal, Totals, largest_comparable_group

__all__ = [
    "UNCOUNTED",
    "BestSoFar",
    "InstanceScores",
    "Score",
    "Scoreboard",
    "SolverTotal",
    "Tier",
    "Totals",
    "at_end_of_walk",
    "best_so_far",
    "counted_curve",
    "gap_percent",
    "is_solved",
    "largest_comparable_group",
    "mean_of",
    "mean_of_all",
    "rank_run",
    "solution_counts",
]
