"""Reading a customer list: a row for each stop, with its place and its demand."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cvrptui.formats.customers.demand_hint import demand_example
from cvrptui.formats.customers.depot import choose_depot, find_depot
from cvrptui.formats.customers.header import PLANE, Header
from cvrptui.formats.customers.other_columns import (
    is_own_result,
    keep_columns,
    label_columns,
    note_unused_columns,
    refuse_unsupported_columns,
    stated_capacity,
)
from cvrptui.formats.customers.places import PlaceCells, find_places, read_degrees
from cvrptui.formats.customers.stops import Stops, read_stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark, shared_unit
from cvrptui.formats.tables.table import is_error_cell
from cvrptui.formats.units import SOME_DISTANCE, UNKNOWN, Measure, Measures, measure_named
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import format_amount, quoted


def read_customer_list(header: Header, options: ProblemOptions) -> Draft:
    _check_header(header, options)
    stops = read_stops(header)
    places = find_places(stops, needed="matrix" not in options)
    refuse_unsupported_columns(stops)
    has_own_demands = "demand" not in options
    stops.refuse_merged_cells(
        places.columns | _columns_of(header, "depot", *(["demand"] if has_own_demands else []))
    )
    coordinates, demands, marks = _read_numbers(stops, places, with_demands=has_own_demands)
    service_times = _read_service_times(stops, marks, options)
    stops.fill_merged_cells()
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
        measures=Measures(legs=SOME_DISTANCE, service_times=_service_measure(stops)),
        warnings=[*header.table.warnings, *stops.warnings, *islice(_error_cell_warnings(stops), 1)],
    )
    _handle_other_columns(stops, places, draft, options)
    draft.warnings += islice(_repeated_id_warnings(draft), 1)
    if "demand" in options:
        draft.demands[:] = options["demand"]
    without_demand = draft.demands == 0 if has_own_demands else _without_written_demand(stops)
    if "depot" in options:
        choose_depot(stops, draft, str(options["depot"]), without_demand, has_matrix="matrix" in options)
    else:
        draft.depot = find_depot(stops, draft, without_demand)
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
            f"Name one with --column demand={demand_example(header, options)}, or give every stop the same "
            f"with --demand 1.{others}",
            "demand",
            "demand",
        )
    if "demand" not in options:
        header.check_unrivalled("demand")


def _columns_of(header: Header, *roles: str) -> set[int]:
    return {header.columns[role] for role in roles if role in header.columns}


def _without_written_demand(stops: Stops) -> BoolArray | None:
    """None for a list that has no demands of its own."""
    written = stops.amounts("demand")
    return np.array([not cell.strip("0.,") for cell in written]) if written else None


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
    if not cells or not (is_named or any(map(_may_be_a_time, stops.column("service") or []))):
        return None  # a column "service" may hold something else, such as "express"
    try:
        stops.refuse_merged_cells(_columns_of(stops.header, "service"))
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


def _may_be_a_time(cell: str) -> bool:
    return bool(re.match(r"-?\d", cell)) or is_error_cell(cell)


def _service_measure(stops: Stops) -> Measure:
    """The unit in the header, in the row of units or in the cells, such as minutes."""
    if "service" not in stops.header.columns:
        return UNKNOWN
    unit = stops.units.cell(stops.header.columns["service"]) or shared_unit(stops.column("service") or [])
    measure = measure_named(f"{stops.header.title('service')} {unit}")
    return measure if measure.size else UNKNOWN


def _error_cell_warnings(stops: Stops) -> Iterator[str]:
    """Where a number belongs, an error is refused. In these columns it may have hidden a depot or a name."""
    for role in ("name", "id", "type"):
        for node, cell in enumerate(stops.column(role) or []):
            if is_error_cell(cell):
                yield f"{stops.place(node)}: the {role} is the error {cell}. Check its formula."


def _handle_other_columns(stops: Stops, places: PlaceCells, draft: Draft, options: ProblemOptions) -> None:
    header = stops.header
    # The instance shows these columns in fields of its own. It keeps all others as text.
    shown = ["name" if draft.names else "id", *([] if "demand" in options else ["demand"])]
    consumed = places.columns | _columns_of(header, *shown)
    draft.extra_columns = keep_columns(stops, consumed)
    if "matrix" in options:
        draft.label_columns = label_columns(stops, places.columns | _columns_of(header, "demand", "service"))
        draft.chosen_labels = header.title("name") if "name" in header.named else ""
    roles = ["id", "depot", "type", *([] if draft.service_times is None else ["service"])]
    used = consumed | _columns_of(header, *roles)
    unused = [column for column, title in enumerate(header.row.cells) if title and column not in used]
    if "capacity" not in options and (stated := stated_capacity(stops, unused)):
        column, draft.capacity = stated
        unused.remove(column)
        draft.warnings.append(
            f"{header.place}: a vehicle's capacity is taken to be {format_amount(draft.capacity)}, from the "
            f"column {quoted(header.row.cells[column])}. --capacity replaces it."
        )
    note_unused_columns(stops, unused, draft)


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
