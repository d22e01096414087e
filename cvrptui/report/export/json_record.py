"""A solution as one JSON object, which `check` and `--start` can read back."""

import json
from collections.abc import Mapping
from typing import Any

from cvrptui.formats.row_faults import skipped_rows
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import plan_of, unserved_of


def format_json(problem: Problem, solution: Solution, record: Mapping[str, Any]) -> str:
    """The fields of `record`, with the checker's figures in place of any that it has itself."""
    instance, verdict, routes = problem.instance, check(problem, solution), solution.customer_lists
    defaults = {
        "instance": instance.name,
        "customers": instance.customers,
        "rounding": problem.rounding,
        "fleet": str(problem.fleet),
        "status": verdict.status,
    }
    checked = {
        "cost": verdict.cost,
        "distance": verdict.distance,
        "vehicles": verdict.vehicles,
        "routes": [list(map(int, route)) for route in routes],
        "loads": verdict.loads,
        "lengths": verdict.lengths,
        "plan": plan_of(instance, verdict),
        "unserved": unserved_of(problem, verdict),
    }
    if skipped := skipped_rows(instance.origins):
        checked["skipped"] = skipped
    if instance.labels:
        checked["names"] = [[instance.stop_name(stop) for stop in route] for route in routes]
    return json.dumps({**defaults, **record, **checked}, default=str) + "\n"
