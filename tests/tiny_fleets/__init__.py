"""Tiny random problems with any mix of the rules, and their optima by exhaustive search.

The rules are written a second time here, from the instance's raw fields. Nothing in this folder may call the
checker or the instance's derived properties, or the tests would compare them with themselves.
"""

import os

from tiny_fleets.problems import random_fleet_problem, random_solution
from tiny_fleets.search import Optimum, Rank, best_rank, rank_of

__all__ = ["Optimum", "Rank", "best_rank", "random_fleet_problem", "random_solution", "rank_of", "seeds"]


def seeds(usual_number):
    """CVRPTUI_TINY_PROBLEMS asks for a longer run."""
    return range(int(os.environ.get("CVRPTUI_TINY_PROBLEMS", usual_number)))
