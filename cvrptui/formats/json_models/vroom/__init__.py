"""Reading VROOM's input: jobs, vehicles, and either matrices or coordinates."""

from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom.entries import VroomEntry, read_entries
from cvrptui.formats.json_models.vroom.fleet import read_fleet
from cvrptui.formats.json_models.vroom.legs import VroomMatrices, measure_of
from cvrptui.formats.json_models.vroom.loads import read_loads
from cvrptui.formats.json_models.vroom.plain_fleet import LIMITS, is_plain_fleet, read_plain_fleet
from cvrptui.formats.json_models.vroom.times import give_task_times, task_seconds
from cvrptui.formats.units import TIMES_HAVE_UNIT
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions

_KEYS = ("jobs", "vehicles", "matrices", "matrix", "options")
_JOB_KEYS = (
    "id", "description", "location", "location_index", "delivery", "amount", "pickup", "service", "setup",
    "skills", "time_windows", "priority",
)  # fmt: skip
_PER_TYPE_KEYS = ("service_per_type", "setup_per_type")
_VEHICLE_KEYS = (
    "id", "description", "type", "start", "start_index", "end", "end_index", "skills", "capacity", "profile",
    "costs", "speed_factor", "max_tasks", "time_window", *LIMITS,
)  # fmt: skip


def is_vroom(document: dict[str, Any]) -> bool:
    return "vehicles" in document and ("jobs" in document or "shipments" in document)


def read_vroom(document: dict[str, Any], source: str, options: ProblemOptions) -> Draft:
    unused = fields.check_other_keys(document, _KEYS, source)
    vehicles = read_entries(document["vehicles"], source, "vehicle")
    jobs = read_entries(document.get("jobs"), source, "job")
    for entries, known in ((vehicles, _VEHICLE_KEYS), (jobs, _JOB_KEYS)):
        for place, values in entries:
            unused += fields.check_other_keys(values, known, place)
    _refuse_unsupported_vehicles(vehicles, source)
    depots = _depots(vehicles)
    nodes, draft = [*depots, *jobs], _named_nodes(len(depots), jobs, source)
    capacities = read_loads(nodes, vehicles, draft, options)
    _read_needs(nodes, vehicles, draft)
    matrices = VroomMatrices(document, vehicles, nodes, source)
    minimised = matrices.to_minimise("distances" if vehicles[0].costs["per_km"] else "durations", options)
    if _is_plain(vehicles, jobs, draft, options) and not _limits_other_matrix(
        vehicles[0], matrices, minimised
    ):
        matrices.give_legs(draft, minimised, options)
        read_plain_fleet(vehicles, draft)
        _read_idle_task_times(nodes, draft)
    else:
        read_fleet(vehicles, capacities, nodes, matrices, draft, options)
        unused = [key for key in unused if key not in _PER_TYPE_KEYS]
    if _have_priorities(jobs) and not options.get("allow_unserved"):
        draft.warnings.append(f"{source}: 'priority' has no effect without --allow-unserved.")
    draft.warnings += fields.unused_key_warnings(unused, source)
    return draft


def _refuse_unsupported_vehicles(vehicles: list[VroomEntry], source: str) -> None:
    if not vehicles:
        raise InputError(f"{source}: there must be at least one vehicle.")
    for vehicle in vehicles:
        if vehicle.terminal("start") is None:
            raise InputError(f'{vehicle.place}: routes without a "start" are not supported. Give it a depot.')
        if vehicle.costs["per_task_hour"]:
            raise fields.unsupported(vehicle.place, "costs for the time at the stops", "per_task_hour")


def _depots(vehicles: list[VroomEntry]) -> list[VroomEntry]:
    """Each place at which a vehicle starts or ends."""
    by_site: dict[str, VroomEntry] = {}
    for depot in (vehicle.terminal(key) for key in ("start", "end") for vehicle in vehicles):
        if depot:
            by_site.setdefault(depot.site, depot)
    return list(by_site.values())


def _named_nodes(depots: int, jobs: list[VroomEntry], source: str) -> Draft:
    depot_ids = ["Depot"] if depots == 1 else [f"Depot {number}" for number in range(1, depots + 1)]
    ids = [*depot_ids, *(str(job.values.get("id", n)) for n, job in enumerate(jobs, start=1))]
    names = [""] * depots + [str(job.values.get("description") or "").strip() for job in jobs]
    return Draft(
        source,
        np.zeros(len(ids)),
        [0] * depots + list(range(1, len(jobs) + 1)),
        depot=0,
        further_depots=list(range(1, depots)),
        ids=ids,
        names=names,
        unit="job",
        extra_columns={"id": list(ids)} if any(names) else {},
        origins={"matrix": source, "vehicles": f"{source}: vehicles", TIMES_HAVE_UNIT: source},
    )


def _read_needs(nodes: list[VroomEntry], vehicles: list[VroomEntry], draft: Draft) -> None:
    """Skills constrain nothing if every vehicle has all that the jobs need."""
    needs = [node.skills for node in nodes]
    needed = {skill for skills in needs for skill in skills}
    if not all(needed.issubset(vehicle.skills) for vehicle in vehicles):
        draft.needs = needs


def _have_priorities(jobs: list[VroomEntry]) -> bool:
    return len({sum(job.numbers("priority")) for job in jobs}) > 1


def _is_plain(
    vehicles: list[VroomEntry], jobs: list[VroomEntry], draft: Draft, options: ProblemOptions
) -> bool:
    return is_plain_fleet(vehicles) and not (
        draft.further_depots
        or draft.needs
        or draft.pickups is not None
        or draft.further_demands is not None
        or any(job.values.get("time_windows") for job in jobs)
        or any(vehicle.values.get("time_window") for vehicle in vehicles)
        or fields.asks_about_time(options)
        or (options.get("allow_unserved") and _have_priorities(jobs))
    )


def _limits_other_matrix(vehicle: VroomEntry, matrices: VroomMatrices, minimised: str | None) -> bool:
    limited = (LIMITS[key] for key in filter(vehicle.limit, LIMITS))
    return bool(minimised) and any(
        matrices.has_measure(each) and each != measure_of(minimised) for each in limited
    )


def _read_idle_task_times(nodes: list[VroomEntry], draft: Draft) -> None:
    """VROOM's own limits count only travel. Service times are kept for a limit that the user may add."""
    services, setups = (task_seconds(nodes, [], key) for key in ("service", "setup"))
    if draft.max_distance is None:
        give_task_times(nodes, services, setups, draft)
    elif (services + setups).any():
        draft.warnings.append(f"{draft.source}: the service times are ignored, since no limit counts them.")
