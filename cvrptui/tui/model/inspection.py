"""Reads an instance's file under some options, as a run would, to show beforehand what would come of it."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from cvrptui.library.loading import load_instance
from cvrptui.library.reference import Reference, apply_conventions, problem_warnings
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, with_absolute_paths
from cvrptui.problem.problem import Problem
from cvrptui.tui.background import describe_error

_AMPLE_CAPACITY = 1e12  # stands in for the real one, to draw a customer list's map before that is given


@dataclass
class Inspection:
    instance: Instance | None = None  # for the map; it may be there despite an error
    problem: Problem | None = None
    reference: Reference | None = None
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    needed_option: str | None = None  # the key of the option that would settle the error
    needed_role: str = ""  # the role of the column that would


def demand_sizes_fleet(instance: Instance) -> bool:
    """Whether the demand and one capacity tell how many vehicles it takes at least."""
    may_skip = instance.allow_unserved or instance.prizes is not None
    return not (instance.vehicle_types or instance.further_capacities or instance.trips > 1 or may_skip)


def inspect_instance(path: Path, options: ProblemOptions, workspace: Path) -> Inspection:
    found, options = Inspection(), with_absolute_paths(options, workspace)
    try:
        found.instance = load_instance(path, options)
        found.warnings = list(found.instance.warnings)
        found.problem, found.reference = apply_conventions(found.instance, options)
        found.warnings = problem_warnings(found.problem)
    except Exception as error:  # a broken file must not end the dashboard
        found.error = describe_error(error)
        if isinstance(error, OptionNeededError):
            found.needed_option, found.needed_role = error.option, error.role
    if found.instance is None and (found.needed_option == "capacity" or "capacity" in options):
        with suppress(InputError):
            found.instance = load_instance(path, {**options, "capacity": _AMPLE_CAPACITY})
            found.warnings = list(found.instance.warnings)
    return found
