"""From the rows of a table of vehicles to a draft's vehicle types and depots."""

import math
from typing import Any

from cvrptui.formats.draft import Draft, find_named_node
from cvrptui.formats.numbers import shared_unit
from cvrptui.formats.units import KILOMETRES, MILES, measure_named
from cvrptui.formats.vehicles.capacities import capacity_columns, read_capacities
from cvrptui.formats.vehicles.cells import read_durations, read_numbers, read_shifts
from cvrptui.formats.vehicles.skills import match_requirements, read_skills
from cvrptui.formats.vehicles.table import ANYWHERE_WORDS, VehicleTable
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import fold_text, quoted, quoted_list
from cvrptui.problem.typed_times import parse_period
from cvrptui.problem.vehicles import ANYWHERE, VehicleType

# The roles whose cells are plain numbers, and their fields of `VehicleType`.
_NUMBER_FIELDS = {
    "count": "count",
    "fixed cost": "fixed_cost",
    "cost per km": "cost_per_distance",
    "cost per hour": "cost_per_hour",
    "max stops": "max_stops",
    "trips": "trips",
    "speed factor": "speed_factor",
}
_NONE_IF_UNLIMITED = ("count", "max_stops", "max_distance")
_MOST_NAMES_TO_SUGGEST_FROM = 2000


def attach_vehicles(draft: Draft, vehicles: VehicleTable, options: ProblemOptions) -> None:
    """Give the draft these vehicles, in place of any that it has. Its legs must be known."""
    if draft.vehicle_types or draft.vehicles is not None:
        draft.warn_once(f"{draft.source}: --vehicles replaces its own vehicles.")
    for warning in vehicles.warnings:
        draft.warn_once(warning)
    columns: dict[str, list[Any]] = {
        "name": _names(vehicles),
        "capacities": read_capacities(vehicles, draft, options),
        "depot": [draft.depot if node is None else node for node in find_depots(vehicles, "depot", draft)],
        "end": [
            ANYWHERE if node is None and cell else node
            for node, cell in zip(find_depots(vehicles, "end", draft), vehicles.column("end"), strict=True)
        ],
        "shift": read_shifts(vehicles, parse_period(str(options.get("shift", ""))) or draft.shift),
        "max_duration": read_durations(vehicles, "max duration"),
        "max_distance": _max_distances(vehicles, draft),
        "skills": read_skills(vehicles.column("skills")),
        **{key: read_numbers(vehicles, vehicles.columns.get(role)) for role, key in _NUMBER_FIELDS.items()},
    }
    draft.vehicles, draft.vehicle_types = None, []
    for row in range(len(vehicles.rows)):
        if columns["count"][row] == 0:
            draft.warn_once(f"{vehicles.row_place(row)}: the count is 0, so this vehicle is not used.")
        else:
            values = {key: cells[row] for key, cells in columns.items() if cells[row] is not None}
            draft.vehicle_types.append(_vehicle_type(values, vehicles.row_place(row)))
    if not draft.vehicle_types:
        raise InputError(f"{vehicles.place}: every count is 0, so there is no vehicle.")
    draft.further_depots += named_depots(vehicles, draft)
    match_requirements(draft)
    _warn_of_columns(vehicles, draft)


def find_depots(vehicles: VehicleTable, role: str, draft: Draft) -> list[int | None]:
    """For each vehicle, the node that its "depot" or its "end" names. None if it names none."""
    numbers = None if draft.names else [str(node + 1) for node in range(len(draft.lines))]
    labels = [draft.names, draft.ids or numbers]
    cells, node_named = vehicles.column(role), dict[str, int | None]()
    for name in filter(None, dict.fromkeys(cells)):
        node_named[name] = find_named_node(name, labels, draft.source, f"the vehicles' {role}")
        if node_named[name] is None and not (role == "end" and fold_text(name) in ANYWHERE_WORDS):
            known = filter(None, (labels[0] or labels[1] or [])[:_MOST_NAMES_TO_SUGGEST_FROM])
            raise InputError(
                f"{vehicles.row_place(cells.index(name))}: the {role} {quoted(name)} is no row of "
                f"{draft.source}. Add a row with its name and its place. {suggestion(name[:200], known)}"
            )
    return [node_named.get(cell) for cell in cells]


def named_depots(vehicles: VehicleTable, draft: Draft) -> list[int]:
    nodes = [*find_depots(vehicles, "depot", draft), *find_depots(vehicles, "end", draft)]
    return sorted({node for node in nodes if node is not None})


def _names(vehicles: VehicleTable) -> list[str]:
    names = [name or str(row) for row, name in enumerate(vehicles.column("name"), start=1)]
    first_row: dict[str, int] = {}
    for row, name in enumerate(names):
        if first_row.setdefault(name, row) != row:
            raise InputError(
                f"{vehicles.row_place(row)}: another vehicle is called {quoted(name)} too. Rename one, or "
                "give vehicles that are alike one row with a count."
            )
    return names


def _vehicle_type(values: dict[str, Any], place: str) -> VehicleType:
    unlimited: dict[str, Any] = {key: None for key in _NONE_IF_UNLIMITED if values.get(key) == math.inf}
    try:
        return VehicleType(**values | unlimited)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _max_distances(vehicles: VehicleTable, draft: Draft) -> list[float | None]:
    """In the unit of the legs."""
    limits = read_numbers(vehicles, vehicles.columns.get("max distance"))
    if not any(limits):
        return limits
    title, legs = vehicles.title("max distance"), draft.measures.legs
    own = measure_named(f"{title} {shared_unit(vehicles.column('max distance'))}")
    if own.clashes_with(legs):
        raise InputError(
            f"{vehicles.place}: {quoted(title)} is a distance, but the legs are in {legs.name}. Give the "
            "distances with --matrix, and the times with --times."
        )
    return [limit and limit * (own.factor_to(legs) or 1) for limit in limits]


def _warn_of_columns(vehicles: VehicleTable, draft: Draft) -> None:
    capacities, legs = capacity_columns(vehicles, draft), draft.measures.legs
    if unknown := [vehicles.header.cells[c] for c in vehicles.other_columns if c not in capacities]:
        draft.warn_once(
            f"{vehicles.place}: the routes do not keep to these columns of the vehicles, which are unknown: "
            f"{quoted_list(unknown)}. `cvrptui manual fleets` lists those that count."
        )
    if any(vehicles.column("cost per km")) and (legs.size or legs.kind == "time"):
        title = vehicles.title("cost per km")
        if legs != (MILES if "mile" in title.lower() else KILOMETRES):
            draft.warn_once(
                f"{vehicles.place}: {quoted(title)} is charged for each unit of the legs, which are in "
                f"{legs.name}. Check that the rate is for that unit."
            )
