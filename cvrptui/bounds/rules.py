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
    "trips",
}


def refuse_unbounded(problem: Problem) -> None:
    if unmet := describe_other_rules(problem, BOUNDED_RULES):
        raise InputError(f"{problem.instance.name}: no lower bound is offered for a problem with {unmet}.")
    if reason := compiler_refusal():
        raise InputError(f"The search for a lower bound cannot start: {reason}")
