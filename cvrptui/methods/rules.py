"""The route rules that a problem may have. A method honours each one, or refuses the problem by its name."""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from cvrptui.problem.problem import Problem

RuleName = Literal[
    "fleet_limit",
    "max_distance",
    "service_times",
    "max_stops",
    "open_routes",
    "vehicle_cost",
    "fewest_routes",
    "exact_fleet",
    "missing_roads",
]


class Rule(NamedTuple):
    description: str  # completes "it cannot honour ..."
    applies_to: Callable[[Problem], bool]


# A fleet size that is only a benchmark's convention is no rule: any method may try, and a miss is marked.
RULES: dict[RuleName, Rule] = {
    "fleet_limit": Rule(
        "a limit on the fleet (--fleet K)",
        lambda problem: (
            problem.fleet.limit is not None and not (problem.fleet.exact or problem.fleet.conventional)
        ),
    ),
    "max_distance": Rule(
        "a limit on the length of a route (--max-distance)",
        lambda problem: problem.instance.max_distance is not None,
    ),
    "service_times": Rule(
        "a service time of its own for each stop (--column service)",
        lambda problem: (
            problem.instance.max_distance is not None and problem.instance.service_times is not None
        ),
    ),
    "max_stops": Rule(
        "a limit on the stops of a route (--max-stops)",
        lambda problem: problem.instance.max_stops is not None,
    ),
    "open_routes": Rule("open routes (--open)", lambda problem: problem.instance.open_routes),
    "vehicle_cost": Rule(
        "a cost for each vehicle (--vehicle-cost)", lambda problem: problem.instance.vehicle_cost > 0
    ),
    "fewest_routes": Rule("fewest vehicles first (--fleet fewest)", lambda problem: problem.fleet.fewest),
    "exact_fleet": Rule(
        'an exact number of routes (--fleet "exactly K")',
        lambda problem: problem.fleet.exact and not problem.fleet.conventional,
    ),
    # Any method can be kept off missing roads between customers: see missing_roads.py.
    "missing_roads": Rule("missing roads to or from the depot", lambda problem: problem.lacks_depot_roads),
}

ALL_RULES: frozenset[RuleName] = frozenset(RULES)
# What a TSPLIB file can ask for with VEHICLES, DISTANCE and SERVICE_TIME.
CLASSIC_RULES: frozenset[RuleName] = frozenset({"fleet_limit", "max_distance"})
# What our models for PyVRP and OR-Tools express. They are listed, so that a new rule is not claimed unseen.
MODELLED_RULES: frozenset[RuleName] = CLASSIC_RULES | {
    "service_times",
    "max_stops",
    "open_routes",
    "vehicle_cost",
    "fewest_routes",
    "exact_fleet",
    "missing_roads",
}


def rules_of(problem: Problem) -> list[RuleName]:
    """The names of the rules that a problem has, besides the capacity."""
    return [name for name, rule in RULES.items() if rule.applies_to(problem)]


def refuse_other_rules(problem: Problem, honoured: Collection[RuleName]) -> str | None:
    """A refusal that names each of the problem's rules that is not among `honoured`, or None."""
    unmet = [RULES[name].description for name in rules_of(problem) if name not in honoured]
    if not unmet:
        return None
    return f"it cannot honour {' or '.join(unmet)}. Use ruin-recreate, which honours every rule."
