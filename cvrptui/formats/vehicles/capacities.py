"""What vehicles hold of each kind of load, from the file, --capacity and the table of vehicles."""

import math
from collections.abc import Mapping

from cvrptui.formats.draft import Draft
from cvrptui.formats.vehicles.cells import read_numbers
from cvrptui.formats.vehicles.table import VehicleTable
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.options.fleet_kinds import DEMAND
from cvrptui.problem.text import fold_text, quoted, quoted_list


def set_capacities(draft: Draft, options: ProblemOptions) -> None:
    """For an instance without a table of vehicles."""
    usual = _usual_capacities(draft, options)
    if None in usual:
        raise OptionNeededError(
            f"{draft.source}: no CAPACITY is given. Say what a vehicle holds with --capacity (in a grid or "
            "in Python: capacity), or give a table of vehicles with --vehicles.",
            "capacity",
        )
    draft.capacity, *draft.further_capacities = (amount or 0.0 for amount in usual)
    if "capacity" in options and draft.vehicle_types and all(kind.capacities for kind in draft.vehicle_types):
        _warn_of_idle_capacity(draft)


def capacity_columns(vehicles: VehicleTable, draft: Draft) -> list[int | None]:
    """For each kind of load, its column of the vehicles."""
    first, *further = names = _load_names(draft)
    own = vehicles.capacity_column(first)
    return [
        vehicles.plain_capacity_column(names) if own is None else own,
        *map(vehicles.capacity_column, further),
    ]


def read_capacities(vehicles: VehicleTable, draft: Draft, options: ProblemOptions) -> list[tuple[float, ...]]:
    """Those of each row. The draft gets the largest, since an instance always has a capacity."""
    by_kind, is_usual_needed = [], False
    kinds = zip(
        _load_names(draft), capacity_columns(vehicles, draft), _usual_capacities(draft, options), strict=True
    )
    for name, column, usual in kinds:
        amounts = read_numbers(vehicles, column)
        is_usual_needed |= None in amounts
        if usual is None and None in amounts:
            header = name if draft.load_names else "capacity"
            place = vehicles.place if column is None else vehicles.row_place(amounts.index(None))
            raise OptionNeededError(
                f"{place}: no capacity is given. Fill in a column {quoted(header)}, or give --capacity.",
                "capacity",
            )
        if math.inf in amounts:
            place = vehicles.row_place(amounts.index(math.inf))
            raise InputError(f"{place}: a capacity must be a number. For no limit, write a large one.")
        by_kind.append([usual or 0.0 if amount is None else amount for amount in amounts])
        if max(by_kind[-1]) <= 0:
            raise InputError(f"{vehicles.place}: no vehicle has a capacity above 0 for {quoted(name)}.")
    draft.capacity, *draft.further_capacities = map(max, by_kind)
    if "capacity" in options and not is_usual_needed:
        _warn_of_idle_capacity(draft)
    return list(zip(*by_kind, strict=True))


def _load_names(draft: Draft) -> list[str]:
    kinds = 1 if draft.further_demands is None else 1 + draft.further_demands.shape[1]
    return draft.load_names or [DEMAND, *(f"{DEMAND} {kind}" for kind in range(2, kinds + 1))]


def _usual_capacities(draft: Draft, options: ProblemOptions) -> list[float | None]:
    """For each kind of load, what a vehicle holds unless it has a capacity of its own."""
    names, given = _load_names(draft), options.get("capacity", {})
    usual = [draft.capacity, *draft.further_capacities, *[None] * len(names)][: len(names)]
    kind_of = {DEMAND: 0} | {" ".join(fold_text(name).split()): kind for kind, name in enumerate(names)}
    for header, amount in given.items() if isinstance(given, Mapping) else [(DEMAND, given)]:
        if (kind := kind_of.get(" ".join(fold_text(header).split()))) is None:
            raise OptionNeededError(
                f"{draft.source}: --capacity names {quoted(header)}, but the stops have only "
                f"{quoted_list(names)}.",
                "capacity",
            )
        usual[kind] = amount
    return usual


def _warn_of_idle_capacity(draft: Draft) -> None:
    draft.warn_once(
        f"{draft.source}: --capacity has no effect, since every vehicle has a capacity of its own."
    )
