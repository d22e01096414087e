"""The limits and costs that all of VROOM's vehicles share. Its units are seconds and metres."""

from typing import Any

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.units import COST, HOURS, KILOMETRES, METRES, SECONDS
from cvrptui.problem.errors import InputError

FleetValues = dict[str, Any]

FLEET_KEYS = ("capacity", "profile", "costs", "speed_factor", "max_tasks", "max_travel_time", "max_distance")
_DEFAULTS = {"profile": "car", "speed_factor": 1}
_DEFAULT_COSTS = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0}
_LIMITS = {"max_travel_time": SECONDS, "max_distance": METRES}


def shared_fleet(vehicles: list[dict[str, Any]], source: str) -> FleetValues:
    """A vehicle that states a default is like one that leaves it out."""
    return {
        key: fields.shared_value([_value(vehicle, key, source) for vehicle in vehicles], f"{source}: {key}")
        for key in FLEET_KEYS
    }


def read_fleet_rules(fleet: FleetValues, draft: Draft) -> None:
    if fleet["speed_factor"] != 1:
        raise fields.unsupported(draft.source, "speed factors", "speed_factor")
    if fleet["max_tasks"]:
        draft.max_stops = int(fleet["max_tasks"])
    limits = [key for key in _LIMITS if fleet[key]]
    if len(limits) > 1:
        raise InputError(
            f"{draft.source}: max_travel_time and max_distance together are not supported. Keep one."
        )
    for key in limits:
        draft.max_distance, draft.measures.max_distance = fleet[key], _LIMITS[key]
        draft.origins["max_distance"] = f"{draft.source}: {key}"
    _read_costs(fleet["costs"], draft)


def _value(vehicle: dict[str, Any], key: str, source: str) -> Any:
    value, place = vehicle.get(key), f"{source}: {key}"
    if key == "costs":
        stated = fields.record(value or {}, place)
        return {
            rate: fields.number(stated.get(rate, default), f"{place}.{rate}")
            for rate, default in _DEFAULT_COSTS.items()
        }
    if key.startswith("max_"):
        return fields.limit(value, place)
    return _DEFAULTS.get(key) if value is None else value


def _read_costs(costs: dict[str, float], draft: Draft) -> None:
    """The fixed cost becomes the time or the distance that costs as much."""
    if (costs["per_hour"] and costs["per_km"]) or costs["per_task_hour"]:
        raise InputError(
            f'{draft.source}: "costs" that add up several measures are not supported. Keep either "per_hour" '
            'or "per_km", and set the other rates to 0.'
        )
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
    draft.origins["vehicle_cost"] = f"{draft.source}: costs.fixed"
