"""The columns of a customer list that are loads: the demand, and those that further capacities name."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cvrptui.formats.customers.header import Header, find_title
from cvrptui.formats.customers.rules.vocabulary import guess_rule
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark
from cvrptui.formats.vehicles.table import vehicle_table
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.options.fleet_kinds import DEMAND
from cvrptui.problem.text import fold_text, quoted

DEMAND_COLUMN = "column of demands"  # its header is kept under this key of the origins


def load_columns(header: Header, options: ProblemOptions, *, keeps_demand: bool = False) -> list[int]:
    """The columns that --capacity names or the vehicles share, with the demand's first. Usually none."""
    titles, given, vehicles = header.row.cells, options.get("capacity"), vehicle_table(options)
    columns = [_named_column(header, title) for title in given] if isinstance(given, Mapping) else []
    has_plain_capacity = isinstance(given, float)
    if vehicles:
        taken = {column for role, column in header.columns.items() if role != "demand"}
        shared: dict[int | None, int] = {}  # by its column of the vehicles
        for column, title in sorted(enumerate(titles), key=lambda each: each[1] not in vehicles.header.cells):
            if column not in taken and not guess_rule(title):
                shared.setdefault(vehicles.capacity_column(title), column)
        columns += sorted(column for own, column in shared.items() if own is not None)
        has_plain_capacity |= vehicles.plain_capacity_column([titles[c] for c in columns]) is not None
    if not columns:
        return []
    demand = header.columns.get("demand")
    has_own_role = keeps_demand or "demand" in header.named
    if (
        "demand" not in options
        and demand is not None
        and (has_own_role or has_plain_capacity or demand in columns)
    ):
        rival = header.rivals.get("demand")
        leaves_it_to_rival = has_plain_capacity and demand in columns and rival not in (None, *columns)
        columns.insert(0, rival if rival is not None and leaves_it_to_rival else demand)
    return list(dict.fromkeys(columns))


def with_first_load_as_demand(header: Header, loads: list[int], options: ProblemOptions) -> Header:
    if not loads or "demand" in options:
        return header
    columns = {role: column for role, column in header.columns.items() if column not in loads}
    rivals = {role: column for role, column in header.rivals.items() if role != "demand"}
    return replace(header, columns=columns | {"demand": loads[0]}, rivals=rivals)


def read_further_loads(
    stops: Stops, loads: list[int], draft: Draft, marks: set[Mark], *, first_is_demand: bool = True
) -> None:
    """Add the loads that the draft does not have yet."""
    if not loads:
        return
    titles = stops.header.row.cells
    names = draft.load_names or [titles[loads[0]] if first_is_demand else DEMAND]
    new = {titles[column]: column for column in loads if titles[column] not in names}
    stops.refuse_merged_cells(new.values())
    amounts = stops.parse_amounts({f"load {quoted(title)}": column for title, column in new.items()}, marks)
    if amounts:
        known = [] if draft.further_demands is None else [draft.further_demands]
        draft.further_demands = np.column_stack([*known, *amounts])
    if draft.further_demands is None or draft.further_demands.shape[1] == len(names) + len(new) - 1:
        draft.load_names = [*names, *new]


def _named_column(header: Header, title: str) -> int:
    column = find_title(title, header.row.cells)
    if column is None and fold_text(title) == DEMAND:
        column = header.columns.get("demand")
    if column is None:
        fault = f"there is no column {quoted(title)}"
        raise header.refusal(fault, "Name each load's column, as in --capacity HEADER=AMOUNT.", "capacity")
    return column
