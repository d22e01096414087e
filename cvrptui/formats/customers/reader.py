"""Reading a customer list: a row for each stop, with its place and its demand."""

import re
import shlex
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cvrptui.formats.customers.depot import choose_depot, find_depot
from cvrptui.formats.customers.header import PLANE, Header
from cvrptui.formats.customers.other_columns import (
    is_own_result,
    keep_columns,
    refuse_unsupported_columns,
    stated_capacity,
    unused_column_warnings,
)
from cvrptui.formats.customers.places import PlaceCells, find_places, read_degrees
from cvrptui.formats.customers.stops import Stops, read_stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import format_amount, quoted


def read_customer_list(header: Header, options: ProblemOptions) -> Draft:
    _check_header(header, options)
    stops = read_stops(header)
    places = find_places(stops, needed="matrix" not in options)
    refuse_unsupported_columns(stops)
    has_own_demands = "demand" not in options
    coordinates, demands, marks = _read_numbers(stops, places, with_demands=has_own_demands)
    service_times = _read_service_times(stops, marks, options)
    draft = Draft(
        header.table.source,
        np.zeros(len(stops.rows)) if demands is None else demands,
        [row.line for row in stops.rows],
        depot=0,
        ids=stops.column("id"),
        names=stops.column("name"),
        unit=header.table.unit,
        coordinates=coordinates,
        metric="great-circle" if places.on_globe else "euclidean",
        service_times=service_times,
        warnings=[*header.table.warnings, *stops.warnings],
    )
    _handle_other_columns(stops, places, draft, options)
    draft.warnings += islice(_repeated_id_warnings(draft), 1)
    if "demand" in options:
        draft.demands[:] = options["demand"]
    if "depot" in options:
        choose_depot(stops, draft, str(options["depot"]), has_matrix="matrix" in options)
    else:
        written = stops.amounts("demand")
        without_demand = draft.demands == 0 if has_own_demands else np.array(written) == "0"
        draft.depot = find_depot(stops, draft, without_demand if written else None)
    if has_own_demands:
        _refuse_empty_demand(stops, draft)
    else:
        draft.demands[draft.depot] = 0
    return draft


def _check_header(header: Header, options: ProblemOptions) -> None:
    if is_own_result(header.row.cells):
        raise InputError(f"{header.place}: this table of routes is a solution, not an instance.")
    header.check_named_columns()
    if "demand" in options and "demand" in header.named:
        raise InputError(f"{header.table.source}: give either --demand or --column demand, not both.")
    if not header.has_demands(options):
        others = (
            ""
            if header.has_places() or "matrix" in options
            else " The roles lat and lon, or x and y, are named likewise."
        )
        raise header.refusal(
            "there is no demand column",
            f"Name one with --column demand={_demand_example(header)}, or give every stop the same with "
            f"--demand 1.{others}",
            "demand",
            "demand",
        )
    if "demand" not in options:
        header.check_unrivalled("demand")


def _demand_example(header: Header) -> str:
    """The header of the first column that has whole numbers and no role, if the places are known."""
    below = [row for row in islice(header.table.rows(), 60) if row.line > header.row.line]
    for column, title in enumerate(header.row.cells[:200] if header.has_places() else ()):
        cells = [row.cell(column) for row in below if row.cell(column)]
        if title and column not in header.columns.values() and cells and all(map(str.isdecimal, cells)):
            return shlex.quote(title[:60])
    return "HEADER"


def _read_numbers(
    stops: Stops, places: PlaceCells, *, with_demands: bool
) -> tuple[FloatArray | None, FloatArray | None, set[Mark]]:
    """The coordinates, the demands, and the decimal marks of any degrees."""
    coordinates, marks = read_degrees(stops, places) if places.on_globe else (None, set())
    cells = {} if places.on_globe else dict(places.cells)
    if with_demands:
        cells["demand"] = stops.amounts("demand")
    numbers = stops.parse_columns(cells, marks)
    if "x" in numbers:
        coordinates = np.column_stack([numbers[axis] for axis in PLANE])
    return coordinates, numbers.get("demand"), marks


def _read_service_times(stops: Stops, marks: set[Mark], options: ProblemOptions) -> FloatArray | None:
    """A fault in this column is a refusal only if the times matter, and otherwise a warning."""
    cells, is_named = stops.amounts("service"), "service" in stops.header.named
    if not cells or not (is_named or any(re.match(r"-?\d", cell) for cell in stops.column("service") or [])):
        return None  # a column "service" may hold something else, such as "express"
    try:
        times = stops.parse_columns({"service time": cells}, marks)["service time"]
        if times.min() < 0:
            raise InputError(f"{stops.place(int(times.argmin()))}: the service time is negative.")
    except InputError as error:
        error.add_sentence(
            "Write each as a number in the unit of the distances, or give one with --service-time."
        )
        if is_named or ("max_distance" in options and "service_time" not in options):
            raise
        stops.warnings.append(f"{error} No service time of this column is used.")
        return None
    return times


def _handle_other_columns(stops: Stops, places: PlaceCells, draft: Draft, options: ProblemOptions) -> None:
    header = stops.header
    # The instance shows these columns in fields of its own. It keeps all others as text.
    shown = ["name" if draft.names else "id", *([] if "demand" in options else ["demand"])]
    consumed = places.columns | {header.columns[role] for role in shown if role in header.columns}
    draft.extra_columns = keep_columns(stops, consumed)
    roles = ["id", "depot", "type", *([] if draft.service_times is None else ["service"])]
    used = consumed | {header.columns[role] for role in roles if role in header.columns}
    unused = [column for column, title in enumerate(header.row.cells) if title and column not in used]
    if "capacity" not in options and (stated := stated_capacity(stops, unused)):
        column, draft.capacity = stated
        unused.remove(column)
        draft.warnings.append(
            f"{header.place}: a vehicle's capacity is taken to be {format_amount(draft.capacity)}, from the "
            f"column {quoted(header.row.cells[column])}. --capacity replaces it."
        )
    draft.warnings += unused_column_warnings(stops, unused)


def _refuse_empty_demand(stops: Stops, draft: Draft) -> None:
    for row, cell in zip(stops.rows, stops.column("demand") or [], strict=True):
        if not cell and row.line != draft.lines[draft.depot]:
            raise InputError(
                f"{stops.header.table.place(row.line)}: the demand is empty. "
                "Write 0 if there is nothing to deliver."
            )


def _repeated_id_warnings(draft: Draft) -> Iterator[str]:
    first_row: dict[str, int] = {}
    for node, given in enumerate(draft.ids or []):
        if given and first_row.setdefault(given, node) != node:
            earlier = f"{draft.unit} {draft.lines[first_row[given]]}"
            yield f"{draft.place(node)}: the id {quoted(given)} is also on {earlier}. Each row is a stop."
