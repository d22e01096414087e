"""The default solver: string removal and tail exchanges under simulated annealing.

`search` drives a run, `modelling` turns the problem into arrays, and `kernels` are the compiled inner loops.
docs/solver.md describes the algorithm.

To add a limit on a route, follow the limit on stops and `stop_count` through these files:

1. `kernels/overload.py` holds the limit, and counts an excess as overload, which every move pays for.
2. `kernels/state.py` declares each route's total, and `solution.py`, `ruin.py` and `legs.py` keep it up to
   date. `kernels/savings.py` does so for the initial solution.
3. `modelling/subproblem.py` adds up what the customers inside a contracted stretch contribute.
4. `cvrptui/methods/repair.py` keeps the rule in a user's start.

Then give the rule to the exhaustive search in tests/methods/ruin_recreate/tiny_problems.py.
"""

from cvrptui.methods.base import Method
from cvrptui.methods.compiling import compiler_refusal
from cvrptui.methods.ruin_recreate.search.strategy import run_search
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import PLAIN_RULES

METHOD = Method(
    name="ruin-recreate",
    summary="String removal and tail exchanges under simulated annealing, for any size",
    params=Settings,
    search=run_search,
    refusal=lambda problem, settings: compiler_refusal(),
    takes_start=True,
    takes_threads=True,
    rules=PLAIN_RULES,
)
