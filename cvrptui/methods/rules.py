"""The route rules that a problem may have. A method honours each one, or refuses the problem by its name."""

import math
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.vehicles import Vehicle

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
]


class Rule(NamedTuple):
    description: str  # completes "it cannot honour ..."
    applies_to: Callable[[Problem], bool]


# A fleet size that is only a benchmark's convention is no rule: any method may try, and a miss is marked.
_PLAIN: dict[RuleName, Rule] = {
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


def _of_instance(description: str, applies_to: Callable[[Instance], object]) -> Rule:
    return Rule(description, lambda problem: bool(applies_to(problem.instance)))


def _of_a_vehicle(description: str, applies_to: Callable[[Vehicle], object]) -> Rule:
    return _of_instance(description, lambda instance: any(map(applies_to, instance.vehicle_of_type)))


def _has_times_of_its_own(instance: Instance) -> bool:
    """Whether knowing travel times changes what a plain rule means, or which roads there are."""
    service_is_free = (
        instance.has_travel_times and instance.max_distance is not None and instance.service.any()
    )
    return bool(service_is_free or (instance.times is not None and instance.times.max() == math.inf))


# Under each of these, the order of a route's stops or its vehicle matters.
_OF_REAL_FLEETS: dict[RuleName, Rule] = {
    "time_windows": _of_instance("time windows", lambda instance: instance.time_windows is not None),
    "release_times": _of_instance("release times", lambda instance: instance.release_times is not None),
    "shifts": _of_a_vehicle(
        "shifts (--shift)", lambda vehicle: vehicle.shift_start or vehicle.shift_end < math.inf
    ),
    "max_duration": _of_a_vehicle(
        "a longest duration (--max-duration)", lambda vehicle: vehicle.max_duration < math.inf
    ),
    "travel_times": _of_instance("travel times apart from the distances", _has_times_of_its_own),
    "hourly_costs": _of_a_vehicle(
        "costs by time (--minimise time, or a cost per hour)",
        lambda vehicle: vehicle.cost_per_minute or vehicle.cost_per_driving_minute,
    ),
    "vehicle_types": _of_instance(
        "a table of vehicles (--vehicles)", lambda instance: instance.vehicle_types
    ),
    "depots": _of_instance("several depots", lambda instance: instance.depot_count > 1),
    "skills": _of_instance(
        "stops that only some vehicles may serve", lambda instance: not instance.may_serve.all()
    ),
    "capacities": _of_instance("several capacities", lambda instance: instance.further_capacities),
    "pickups": _of_instance("pickups", lambda instance: instance.pickups is not None),
    "pickups_last": _of_instance(
        "pickups after the deliveries (--pickups-last)",
        lambda instance: instance.pickups_last and instance.pickups is not None,
    ),
    "prizes": _of_instance("optional stops with prizes", lambda instance: instance.prizes is not None),
    "unserved": _of_instance(
        "stops that may be left out (--allow-unserved)", lambda instance: instance.allow_unserved
    ),
    "trips": _of_a_vehicle("several trips (--trips)", lambda vehicle: vehicle.trips > 1),
}
RULES = _PLAIN | _OF_REAL_FLEETS

# Only for users' own solvers, which are told the rules and judged by the checker. A method of ours lists
# what it honours, so that a new rule is refused until somebody teaches it.
ALL_RULES: frozenset[RuleName] = frozenset(RULES)
# What a TSPLIB file can ask for with VEHICLES, DISTANCE and SERVICE_TIME.
CLASSIC_RULES: frozenset[RuleName] = frozenset({"fleet_limit", "max_distance"})
# The rules of a problem with one depot, one kind of vehicle and no clock.
PLAIN_RULES: frozenset[RuleName] = CLASSIC_RULES | {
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


def is_plain(problem: Problem) -> bool:
    return PLAIN_RULES.issuperset(rules_of(problem))


def describe_other_rules(problem: Problem, honoured: Collection[RuleName]) -> str:
    """Each of the problem's rules that is not among `honoured`, by name. Empty if there is none."""
    return " or ".join(RULES[name].description for name in rules_of(problem) if name not in honoured)


def refuse_other_rules(problem: Problem, honoured: Collection[RuleName]) -> str | None:
    """A method's reason to refuse a problem with a rule that is not among `honoured`, or None."""
    unmet = describe_other_rules(problem, honoured)
    return f"it cannot honour {unmet}. Use ruin-recreate, which honours every rule." if unmet else None
