"""The reasons to refuse a problem that several peers share."""

from importlib.util import find_spec

from cvrptui.methods.peers.fleet_scales import service_adds_to_length
from cvrptui.methods.rules import PLAIN_RULES, RULES, RuleName, describe_other_rules, rules_of
from cvrptui.problem.problem import Problem


def missing_extra(*modules: str) -> str | None:
    if all(map(find_spec, modules)):
        return None
    return "it needs the peers extra. Install it with: pip install 'cvrptui[peers]'"


def too_large(problem: Problem, most: int) -> str | None:
    if problem.instance.customers <= most:
        return None
    return f"it holds every distance in memory, so it takes at most {most:,} customers. Use ruin-recreate."


def cannot_combine(rule: RuleName, other: RuleName) -> str:
    return _not_together(RULES[rule].description, RULES[other].description)


def refuse_combinations(problem: Problem) -> str | None:
    """The rules that no peer's model of a real fleet can hold together."""
    instance, rules, vehicles = problem.instance, rules_of(problem), problem.instance.vehicle_of_type
    needs_clock = instance.has_time_rules or any(vehicle.cost_per_minute for vehicle in vehicles)
    if needs_clock and service_adds_to_length(instance):
        return _not_together(
            "a length limit that counts the service (give a --speed)", "rules or costs of time"
        )
    # They know only how many vehicles there are at most of each type.
    if "exact_fleet" in rules and (others := describe_other_rules(problem, PLAIN_RULES)):
        return _not_together(RULES["exact_fleet"].description, others)
    most_routes = min(sum(vehicle.available for vehicle in vehicles), problem.instance.customers)
    if "fleet_limit" in rules and len(vehicles) > 1 and not problem.fleet.allows(int(most_routes)):
        return cannot_combine("fleet_limit", "vehicle_types" if "vehicle_types" in rules else "depots")
    return None


def _not_together(rule: str, other: str) -> str:
    return f"it cannot honour {rule} together with {other}. Use ruin-recreate, which honours every rule."
