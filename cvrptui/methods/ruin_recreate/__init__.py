"""The default solver: string removal and tail exchanges under simulated annealing.

It has two sets of kernels. For a plain problem, `search` drives a run, `modelling` turns the problem into
arrays, and `kernels` are the compiled inner loops. They are fast because a route's cost and load do not
depend on the order of its legs. Every other problem goes to `fleets`, which is the place for a new rule.
docs/solver.md describes both.

To make a limit on a route fast for plain problems too, follow the limit on stops and `stop_count`:

1. `kernels/overload.py` holds the limit, and counts an excess as overload, which every move pays for.
2. `kernels/state.py` declares each route's total, and `solution.py`, `ruin.py` and `legs.py` keep it up to
   date. `kernels/savings.py` does so for the initial solution.
3. `modelling/subproblem.py` adds up what the customers inside a contracted stretch contribute.
4. `cvrptui/methods/repair.py` keeps the rule in a user's start.

Then give the rule to the exhaustive search in tests/methods/ruin_recreate/tiny_problems.py.
"""

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.compiling import compiler_refusal
from cvrptui.methods.ruin_recreate.fleets.strategy import search_real_fleet
from cvrptui.methods.ruin_recreate.search.strategy import search_plain_problem
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import PLAIN_RULES, RuleName

_FLEET_RULES: frozenset[RuleName] = frozenset(
    {
        "time_windows",
        "release_times",
        "shifts",
        "max_duration",
        "travel_times",
        "hourly_costs",
        "vehicle_types",
        "depots",
        "skills",
        "capacities",
        "pickups",
        "pickups_last",
        "prizes",
        "unserved",
        "trips",
    }
)


def run_search(task: Task, settings: Settings) -> Search:
    return (search_plain_problem if task.is_plain else search_real_fleet)(task, settings)


METHOD = Method(
    name="ruin-recreate",
    summary="String removal and tail exchanges under simulated annealing, for any size",
    params=Settings,
    search=run_search,
    refusal=lambda problem, settings: compiler_refusal(),
    takes_start=True,
    takes_preferences=True,
    takes_threads=True,
    rules=PLAIN_RULES | _FLEET_RULES,
)
