"""What the options add to a draft of any format: its legs, its travel times and its vehicles."""

from cvrptui.formats.draft import Draft
from cvrptui.formats.matrices.times import attach_legs, set_speed
from cvrptui.formats.unit_rules import BENCHMARK, convert_service_to_minutes
from cvrptui.formats.units import KILOMETRES
from cvrptui.formats.vehicles.capacities import set_capacities
from cvrptui.formats.vehicles.given_types import attach_vehicle_types
from cvrptui.formats.vehicles.reader import attach_vehicles
from cvrptui.formats.vehicles.skills import match_requirements
from cvrptui.formats.vehicles.table import given_vehicle_types, vehicle_table
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_time_matrix


def with_vehicles_opened(options: ProblemOptions) -> ProblemOptions:
    """The table of vehicles also tells how to read the stops, so it is opened first, and only once."""
    table = vehicle_table(options)
    return options | {"vehicles": table} if table else options


def complete_draft(draft: Draft, options: ProblemOptions) -> None:
    if "speed" in options and gives_time_matrix(options):
        raise InputError(f"{draft.source}: give either --speed or a matrix of travel times, not both.")
    draft.allow_unserved = options.get("allow_unserved", draft.allow_unserved)
    vehicles = vehicle_table(options)
    if kinds := given_vehicle_types(options):
        attach_vehicle_types(draft, kinds, options)
    elif vehicles is None:
        set_capacities(draft, options)
    limit_had_service = _limit_counts_service(draft)
    attach_legs(draft, options)
    if "roads" in options:
        options["roads"](draft)  # see roads/options.py
    if draft.matrix is None and draft.metric == "great-circle":
        draft.measures.legs = KILOMETRES
    if "speed" in options:
        set_speed(draft, options["speed"])
    if limit_had_service and draft.has_travel_times and "max_distance" not in options:
        _keep_limit_on_duration(draft)
    if vehicles is not None:
        attach_vehicles(draft, vehicles, options)
    elif draft.vehicle_types and options.get("columns", {}).keys() & {"needs", "vehicle"}:
        match_requirements(draft)
    convert_service_to_minutes(draft, options)


def _limit_counts_service(draft: Draft) -> bool:
    has_service = draft.service_time or (draft.service_times is not None and draft.service_times.any())
    is_plain_benchmark = BENCHMARK in draft.origins and not draft.has_travel_times
    return bool(is_plain_benchmark and draft.max_distance and has_service)


def _keep_limit_on_duration(draft: Draft) -> None:
    """A benchmark's DISTANCE with service times is a limit on time, and travel times must not loosen it."""
    assert draft.max_distance is not None
    draft.max_duration, draft.max_distance = draft.max_duration or draft.max_distance, None
    draft.warn_once(
        f"{draft.source}: its limit on a route includes service times, so it is now the longest duration, in "
        "minutes. --max-duration replaces it."
    )
