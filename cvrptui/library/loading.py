"""From what a user names, and the options they give, to an instance under the rules that they ask for."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cvrptui.formats.data_sets.reader import member_with_options
from cvrptui.formats.reading import read_instance
from cvrptui.formats.unit_rules import BENCHMARK, service_unit_warnings
from cvrptui.formats.units import MINUTES, Measures, without_origins_of
from cvrptui.library.catalogue import identify
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import OPTIONS, ProblemOptions, options_for
from cvrptui.roads.options import with_roads_opened


def load_instance(path: Path, options: ProblemOptions) -> Instance:
    """Read a file, and apply the route rules among the options."""
    # A reader gets the rules too, since it is stricter about service times under a length limit.
    return apply_rules(read_instance(path, **with_roads_opened(options)), options)


def load_member(data_set: DataSet, index: int, options: ProblemOptions) -> Instance:
    """As `load_instance`, for one instance of a data set that has been read."""
    return apply_rules(member_with_options(data_set, index, options), options)


def apply_rules(instance: Instance, options: ProblemOptions) -> Instance:
    """The instance with the options' route rules in place of its own."""
    instance = _with_time_as_distance(_with_rules(instance, options))
    if doubts := [doubt for doubt in service_unit_warnings(instance) if doubt not in instance.warnings]:
        return replace(instance, warnings=(*instance.warnings, *doubts))
    return instance


def _rules(instance: Instance, options: ProblemOptions) -> dict[str, Any]:
    rules = {key: OPTIONS[key].kind.as_rule(value) for key, value in options_for("rule", options).items()}
    if isinstance(options.get("service_time"), str) and not instance.has_travel_times:
        rules["service_time"] *= MINUTES.factor_to(Measures.from_origins(instance.origins).legs) or 1
    return rules


def _needs_travel_times(instance: Instance, options: ProblemOptions) -> bool:
    is_paid_by_time = any(v.cost_per_minute or v.cost_per_driving_minute for v in instance.vehicle_of_type)
    is_asked = "shift" in options or "max_duration" in options or options.get("minimise") == "time"
    return instance.has_time_rules or is_paid_by_time or is_asked


def _with_time_as_distance(instance: Instance) -> Instance:
    """For a benchmark that is given a rule of time. Its DISTANCE limits the length with the service times."""
    if BENCHMARK not in instance.origins or instance.has_travel_times:
        return instance
    if not (instance.reload_time or _needs_travel_times(instance, {})):
        return instance
    changes: dict[str, Any] = {"time_is_distance": True}
    if instance.max_distance is not None and instance.service.any():
        changes["max_duration"] = min(instance.max_distance, instance.max_duration or instance.max_distance)
    return replace(instance, **changes)


def _with_rules(instance: Instance, options: ProblemOptions) -> Instance:
    changes: dict[str, Any] = {
        rule: value for rule, value in _rules(instance, options).items() if value != getattr(instance, rule)
    }
    warnings = list(instance.warnings)
    if "service_time" in options and instance.service_times is not None:
        changes["service_times"] = None
        warnings.append(f"{instance.name}: --service-time replaces each stop's own service time.")
    has_limit = options.get("max_distance", instance.max_distance) is not None or any(
        kind.max_distance for kind in instance.vehicle_types
    )
    is_timed = instance.has_travel_times or "speed" in options or _needs_travel_times(instance, options)
    if options.get("service_time") and not (has_limit or is_timed):
        changes.pop("service_time", None)
        warnings.append(
            f"{instance.name}: service times have no effect without --max-distance, --speed or --times."
        )
    if changes and (entry := identify(instance)):
        # Under other rules the catalogue no longer knows the instance, but its legs keep their lengths.
        changes["rounding"] = entry.rounding
    if not changes and len(warnings) == len(instance.warnings):
        return instance
    origins = without_origins_of(changes, instance.origins)
    return replace(instance, **changes, warnings=tuple(warnings), origins=origins)
