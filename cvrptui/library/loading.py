"""From what a user names, and the options they give, to an instance under the rules that they ask for."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cvrptui.formats.data_sets.reader import member_with_options
from cvrptui.formats.reading import read_instance
from cvrptui.formats.unit_rules import service_unit_warnings
from cvrptui.formats.units import without_origins_of
from cvrptui.library.catalogue import identify
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, options_for


def load_instance(path: Path, options: ProblemOptions) -> Instance:
    """Read a file, and apply the route rules among the options."""
    instance = read_instance(path, **options)  # a reader is stricter about service times under a length limit
    return apply_rules(instance, options)


def load_member(data_set: DataSet, index: int, options: ProblemOptions) -> Instance:
    """As `load_instance`, for one instance of a data set that has been read."""
    return apply_rules(member_with_options(data_set, index, options), options)


def apply_rules(instance: Instance, options: ProblemOptions) -> Instance:
    """The instance with the options' route rules in place of its own."""
    instance = _with_rules(instance, options)
    if doubts := [doubt for doubt in service_unit_warnings(instance) if doubt not in instance.warnings]:
        return replace(instance, warnings=(*instance.warnings, *doubts))
    return instance


def _with_rules(instance: Instance, options: ProblemOptions) -> Instance:
    changes: dict[str, Any] = {
        rule: value
        for rule, value in options_for("rule", options).items()
        if value != getattr(instance, rule)
    }
    warnings = list(instance.warnings)
    if "service_time" in options and instance.service_times is not None:
        changes["service_times"] = None
        warnings.append(f"{instance.name}: --service-time replaces each stop's own service time.")
    if options.get("service_time") and options.get("max_distance", instance.max_distance) is None:
        changes.pop("service_time", None)
        warnings.append(f"{instance.name}: service times have no effect without --max-distance.")
    if changes and (entry := identify(instance)):
        # Under other rules the catalogue no longer knows the instance, but its legs keep their lengths.
        changes["rounding"] = entry.rounding
    if not changes and len(warnings) == len(instance.warnings):
        return instance
    origins = without_origins_of(changes, instance.origins)
    return replace(instance, **changes, warnings=tuple(warnings), origins=origins)
