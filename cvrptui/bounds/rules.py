"""The route rules under which a bound is known to be true. A problem with any other is refused."""

from cvrptui.methods.compiling import compiler_refusal
from cvrptui.methods.rules import PLAIN_RULES, RuleName, describe_other_rules
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

BOUNDED_RULES: frozenset[RuleName] = PLAIN_RULES | {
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


def describe_unbounded(problem: Problem) -> str:
    """The problem's rules for which there is no bound, by name. Empty if there is none."""
    if problem.instance.allow_unserved and problem.fleet.fewest:
        # A solution that serves more may need more routes, so no number of routes is known to cover the best.
        return "both stops that may be left out (--allow-unserved) and fewest vehicles first (--fleet fewest)"
    return describe_other_rules(problem, BOUNDED_RULES)


def refuse_unbounded(problem: Problem) -> None:
    if unmet := describe_unbounded(problem):
        raise InputError(f"{problem.instance.name}: no lower bound is offered for a problem with {unmet}.")
    if reason := compiler_refusal():
        raise InputError(f"The search for a lower bound cannot start: {reason}")
