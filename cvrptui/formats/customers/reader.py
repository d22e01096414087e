"""Reading a customer list: a row for each stop, with its place and its demand."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cvrptui.formats.customers.bad_rows import read_good_rows
from cvrptui.formats.customers.demand_hint import demand_example
from cvrptui.formats.customers.depot import set_depots
from cvrptui.formats.customers.header import PLANE, Header
from cvrptui.formats.customers.joining import PlaceJoin
from cvrptui.formats.customers.other_columns import (
    is_own_result,
    keep_columns,
    label_columns,
    note_unused_columns,
    stated_capacity,
)
from cvrptui.formats.customers.places import PlaceCells, find_places, read_degrees
from cvrptui.formats.customers.rules.columns import read_rules
from cvrptui.formats.customers.rules.loads import (
    DEMAND_COLUMN,
    load_columns,
    read_further_loads,
    with_first_load_as_demand,
)
from cvrptui.formats.customers.rules.pickups import move_pickup_rows
from cvrptui.formats.customers.rules.service import read_service_times
from cvrptui.formats.customers.stops import Stops, read_stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark
from cvrptui.formats.row_faults import RowFault, refuse_rows
from cvrptui.formats.tables.table import is_error_cell
from cvrptui.formats.units import SOME_DISTANCE, Measures
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_legs
from cvrptui.problem.text import format_amount, quoted


def read_customer_list(header: Header, options: ProblemOptions) -> Draft:
    loads = load_columns(header, options)
    header = with_first_load_as_demand(header, loads, options)
    _check_header(header, options)
    stops = read_stops(header)
    join = PlaceJoin(stops, options) if "places" in options else None

    def read(stops: Stops) -> Draft:
        if join:
            stops.header.check_named_columns()
            join.refuse_orders_without_place(stops)
        return _read_rows(stops, loads, options)

    return read_good_rows(join.stops if join else stops, read, options)


def _read_rows(stops: Stops, loads: list[int], options: ProblemOptions) -> Draft:
    header = stops.header
    places = find_places(stops, needed=not gives_legs(options))
    has_own_demands = "demand" not in options
    stops.refuse_merged_cells(
        places.columns | _columns_of(header, "depot", *(["demand"] if has_own_demands else []))
    )
    coordinates, demands, marks = _read_numbers(stops, places, with_demands=has_own_demands)
    draft = Draft(
        header.table.source,
        np.full(len(stops.rows), options["demand"]) if demands is None else demands,
        [row.line for row in stops.rows],
        depot=0,
        unit=header.table.unit,
        coordinates=coordinates,
        metric="great-circle" if places.on_globe else "euclidean",
        measures=Measures(legs=SOME_DISTANCE),
        origins={DEMAND_COLUMN: header.title("demand")} if has_own_demands else {},
        warnings=[*header.table.warnings, *stops.warnings],
    )
    read_further_loads(stops, loads, draft, marks, first_is_demand=has_own_demands)
    rules = read_rules(stops, draft, options, marks)  # this also fills in the merged cells
    read_service_times(stops, draft, marks, options)
    draft.ids, draft.names = stops.column("id"), stops.column("name")
    move_pickup_rows(stops, draft)
    draft.warnings += islice(_error_cell_warnings(stops), 1)
    _handle_other_columns(stops, places, draft, options, {*loads, *rules})
    draft.warnings += islice(_repeated_id_warnings(draft), 1)
    set_depots(stops, draft, options, _without_load(stops, draft, has_own_demands))
    if has_own_demands:
        _refuse_empty_demand(stops, draft)
        _refuse_negative_demand(stops, draft)
    else:
        draft.demands[draft.depots] = 0
    return draft


def _check_header(header: Header, options: ProblemOptions) -> None:
    if is_own_result(header.row.cells):
        raise InputError(f"{header.place}: this table of routes is a solution, not an instance.")
    if "places" not in options:  # whose columns may be named too
        header.check_named_columns()
    if "demand" in options and "demand" in header.named:
        raise InputError(f"{header.table.source}: give either --demand or --column demand, not both.")
    if not header.has_demands(options):
        others = (
            ""
            if header.has_places() or gives_legs(options) or "places" in options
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


def _without_load(stops: Stops, draft: Draft, has_own_demands: bool) -> BoolArray | None:
    """The rows with nothing to deliver or pick up. None for a list that has no demands of its own."""
    if has_own_demands:
        return np.asarray((draft.demands == 0) & ~_has_other_load(draft))
    written = stops.amounts("demand")
    return np.array([not cell.strip("0.,") for cell in written]) if written else None


def _has_other_load(draft: Draft) -> BoolArray:
    others = [amounts for amounts in (draft.further_demands, draft.pickups) if amounts is not None]
    return np.asarray(np.column_stack([np.zeros(len(draft.lines)), *others]).any(axis=1))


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


def _error_cell_warnings(stops: Stops) -> Iterator[str]:
    """Where a number belongs, an error is refused. In these columns it may have hidden a depot or a name."""
    for role in ("name", "id", "type"):
        for node, cell in enumerate(stops.column(role) or []):
            if is_error_cell(cell):
                yield f"{stops.place(node)}: the {role} is the error {cell}. Check its formula."


def _handle_other_columns(
    stops: Stops, places: PlaceCells, draft: Draft, options: ProblemOptions, read: set[int]
) -> None:
    header = stops.header
    # The instance shows these columns in fields of its own. It keeps all others as text.
    shown = ["name" if draft.names else "id", *([] if "demand" in options else ["demand"])]
    consumed = places.columns | _columns_of(header, *shown)
    draft.extra_columns = keep_columns(stops, consumed)
    if gives_legs(options):
        draft.label_columns = label_columns(
            stops, places.columns | _columns_of(header, "demand", "service") | read
        )
        draft.chosen_labels = header.title("name") if "name" in header.named else ""
    roles = ["id", "depot", "type", *([] if draft.service_times is None else ["service"])]
    used = consumed | read | _columns_of(header, *roles)
    unused = [column for column, title in enumerate(header.row.cells) if title and column not in used]
    if "capacity" not in options and (stated := stated_capacity(stops, unused)):
        column, draft.capacity = stated
        unused.remove(column)
        draft.warnings.append(
            f"{header.place}: a vehicle's capacity is taken to be {format_amount(draft.capacity)}, from the "
            f"column {quoted(header.row.cells[column])}. --capacity replaces it."
        )
    note_unused_columns(stops, unused, draft, [role for role in header.named if header.columns[role] in read])


def _refuse_empty_demand(stops: Stops, draft: Draft) -> None:
    excused = {
        draft.lines[node] for node in [*draft.depots, *np.flatnonzero(_has_other_load(draft)).tolist()]
    }
    cells = stops.column("demand") or []
    stops.refuse(
        (node for node, row in enumerate(stops.rows) if not cells[node] and row.line not in excused),
        "the demand is empty",
        lambda _: "the demand is empty. Write 0 if there is nothing to deliver.",
    )


def _refuse_negative_demand(stops: Stops, draft: Draft) -> None:
    added = len(draft.lines) - len(stops.rows)  # a depot that --depot adds comes first
    negative = [node for node in np.flatnonzero(draft.demands < 0).tolist() if node not in draft.depots]
    refuse_rows(
        RowFault(node - added, "the demand is negative", draft.negative_demand(node)) for node in negative
    )


def _repeated_id_warnings(draft: Draft) -> Iterator[str]:
    first_row: dict[str, int] = {}
    for node, given in enumerate(draft.ids or []):
        if given and first_row.setdefault(given, node) != node:
            earlier = f"{draft.unit} {draft.lines[first_row[given]]}"
            yield f"{draft.place(node)}: the id {quoted(given)} is also on {earlier}. Each row is a stop."
