"""The default solver: string removal and tail exchanges under simulated annealing.

`search` drives a run, `modelling` turns the problem into arrays, and `kernels` are the compiled inner loops.
docs/solver.md describes the algorithm.

To add a route rule, follow `max_stops` and `stop_count` through these files:

1. `kernels/state.py` declares the limit and each route's total, and `modelling/model.py` fills them in.
2. `kernels/solution.py`, `ruin.py` and `legs.py` keep the total up to date. `overload_of` turns an excess
   into a penalty, which every move pays. `kernels/two_opt.py` also filters its moves by the limit, for speed.
3. `modelling/subproblem.py` adds up what the customers inside a contracted stretch contribute.
4. `kernels/savings.py` and `search/initial.py` keep the rule in the initial solution, and
   `cvrptui/methods/repair.py` in a user's start.
5. `search/penalties.py` and `search/fleet.py` scale penalties and weights by it, and `search/annealer.py` and
   `modelling/costs.py` tell which routes break it.

Then give the rule to the exhaustive search in tests/methods/ruin_recreate/tiny_problems.py.
"""

from cvrptui.methods.base import Method
from cvrptui.methods.ruin_recreate.search.strategy import run_search
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import PLAIN_RULES

METHOD = Method(
    name="ruin-recreate",
    summary="String removal and tail exchanges under simulated annealing, for any size",
    params=Settings,
    search=run_search,
    takes_start=True,
    takes_threads=True,
    rules=PLAIN_RULES,
)
