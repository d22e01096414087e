"""Vehicles that are alike, with at most one rate and one limit. The cost is then in the unit of the legs."""

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models.vroom.entries import VroomEntry
from cvrptui.formats.units import COST, HOURS, KILOMETRES, METRES, SECONDS
from cvrptui.problem.text import format_amount

LIMITS = {"max_travel_time": SECONDS, "max_distance": METRES}


def is_plain_fleet(vehicles: list[VroomEntry]) -> bool:
    def rules(vehicle: VroomEntry) -> list[object]:
        limits = map(vehicle.limit, ("max_tasks", *LIMITS))
        is_open = vehicle.terminal("end") is None
        return [vehicle.numbers("capacity"), vehicle.costs, vehicle.speed_factor, is_open, *limits]

    first, costs = vehicles[0], vehicles[0].costs
    return (
        all(rules(vehicle) == rules(first) for vehicle in vehicles)
        and first.speed_factor == 1
        and not all(map(first.limit, LIMITS))
        and not (costs["per_hour"] and costs["per_km"])
    )


def read_plain_fleet(vehicles: list[VroomEntry], draft: Draft) -> None:
    first = vehicles[0]
    draft.vehicles, draft.open_routes = len(vehicles), first.terminal("end") is None
    draft.max_stops = int(first.limit("max_tasks") or 0) or None
    for key in filter(first.limit, LIMITS):
        draft.max_distance, draft.measures.max_distance = first.limit(key), LIMITS[key]
        draft.origins["max_distance"] = f"{draft.source}: {key}"
    _read_costs(first.costs, draft)


def _read_costs(costs: dict[str, float], draft: Draft) -> None:
    """The fixed cost becomes the time or the distance that costs as much."""
    if costs["per_km"]:
        draft.measures.objective, draft.origins["objective"] = KILOMETRES, f"{draft.source}: costs.per_km"
    rate, rate_unit, unit = (
        (costs["per_km"], KILOMETRES, METRES) if costs["per_km"] else (costs["per_hour"], HOURS, SECONDS)
    )
    if draft.measures.legs == COST or not rate:
        draft.vehicle_cost, draft.measures.vehicle_cost = costs["fixed"], COST
    else:
        rate_per_unit = rate / (rate_unit.factor_to(unit) or 1)
        draft.vehicle_cost, draft.measures.vehicle_cost = costs["fixed"] / rate_per_unit, unit
        if rate_per_unit != 1 and draft.measures.legs == unit:
            draft.warnings.append(
                f"{draft.source}: all vehicles have one rate, so costs are given in {unit.name}. VROOM's are "
                f"{format_amount(rate_per_unit)} times those."
            )
    draft.origins["vehicle_cost"] = f"{draft.source}: costs.fixed"
