"""The vehicles of OR-Tools' data model. Each key has one value for all, or a list with one for each."""

from typing import Any

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.ortools.data_model import CAPACITIES, VEHICLES, DataModel
from cvrptui.problem.errors import InputError
from cvrptui.problem.vehicles import VehicleType

MAX_DISTANCE = ("vehiclemaxdistance", "maxdistance", "vehiclemaximumtraveldistance", "maxroutedistance")
_SPELLINGS = {
    "capacity": CAPACITIES,
    "max_distance": MAX_DISTANCE,
    "vehicle_cost": ("vehiclefixedcosts", "vehiclefixedcost", "fixedcosts", "fixedcost", "vehiclecosts"),
    "start": ("starts", "depot", "depotindex"),
    "end": ("ends",),
}


def read_vehicles(model: DataModel, draft: Draft) -> list[VehicleType]:
    """Also tells the draft which nodes are depots."""
    keys = {rule: key for rule, spellings in _SPELLINGS.items() if (key := model.take(*spellings))}
    for rule in ("capacity", "start"):
        _refuse_contradiction(model, model.keys(*_SPELLINGS[rule]))
    draft.origins |= {
        rule: model.place(keys[rule]) for rule in ("max_distance", "vehicle_cost") if rule in keys
    }
    count, columns = (
        _count(model, keys, draft),
        {rule: model.vehicle_values(key) for rule, key in keys.items()},
    )
    differing = {rule: values for rule, values in columns.items() if _differ(values)}
    for rule, values in differing.items():
        count = count or len(values)
        _check_length(model, keys[rule], count)
    rows = [
        {rule: values[number if rule in differing else 0] for rule, values in columns.items()}
        for number in range(count if differing and count else 1)
    ]
    kinds = [_vehicle_type(model, keys, row, 1 if differing else count, len(draft.demands)) for row in rows]
    ends = [kind.end for kind in kinds if isinstance(kind.end, int)]
    draft.depot, *draft.further_depots = dict.fromkeys([*(kind.depot for kind in kinds), *ends])
    return kinds


def _differ(values: list[Any]) -> bool:
    return any(value != values[0] for value in values)


def _refuse_contradiction(model: DataModel, keys: list[str]) -> None:
    model.used.update(keys)
    for key in keys[1:]:
        first, other = model.vehicle_values(keys[0]), model.vehicle_values(key)
        if first != other and _differ(first + other):
            raise InputError(f"{model.place(keys[0])} contradicts {key}. Keep one of the two.")


def _count(model: DataModel, keys: dict[str, str], draft: Draft) -> int | None:
    count = None
    if key := model.take(*VEHICLES):
        count = fields.whole_number(model.document[key], model.place(key))
        draft.origins["vehicles"] = model.place(key)
    if count == 0 or not all(map(model.vehicle_values, keys.values())):
        raise InputError(f"{model.source}: there must be at least one vehicle.")
    if "capacity" in keys and isinstance(listed := model.document[keys["capacity"]], list):
        count = count or len(listed)
        if len(listed) > 1:
            _check_length(model, keys["capacity"], count)
    return count


def _check_length(model: DataModel, key: str, count: int) -> None:
    if (entries := len(model.document[key])) != count:
        raise InputError(f"{model.place(key)} has {entries} entries for {count} vehicles.")


def _vehicle_type(
    model: DataModel, keys: dict[str, str], row: dict[str, Any], count: int | None, nodes: int
) -> VehicleType:
    amounts = {
        rule: fields.number(row[rule], model.place(keys[rule]))
        for rule in ("capacity", "vehicle_cost")
        if rule in row
    }
    terminals = {rule: model.node(row[rule], keys[rule]) for rule in ("start", "end") if rule in row}
    for depot in terminals.values():
        if depot >= nodes:
            raise InputError(
                f"{model.source}: the depot is node {depot}, but there are {nodes} nodes, counted from 0."
            )
    start = terminals.get("start", terminals.get("end", 0))
    return VehicleType(
        count=count,
        capacities=(amounts["capacity"],) if "capacity" in amounts else (),
        depot=start,
        end=None if terminals.get("end") == start else terminals.get("end"),
        fixed_cost=amounts.get("vehicle_cost", 0.0),
        max_distance=fields.limit(row.get("max_distance"), model.place(keys.get("max_distance", ""))),
    )
