"""The default solver: string removal and tail exchanges under simulated annealing.

`search` drives a run, `modelling` turns the problem into arrays, and `kernels` are the compiled inner loops.
docs/solver.md describes the algorithm.
"""

from cvrptui.methods.base import Method
from cvrptui.methods.ruin_recreate.search.strategy import run_search
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import ALL_RULES

METHOD = Method(
    name="ruin-recreate",
    summary="String removal and tail exchanges under simulated annealing, for any size",
    params=Settings,
    search=run_search,
    takes_start=True,
    takes_threads=True,
    rules=ALL_RULES,
)
