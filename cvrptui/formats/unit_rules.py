"""Bringing limits, costs and service times into the unit of the legs, once the legs are known.

A quantity of the legs' kind is converted. One of another kind is refused or warned about. Where travel times
are known, service times become minutes instead.
"""

from collections.abc import Iterator
from dataclasses import replace

from cvrptui.formats.draft import Draft
from cvrptui.formats.units import MINUTES, UNKNOWN, Measures
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions

BENCHMARK = "benchmark"  # among the origins of an instance in a format in which time is distance


def convert_to_unit_of_legs(draft: Draft, options: ProblemOptions) -> None:
    """A rule that an option replaces is left as it is, since options are in the unit of the legs."""
    if "vehicles" in options:
        draft.measures.vehicle_types = UNKNOWN
    elif draft.vehicle_types and draft.measures.vehicle_types != UNKNOWN:
        _convert_vehicle_types(draft)
    if draft.max_distance is not None and "max_distance" not in options:
        draft.max_distance *= _conversion(draft, "max_distance")
    if draft.vehicle_cost and "vehicle_cost" not in options:
        draft.vehicle_cost *= _conversion(draft, "vehicle_cost")
    if draft.service_times is not None and "service_time" not in options and not _has_own_times(draft):
        _convert_service_times(draft)
    legs, objective = draft.measures.legs, draft.measures.objective
    if objective.clashes_with(legs):
        draft.warn_once(
            f"{draft.origins['objective']} asks for the least {objective.kind}, but the legs are in "
            f"{legs.name}, so those are minimised. Give the {objective.kind}s with --matrix."
        )


def convert_service_to_minutes(draft: Draft, options: ProblemOptions) -> None:
    """For a draft whose travel times are separate from its distances."""
    if draft.service_times is None or "service_time" in options or not _has_own_times(draft):
        return
    draft.service_times = draft.service_times * (draft.measures.service_times.factor_to(MINUTES) or 1)
    draft.measures.service_times = MINUTES
    if draft.service_times[draft.depots].any():
        draft.service_times[draft.depots] = 0
        draft.warn_once(
            f"{draft.source}: a depot's service time is ignored. For reloading, give --reload-time."
        )


def service_unit_warnings(instance: Instance) -> Iterator[str]:
    """Under a limit and without travel times, service times are added to the legs."""
    if instance.max_distance is None or instance.has_travel_times or not instance.service.any():
        return
    measures = Measures.from_origins(instance.origins)
    legs, service = measures.legs, measures.service_times
    times = f"{instance.name}: the service times" + (f", in {service.name}," if service.size else "")
    # Without units a time may well be a distance, as it is in benchmarks.
    if legs.clashes_with(service) or (legs.kind == "distance" and legs.size):
        yield (
            f"{times} are added to legs in {legs.name} for the limit on a route, so the limit is neither a "
            "time nor a distance. Give travel times with --speed or --times, or use --service-time 0."
        )
    elif service.size and not legs.size:
        yield f"{times} are added to legs whose unit is not stated. Check that those are {service.name} too."
    elif legs.size and not service.size and instance.service_times is not None:
        yield f"{times} have no stated unit, so they are taken to be {legs.name}, as the legs are."


def _has_own_times(draft: Draft) -> bool:
    return draft.has_travel_times and not draft.time_is_distance


def _conversion(draft: Draft, rule: str) -> float:
    """The factor for a field of the draft, whose measure becomes that of the legs."""
    own, legs = getattr(draft.measures, rule), draft.measures.legs
    origin, flag = draft.origins.get(rule, draft.source), f"--{rule.replace('_', '-')}"
    if own.clashes_with(legs):
        raise InputError(
            f"{origin} is not supported here, since it is in {own.name} but the legs are in {legs.name}. "
            f"Use a matrix of {own.kind}s, or replace it with {flag} in the unit of the legs."
        )
    factor: float | None = own.factor_to(legs)
    if factor is None and own != legs:
        what = "the limit on a route" if rule == "max_distance" else "the cost of a vehicle"
        draft.warn_once(
            f"{origin}: {what} is in {own.name} and the legs are in {legs.name}. They are taken to be the "
            f"same. If they are not, replace it with {flag}."
        )
    setattr(draft.measures, rule, own if legs == UNKNOWN else legs)
    return factor or 1


def _convert_vehicle_types(draft: Draft) -> None:
    own, legs = draft.measures.vehicle_types, draft.measures.legs
    start = (
        f"{draft.source}: the vehicles' rates or limits need legs in {own.name}, but the legs are in "
        f"{legs.name}."
    )
    if own.clashes_with(legs):
        other_way = ", or travel times with --speed or --times" if own.kind == "time" else ""
        raise InputError(f"{start} Give the {own.kind}s with --matrix{other_way}.")
    factor = own.factor_to(legs)
    if factor is None and own != legs:
        draft.warn_once(f"{start} They are taken to be the same.")
    if factor and factor != 1:
        draft.measures.vehicle_types = legs
        draft.vehicle_types = [
            replace(
                kind,
                max_distance=kind.max_distance and kind.max_distance * factor,
                cost_per_distance=(1 if kind.cost_per_distance is None else kind.cost_per_distance) / factor,
            )
            for kind in draft.vehicle_types
        ]


def _convert_service_times(draft: Draft) -> None:
    assert draft.service_times is not None
    service, legs = draft.measures.service_times, draft.measures.legs
    if draft.service_needs_times and service.clashes_with(legs):
        draft.service_times = None
        draft.warn_once(
            f"{draft.source}: the service times are ignored, since they are in {service.name} but the legs "
            f"are in {legs.name}."
        )
    elif (factor := service.factor_to(legs)) and factor != 1:
        draft.service_times, draft.measures.service_times = draft.service_times * factor, legs
        draft.warn_once(
            f"{draft.source}: the service times are converted from {service.name} to {legs.name}, which is "
            "the unit of the legs and of --max-distance."
        )
