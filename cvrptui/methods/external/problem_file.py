"""The JSON file at {problem}, which states every rule. docs/own-solvers.md describes it."""

import json
import math
from typing import Any

import numpy as np

from cvrptui.methods.rules import rules_of
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.distances import distances, travel_times
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def problem_text(problem: Problem) -> str:
    instance, fleet, nodes = problem.instance, problem.fleet, np.arange(len(problem.instance.demands))
    legs = (instance, problem.rounding, nodes[:, None], nodes)
    record = {
        "name": instance.name,
        "rules": rules_of(problem),
        "depots": instance.depot_count,
        "nodes": [_node(instance, node) for node in nodes.tolist()],
        "vehicles": [_vehicle(instance, row) for row in range(len(instance.vehicle_of_type))],
        "fleet": {"limit": fleet.limit, "exact": fleet.exact, "fewest": fleet.fewest},
        "reload_time": instance.reload_time,
        "pickups_last": instance.pickups_last,
        "allow_unserved": instance.allow_unserved,
        "distances": _rows(distances(*legs)),
        "times": _rows(travel_times(*legs)) if instance.has_travel_times else None,
    }
    return json.dumps(record, allow_nan=False)


def _node(instance: Instance, node: int) -> dict[str, Any]:
    earliest, latest = instance.window(node)
    record = {
        "position": None if instance.coordinates is None else instance.coordinates[node].tolist(),
        "deliveries": instance.delivery_amounts[node].tolist(),
        "pickups": instance.pickup_amounts[node].tolist(),
        "earliest": earliest,
        "latest": latest,
        "service": instance.service.item(node),
        "release": 0.0 if instance.release_times is None else instance.release_times.item(node),
        "prize": instance.prize(node),
    }
    return _without_infinities(record)


def _vehicle(instance: Instance, vehicle_type: int) -> dict[str, Any]:
    vehicle = instance.vehicle_of_type[vehicle_type]
    record = vehicle._asdict()
    del record["skills"]
    record |= {
        "available": instance.customers if vehicle.available == math.inf else vehicle.available,
        "depot": vehicle.depot.node,
        "end": vehicle.end.node if vehicle.end else None,
        "barred": [node for node in instance.customer_nodes if not instance.may_serve[vehicle_type, node]],
    }
    return _without_infinities(record)


def _without_infinities(record: dict[str, Any]) -> dict[str, Any]:
    return {key: None if value == math.inf else value for key, value in record.items()}


def _rows(matrix: FloatArray) -> list[list[float | None]]:
    return [[None if leg == math.inf else leg for leg in row.tolist()] for row in matrix]
