"""Vehicles with rules of their own. The cost is then VROOM's: fixed costs, and driving at their rates."""

import math
from dataclasses import replace

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom.entries import DEFAULT_COSTS, VroomEntry
from cvrptui.formats.json_models.vroom.legs import VroomMatrices, measure_of
from cvrptui.formats.json_models.vroom.times import (
    SECONDS_PER_MINUTE,
    fold_setups,
    give_task_times,
    read_windows,
    task_seconds,
)
from cvrptui.formats.listed_fleet import set_fleet
from cvrptui.formats.units import COST, METRES, SECONDS, UNKNOWN, Measure
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_travel_times
from cvrptui.problem.vehicles import ANYWHERE, VehicleType

_SECONDS_PER_HOUR, _METRES_PER_KM = 3600, 1000
# The rates under which the cost is the sum of a matrix that the user has chosen to minimise.
_RATES_OF = {
    SECONDS: {"per_hour": _SECONDS_PER_HOUR, "per_km": 0},
    METRES: {"per_hour": 0, "per_km": _METRES_PER_KM},
}


def read_fleet(
    vehicles: list[VroomEntry],
    capacities: list[tuple[float, ...]],
    nodes: list[VroomEntry],
    matrices: VroomMatrices,
    draft: Draft,
    options: ProblemOptions,
) -> None:
    minimised = measure_of(matrices.to_minimise("durations", options))
    if "distance" in options.get("columns", {}) and minimised in _RATES_OF:
        vehicles = _with_rates(vehicles, _RATES_OF[minimised], draft)
    unit = _unit_of_legs(vehicles, minimised, matrices, options)
    own_legs = {METRES: "distances", SECONDS: "durations"}.get(unit, "")
    name = own_legs if own_legs in matrices and "matrix" not in options else None
    matrices.give_legs(draft, name or matrices.to_minimise("durations", options), options)
    if "durations" in matrices:
        draft.times = matrices.between_nodes("durations") / SECONDS_PER_MINUTE

    shifts = read_windows(nodes, vehicles, draft)
    services, setups = (task_seconds(nodes, vehicles, key) for key in ("service", "setup"))
    only_drives = draft.time_windows is None and not (services + setups).any()
    node_at = {nodes[node].site: node for node in draft.depots}
    kinds = [
        _with_limits(
            replace(_vehicle_type(each, node_at, unit), capacities=own, shift=shift), each, unit, only_drives
        )
        for each, own, shift in zip(vehicles, capacities, shifts, strict=True)
    ]
    factors = {kind.speed_factor for kind in kinds}
    is_paid_by_times = any(kind.cost_per_driving_hour for kind in kinds)
    if (
        draft.times is not None
        and len(factors) == 1
        and not (is_paid_by_times or gives_travel_times(options))
    ):
        setups = fold_setups(nodes, setups, draft, *factors)
    give_task_times(nodes, services, setups, draft)
    if unit == SECONDS and "durations" not in matrices and _pay_only_for_legs(kinds):
        kinds, unit = [replace(kind, cost_per_distance=None) for kind in kinds], UNKNOWN
    if options.get("allow_unserved"):
        _give_prizes(nodes, kinds, draft)
    set_fleet(draft, kinds, own_fixed_costs=True)
    draft.measures.vehicle_types = draft.measures.max_distance = unit
    draft.origins["max_distance"] = f"{draft.source}: the vehicles' max_distance or max_travel_time"


def _with_rates(vehicles: list[VroomEntry], rates: dict[str, int], draft: Draft) -> list[VroomEntry]:
    if any(each.costs[key] != DEFAULT_COSTS[key] for each in vehicles for key in rates):
        draft.warnings.append(f"{draft.source}: --column distance replaces the rates per_hour and per_km.")
    return [each._replace(values=each.values | {"costs": each.costs | rates}) for each in vehicles]


def _unit_of_legs(
    vehicles: list[VroomEntry], minimised: Measure, matrices: VroomMatrices, options: ProblemOptions
) -> Measure:
    """What the legs must measure for the vehicles' rates and limits. UNKNOWN if they may measure anything."""
    if minimised == COST:
        return COST
    if any(vehicle.costs["per_km"] or vehicle.limit("max_distance") for vehicle in vehicles):
        return METRES
    return (
        UNKNOWN
        if gives_travel_times(options) or ("matrix" in options and "durations" in matrices)
        else SECONDS
    )


