"""A solution as one JSON object, which `check` and `--start` can read back."""

import json
from collections.abc import Mapping
from typing import Any

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.sketch.paths import stop_name


def format_json(problem: Problem, routes: Routes, record: Mapping[str, Any]) -> str:
    """The fields of `record`, with the checker's figures in place of any that it has itself."""
    instance, verdict = problem.instance, check(problem, routes)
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
    }
    if instance.labels:
        checked["names"] = [[stop_name(instance, stop) for stop in route] for route in routes]
    return json.dumps({**defaults, **record, **checked}, default=str) + "\n"
