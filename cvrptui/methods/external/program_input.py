"""What a program is told about its run: an instance file, and the values of the placeholders in its argv."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cvrptui.formats.tsplib.fleet_writer import unstatable_rules
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.methods.base import Task
from cvrptui.methods.external.limits import iteration_limit, time_limit
from cvrptui.methods.rules import is_plain, rules_of
from cvrptui.problem.arguments.roads import USUAL_NO_ROAD
from cvrptui.problem.distances import distances
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_amount

# The distance types of the DIMACS challenge.
EXACT_EUCLIDEAN, ROUNDED_EUCLIDEAN, EXPLICIT_MATRIX = range(3)

# The paths {instance}, {problem} and {solution} are made by the run itself.
PLACEHOLDERS: dict[str, Callable[[Task], object]] = {
    "python": lambda task: sys.executable,
    "seconds": lambda task: format_amount(round(time_limit(task.budget), 6)),
    "whole_seconds": lambda task: max(1, math.ceil(round(time_limit(task.budget), 6))),
    "iterations": lambda task: iteration_limit(task.budget),
    "seed": lambda task: task.seed,
    "rounding": lambda task: task.problem.rounding,
    "rules": lambda task: ",".join(rules_of(task.problem)),
    "distance_type": lambda task: distance_type(task.problem),
    "vehicles": lambda task: task.problem.fleet.limit or task.problem.instance.customers,
    "min_vehicles": lambda task: task.problem.fleet.limit if task.problem.fleet.exact else 0,
    "fewest_vehicles": lambda task: int(task.problem.fleet.fewest),
    "open_routes": lambda task: int(task.problem.instance.open_routes),
    "vehicle_cost": lambda task: format_amount(task.problem.instance.vehicle_cost),
    "max_distance": lambda task: format_amount(task.problem.instance.max_distance or 0),
    "max_stops": lambda task: task.problem.instance.max_stops or task.problem.instance.customers,
}
# A setting may take the name of any other placeholder, and then fills it instead.
RESERVED_PLACEHOLDERS = ("instance", "solution", "seconds", "seed", "rounding", "vehicles", "python")


def distance_type(problem: Problem) -> int:
    if problem.instance.matrix is None and is_euclidean_plane(problem.instance):
        return {"exact": EXACT_EUCLIDEAN, "round": ROUNDED_EUCLIDEAN}.get(problem.rounding, EXPLICIT_MATRIX)
    return EXPLICIT_MATRIX


def is_euclidean_plane(instance: Instance) -> bool:
    """Whether its coordinates are points in the plane, with straight-line distances."""
    points = instance.coordinates
    return points is not None and points.shape[1] == 2 and instance.metric == "euclidean"


def instance_text(problem: Problem, as_matrix: bool) -> str:
    """A TSPLIB file with the problem's rules. Those that have no keyword go in its COMMENT, as flags."""
    fleet, flags = problem.fleet, ""
    if fleet.fewest:
        flags = "--fleet fewest"
    elif fleet.exact and not fleet.conventional:
        flags = f'--fleet "{fleet}"'
    return format_instance(_with_conventions(problem, as_matrix), flags)


def rules_beyond_instance_file(problem: Problem) -> list[str]:
    """Those that {instance} cannot state. A program learns them only from {problem}."""
    return [] if is_plain(problem) else unstatable_rules(_with_conventions(problem, as_matrix=False))


def _with_conventions(problem: Problem, as_matrix: bool) -> Instance:
    """The instance with the problem's rounding and fleet, and if asked with all its distances worked out.

    A benchmark's conventional fleet is left out, as it is in the benchmark's own file.
    """
    instance, fleet, matrix = problem.instance, problem.fleet, problem.instance.matrix
    if as_matrix:
        nodes = np.arange(len(instance.demands))
        matrix = np.array([distances(instance, problem.rounding, node, nodes) for node in nodes])
    # Few programs can read "inf", but a number marks a missing road only if no solution is that long.
    if matrix is not None and problem.no_road_length <= USUAL_NO_ROAD:
        matrix = np.minimum(matrix, USUAL_NO_ROAD)
    vehicles = None if fleet.conventional else fleet.limit
    return replace(instance, matrix=matrix, rounding=problem.rounding, vehicles=vehicles)