def _vehicle_type(vehicle: VroomEntry, node_at: dict[str, int], unit: Measure) -> VehicleType:
    costs, start, end = vehicle.costs, vehicle.terminal("start"), vehicle.terminal("end")
    assert start
    per_leg, per_hour = costs["per_km"] / _METRES_PER_KM, costs["per_hour"]
    if unit == SECONDS:
        per_leg, per_hour = per_hour / _SECONDS_PER_HOUR / vehicle.speed_factor, 0
    elif unit == COST:
        if per_leg or per_hour != DEFAULT_COSTS["per_hour"]:
            raise InputError(
                f'{vehicle.place}: its rates contradict the matrix "costs". Keep one of the two.'
            )
        per_leg, per_hour = 1, 0
    is_usual = per_leg == 1 and not per_hour and unit != METRES
    return VehicleType(
        name=str(vehicle.values.get("description") or vehicle.values.get("id", "")).strip(),
        depot=node_at[start.site],
        end=ANYWHERE if end is None else None if end.site == start.site else node_at[end.site],
        fixed_cost=costs["fixed"],
        cost_per_distance=None if is_usual else per_leg,
        cost_per_driving_hour=per_hour,
        max_stops=int(vehicle.limit("max_tasks") or 0) or None,
        skills=vehicle.skills,
        speed_factor=vehicle.speed_factor,
    )


def _with_limits(kind: VehicleType, vehicle: VroomEntry, unit: Measure, only_drives: bool) -> VehicleType:
    """A limit on the driving time is one on the legs, or on a duration that is all driving."""
    metres, seconds = vehicle.limit("max_distance"), vehicle.limit("max_travel_time")
    if metres and unit == COST:
        raise fields.unsupported(
            vehicle.place, "limits on the distance beside a matrix of costs", "max_distance"
        )
    if seconds and unit == SECONDS:
        return replace(kind, max_distance=seconds * kind.speed_factor)
    if seconds and not only_drives:
        raise InputError(
            f"{vehicle.place}: beside service times or windows, max_travel_time is supported only if the "
            "legs are durations, with no rate or limit for distances. Use a time_window or --max-duration."
        )
    return replace(kind, max_distance=metres, max_duration=seconds and seconds / SECONDS_PER_MINUTE)


def _pay_only_for_legs(kinds: list[VehicleType]) -> bool:
    """Whether the best routes are the shortest, in whatever unit."""
    is_rate_shared = len({kind.cost_per_distance for kind in kinds}) == 1
    return is_rate_shared and not any(kind.fixed_cost or kind.max_distance for kind in kinds)


def _give_prizes(nodes: list[VroomEntry], kinds: list[VehicleType], draft: Draft) -> None:
    """VROOM serves the highest sum of priorities, then the most jobs, and only then minds the cost."""
    priorities = np.array([sum(node.numbers("priority")) for node in nodes])
    if len(set(priorities[len(draft.depots) :].tolist())) <= 1:
        return
    if draft.matrix is None or draft.times is None:
        raise InputError(
            f"{draft.source}: with --allow-unserved, priority is supported only beside the file's own "
            "matrices. Add them, or remove the priorities."
        )
    longest, slowest = (legs.max(where=np.isfinite(legs), initial=0) for legs in (draft.matrix, draft.times))
    dearest_job = max(
        kind.fixed_cost
        + 2 * longest * (1 if kind.cost_per_distance is None else kind.cost_per_distance)
        + 2 * slowest / kind.speed_factor * kind.cost_per_driving_hour / 60
        for kind in kinds
    )
    step = 10.0 ** math.ceil(math.log10(1 + dearest_job * len(nodes)))
    draft.prizes = step * (1 + priorities * len(nodes))
    draft.warnings.append(
        f"{draft.source}: so that priority counts first, each job that is left out adds a multiple of "
        f"{step:,.0f} to the cost."
    )
