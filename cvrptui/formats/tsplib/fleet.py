"""The keywords of a TSPLIB file that describe the vehicles.

Each holds for all vehicles, or is a section with a row for each. Those that start with VEHICLES_ are from
PyVRP's VRPLIB dialect, but for our own VEHICLES_MAX_STOPS.
"""

import math
from itertools import groupby
from typing import Any

from cvrptui.formats.draft import Draft
from cvrptui.formats.listed_fleet import set_fleet, with_allowed_stops
from cvrptui.formats.tsplib.outline import VEHICLE_AMOUNTS, VEHICLE_NODES, Outline
from cvrptui.formats.tsplib.sections import node_id, read_id_lists, read_node_rows
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, quoted
from cvrptui.problem.vehicles import VehicleType

StatedVehicle = dict[str, Any]  # by keyword: an amount, or the positions of some nodes

_LENGTH_LIMITS = ("DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
_WHOLE_AMOUNTS = ("VEHICLES_MAX_STOPS", "VEHICLES_MAX_RELOADS")


def read_fleet(file: Outline, draft: Draft) -> None:
    stated, counts = zip(*_stated_vehicles(file, draft), strict=True)
    _settle_length_limits(file, draft, stated)
    kinds = [_vehicle_type(file, draft, *pair) for pair in zip(stated, counts, strict=True)]
    if "VEHICLES_ALLOWED_CLIENTS" in stated[0]:
        kinds = with_allowed_stops(draft, kinds, [each["VEHICLES_ALLOWED_CLIENTS"] for each in stated])
    has_no_depots = "VEHICLES_DEPOT" not in stated[0]
    set_fleet(draft, kinds, from_any_depot=has_no_depots)
    if has_no_depots and draft.vehicle_types and draft.further_depots:
        draft.warnings.append(
            f"{file.place('DEPOT_SECTION')}: there is no VEHICLES_DEPOT_SECTION, so every vehicle starts at "
            "the first depot."
        )


def _stated_vehicles(file: Outline, draft: Draft) -> list[tuple[StatedVehicle, int | None]]:
    """Each run of vehicles that are alike, and its length. That is None if the file sets no limit."""
    count, draft.origins["vehicles"] = file.count("VEHICLES"), file.place("VEHICLES")
    shared: StatedVehicle = {
        key: file.count(key)
        if key == "VEHICLES_MAX_STOPS"
        else file.amount(key, zero_allowed=key != "CAPACITY")
        for key in ("DISTANCE", *VEHICLE_AMOUNTS)
        if key in file.parts
    }
    columns = {key: rows for key in (*VEHICLE_AMOUNTS, *VEHICLE_NODES) if (rows := _rows(file, draft, key))}
    for key, rows in list(columns.items()):
        section = f"{key}_SECTION"
        if count is None:
            count, draft.origins["vehicles"] = len(rows), file.place(section)
        if key in shared:
            if set(columns.pop(key).values()) != {shared[key]}:
                raise InputError(f"{file.place(section)}: {section} contradicts {key}. Keep one of them.")
        elif len(rows) > count and len(set(rows.values())) == 1:
            shared[key] = columns.pop(key).popitem()[1]
        elif len(rows) != count:
            raise InputError(
                f"{file.place(section)}: {section} lists {counted(len(rows), 'vehicle')}, but there are "
                f"{count}. Give it a row for each."
            )
    if not columns:
        return [(shared, count)]
    runs = groupby(zip(*_in_one_order(file, columns), strict=True))
    return [(shared | dict(zip(columns, values, strict=True)), len(list(run))) for values, run in runs]


def _rows(file: Outline, draft: Draft, key: str) -> dict[str, Any]:
    """The values of the keyword's section, by the vehicles' ids."""
    part = file.parts.get(f"{key}_SECTION")
    if part is None:
        return {}
    if key in VEHICLE_AMOUNTS:
        rows = read_node_rows(file.source, part, ("value",), of="vehicle")
        for line, value in zip(rows.lines, rows.values[:, 0].tolist(), strict=True):
            if value < 0 or (key in _WHOLE_AMOUNTS and not value.is_integer()):
                kind = "whole number" if key in _WHOLE_AMOUNTS else "number"
                raise InputError(f"{file.source}:{line}: {key} must be a {kind} from 0 up, not {value:g}.")
        return dict(zip(rows.row_of, rows.values[:, 0].tolist(), strict=True))
    ids, are_depots = draft.ids or [], key != "VEHICLES_ALLOWED_CLIENTS"
    position_of = {ids[node]: node for node in (draft.depots if are_depots else range(len(ids)))}
    nodes = {}
    for vehicle, (line, words) in read_id_lists(file.source, part).items():
        try:
            nodes[vehicle] = frozenset(position_of[node_id(word)] for word in words)
        except KeyError as error:
            what = "depot" if are_depots else "node"
            raise InputError(f"{file.source}:{line}: no {what} has the id {quoted(error.args[0])}.") from None
        if key == "VEHICLES_DEPOT" and len(nodes[vehicle]) != 1:
            raise InputError(f"{file.source}:{line}: a row of {part.key} holds a vehicle's id and one depot.")
    return nodes


def _in_one_order(file: Outline, columns: dict[str, dict[str, Any]]) -> list[list[Any]]:
    """Vehicles go by their numbers, if they have such, and else by the order of the first section."""
    first, *others = columns
    ids = list(columns[first])
    for key in others:
        for vehicle in (vehicle for vehicle in ids if vehicle not in columns[key]):
            raise InputError(
                f"{file.place(f'{key}_SECTION')}: {key}_SECTION has no row for vehicle {quoted(vehicle)}, "
                f"which {first}_SECTION lists. Add the row."
            )
    if all(vehicle.isdecimal() for vehicle in ids):
        ids.sort(key=lambda vehicle: (len(vehicle), vehicle))
    return [[rows[vehicle] for vehicle in ids] for rows in columns.values()]


def _settle_length_limits(file: Outline, draft: Draft, vehicles: tuple[StatedVehicle, ...]) -> None:
    """DISTANCE and VEHICLES_MAX_DURATION count the service times, and VEHICLES_MAX_DISTANCE does not.

    A file without times of day stays a plain problem, with one limit, unless it needs both kinds.
    """
    keys = [key for key in _LENGTH_LIMITS if any(vehicle.get(key) for vehicle in vehicles)]
    if not keys:
        return
    tightest = min(keys, key=lambda key: min(_least(vehicle, key) for vehicle in vehicles))
    draft.origins["max_distance"] = file.place(tightest)
    if not draft.service_time and draft.service_times is None:
        return
    if draft.time_is_distance:
        if "DISTANCE" in keys:
            raise InputError(
                f"{file.place('DISTANCE')}: beside time windows, it is unclear whether DISTANCE counts "
                "service and waiting. Call it VEHICLES_MAX_DURATION if so, and else VEHICLES_MAX_DISTANCE."
            )
    elif keys == ["VEHICLES_MAX_DISTANCE"]:
        draft.service_time, draft.service_times = 0.0, None
        draft.warnings.append(
            f"{file.place(tightest)}: the service times are ignored, since {tightest} limits only the "
            "distance driven. Call it DISTANCE if they are to count."
        )
    else:
        draft.time_is_distance = any(
            _least(each, "VEHICLES_MAX_DISTANCE") < _least(each, "DISTANCE", "VEHICLES_MAX_DURATION")
            for each in vehicles
        )


def _least(vehicle: StatedVehicle, *limits: str) -> float:
    """A limit of 0 stands for none."""
    return min(vehicle.get(key) or math.inf for key in limits)


def _vehicle_type(file: Outline, draft: Draft, stated: StatedVehicle, count: int | None) -> VehicleType:
    (depot,) = stated.get("VEHICLES_DEPOT", [draft.depot])
    reload_depots = stated.get("VEHICLES_RELOAD_DEPOT", frozenset())
    if reload_depots - {depot}:
        raise InputError(
            f"{file.place('VEHICLES_RELOAD_DEPOT_SECTION')}: reloading at another depot than a vehicle's own "
            "is not supported. List only its own."
        )
    distance, duration = _least(stated, *_LENGTH_LIMITS), math.inf
    if draft.time_is_distance:
        has_service = draft.service_time or draft.service_times is not None
        distance = _least(stated, "VEHICLES_MAX_DISTANCE", *([] if has_service else ["DISTANCE"]))
        duration = _least(stated, "VEHICLES_MAX_DURATION", *(["DISTANCE"] if has_service else []))
    rate = stated.get("VEHICLES_UNIT_DISTANCE_COST", 1)
    try:
        return VehicleType(
            count=count,
            capacities=(stated["CAPACITY"],) if "CAPACITY" in stated else (),
            depot=depot,
            fixed_cost=stated.get("VEHICLES_FIXED_COST", 0.0),
            cost_per_distance=None if rate == 1 else rate,
            max_distance=distance if distance < math.inf else None,
            max_duration=duration if duration < math.inf else None,
            max_stops=int(stated.get("VEHICLES_MAX_STOPS", 0)) or None,
            trips=_trips(file, stated),
        )
    except InputError as error:
        raise InputError(f"{file.source}: {error}") from None


def _trips(file: Outline, stated: StatedVehicle) -> float | None:
    reloads: float = stated.get("VEHICLES_MAX_RELOADS", math.inf)
    if "VEHICLES_RELOAD_DEPOT" not in stated and 0 < reloads < math.inf:
        raise InputError(
            f"{file.place('VEHICLES_MAX_RELOADS')}: VEHICLES_MAX_RELOADS needs a "
            "VEHICLES_RELOAD_DEPOT_SECTION, which says where each vehicle reloads."
        )
    return reloads + 1 if stated.get("VEHICLES_RELOAD_DEPOT") and reloads else None
