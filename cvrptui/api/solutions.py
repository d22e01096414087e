"""Checking and drawing a solution that was made elsewhere."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Unpack

from cvrptui.api.arguments import as_path, warn_caller
from cvrptui.api.instances import InstanceSource, as_instance
from cvrptui.api.results.route_map import RouteMap
from cvrptui.api.results.routed import RoutedResult
from cvrptui.api.workspace import current_workspace
from cvrptui.formats.route_tables.reader import plan_from_frame, read_plan
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import match_solution
from cvrptui.library.reference import Reference, apply_conventions, problem_warnings
from cvrptui.problem.arguments.frames import is_frame
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.report.audit import Audit, audit

# A file, an earlier result, routes of customers' numbers or names, or a frame with a row for each stop.
SolutionSource = str | os.PathLike[str] | RoutedResult | Iterable[Iterable[int]] | Iterable[Iterable[str]]


@refusing_wrong_arguments
def check(instance: InstanceSource, solution: SolutionSource, **options: Unpack[ProblemOptions]) -> Audit:
    """Recompute a solution's cost, loads and lengths, and list every rule that it breaks.

    The keywords are the options of `cvrptui check`. The solution is sound if `violations` is empty.
    """
    return check_solution(instance, solution, options, current_workspace(), warn_caller)


def check_solution(
    instance: InstanceSource,
    solution: SolutionSource,
    options: ProblemOptions,
    workspace: Path,
    warn: Callable[[str], None],
) -> Audit:
    """What `check` and the command share."""
    problem, reference, warnings = pose_problem(instance, options, workspace, warn)
    written = as_solution(solution, "solution", problem.instance)
    for warning in written.warnings:
        warn(warning)
    return audit(problem, reference, written, [*warnings, *written.warnings])


@refusing_wrong_arguments
def draw(
    instance: InstanceSource, solution: SolutionSource = (), **options: Unpack[ProblemOptions]
) -> RouteMap:
    """A map of the customers, and of a solution's routes if one is given."""
    problem, _, _ = pose_problem(instance, options, current_workspace(), warn_caller)
    written = as_solution(solution, "solution", problem.instance)
    for warning in written.warnings:
        warn_caller(warning)
    matched, strangers, _ = match_solution(problem.instance, written)
    customers = problem.instance.customer_nodes
    if strangers:
        raise InputError(f"{problem.instance.name} has no stop named {strangers[0].name!r} to draw.")
    if unknown := [stop for route in matched.customer_lists for stop in route if stop not in customers]:
        numbers = f"they are numbered from {customers.start} to {customers.stop - 1}"
        raise InputError(f"There is no customer {unknown[0]} to draw: {numbers}.")
    return RouteMap.of(problem, matched)


def as_solution(source: SolutionSource, name: str, instance: Instance) -> WrittenSolution:
    """Routes that are given by names alone have no numbers yet. `name` is the argument's, for errors."""
    if isinstance(source, str | os.PathLike):
        return read_plan(as_path(source, name), instance)
    if is_frame(source):
        return plan_from_frame(source, name, instance)
    if isinstance(source, RoutedResult):
        return source.solution()
    try:
        routes: list[list[Any]] = [_stops_of(route) for route in source]
        if any(isinstance(stop, str) and not stop.isdecimal() for route in routes for stop in route):
            return WrittenSolution([], stop_names=[list(map(str, route)) for route in routes])
        return WrittenSolution([list(map(_customer_number, route)) for route in routes])
    except (TypeError, ValueError, OverflowError):
        wanted = "a file, a result, a frame, or a list of routes, each a list of customers' numbers or names"
        raise wrong_argument(name, wanted, source) from None


def _stops_of(route: Iterable[Any]) -> list[Any]:
    if isinstance(route, str):
        raise TypeError  # a flat list of names, whose letters would be taken for stops
    return list(route)


def _customer_number(stop: Any) -> int:
    if int(stop) != float(stop):
        raise ValueError
    return int(stop)


def pose_problem(
    source: InstanceSource, options: ProblemOptions, workspace: Path, warn: Callable[[str], None]
) -> tuple[Problem, Reference | None, list[str]]:
    options = check_options(options)
    problem, reference = apply_conventions(as_instance(source, options, workspace), options)
    warnings = problem_warnings(problem)
    for warning in warnings:
        warn(warning)
    return problem, reference, warnings
