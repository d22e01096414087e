"""The service times of a customer list."""

import re

from cvrptui.formats.customers.rules.times import read_durations
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark, shared_unit
from cvrptui.formats.tables.table import is_error_cell
from cvrptui.formats.units import MINUTES, UNKNOWN, Measure, measure_named
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_travel_times


def read_service_times(stops: Stops, draft: Draft, marks: set[Mark], options: ProblemOptions) -> None:
    """A fault in this column is a refusal only if the times matter, and otherwise a warning."""
    cells, is_named = stops.column("service"), "service" in stops.header.named
    if not cells or not (is_named or any(map(_may_be_a_time, cells))):
        return  # a column "service" may hold something else, such as "express"
    column = stops.header.columns["service"]
    are_needed = "max_distance" in options or gives_travel_times(options) or draft.time_windows is not None
    do_matter = is_named or (are_needed and "service_time" not in options)
    try:
        stops.refuse_merged_cells([column])
        if (do_matter or gives_travel_times(options)) and _are_typed_times(cells):
            draft.service_times, draft.measures.service_times = read_durations(stops, column), MINUTES
        else:
            (draft.service_times,) = stops.parse_amounts({"service time": column}, marks)
            draft.measures.service_times = _measure(stops, column)
    except InputError as error:
        error.add_sentence(
            "Write each as a number, or give one with --service-time. With travel times, 0:10 is read too."
        )
        if do_matter:
            raise
        draft.warnings.append(f"{error} No service time of this column is used.")


def _may_be_a_time(cell: str) -> bool:
    return bool(re.match(r"-?\d|PT\d", cell)) or is_error_cell(cell)


def _are_typed_times(cells: list[str]) -> bool:
    """As opposed to numbers, which may all have the same unit."""
    return not shared_unit(cells) and any(re.search(r"\d(?::| ?[^\W\d_eE])", cell) for cell in set(cells))


def _measure(stops: Stops, column: int) -> Measure:
    """The unit in the header, in the row of units or in the cells, such as minutes."""
    unit = stops.units.cell(column) or shared_unit(stops.cells(column))
    measure = measure_named(f"{stops.header.row.cells[column]} {unit}")
    return measure if measure.size else UNKNOWN
