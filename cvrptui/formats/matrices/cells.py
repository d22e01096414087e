"""The cells of a table of distances: numbers, and the words for a missing road."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from cvrptui.formats.numbers import (
    NO_ROAD_HINT,
    Mark,
    find_decimal_mark,
    is_no_road,
    is_number,
    parse_distances,
)
from cvrptui.formats.tables.table import (
    CellTable,
    Row,
    choose_decimal_mark,
    is_error_cell,
    unify_decimal_marks,
)
from cvrptui.formats.units import SOME_DISTANCE, SOME_TIME, measure_named
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.text import fold_text, quoted, quoted_list
from cvrptui.problem.typed_times import TimeReader

_TYPED_TIME = re.compile(r"\d+:\d\d(?::[\d.]+)?|(?:[\d.,]++ ?(?:h|hrs?|hours?|mins?|minutes?|s|secs?) ?)++")


def is_distance(cell: str) -> bool:
    """Whether a cell stands where a distance does, even if a formula failed to give one."""
    return is_number(cell) or is_no_road(cell) or is_error_cell(cell)


def has_typed_times(table: CellTable) -> bool:
    with suppress(InputError):  # a wrong delimiter can make nonsense of quotation marks
        return any(_TYPED_TIME.fullmatch(cell) for row in islice(table.rows(), 20) for cell in row.cells)
    return False


def in_minutes(table: CellTable) -> CellTable:
    """With a number in place of each cell such as 0:35 or 35 min."""

    @cache
    def minutes(cell: str) -> str:
        with suppress(ValueError):  # the cell is then refused as no number
            return f"{TimeReader().time(cell):.6f}" if _TYPED_TIME.fullmatch(cell) else cell
        return cell

    return replace(table, rows=lambda: (Row(line, list(map(minutes, cells))) for line, cells in table.rows()))


def table_decimal_mark(table: CellTable, cells: Callable[[], Iterable[str]]) -> Mark | None:
    """`cells` starts a pass over the table's distances."""
    if not table.delimiter or (table.delimiter != ";" and "," not in table.text):
        return "."
    own = find_decimal_mark(cells())
    has_commas = own is None and any("," in cell for cell in cells())
    return choose_decimal_mark(own, set(), table.delimiter, has_commas)


def read_distances(cells: list[str], lines: Sequence[int], mark: Mark | None, table: CellTable) -> FloatArray:
    if not table.delimiter and "," in "".join(cells):
        cells = unify_decimal_marks(cells, table)
        mark = find_decimal_mark(cell for cell in cells if "," in cell)
    values = parse_distances(cells, mark, lambda cell: f"{table.place(lines[cell])}: a distance")
    for cell in np.flatnonzero(values < 0).tolist():
        raise InputError(
            f"{table.place(lines[cell])}: the distance {cells[cell]} is negative. {NO_ROAD_HINT}"
        )
    return values


def choose_measure(measures: Sequence[str], columns: Mapping[str, str], place: str) -> int:
    """Which of several measures, such as kilometres and minutes, the routes are to minimise."""
    wanted = columns.get("distance")
    if wanted is None and len(measures) == 1:
        return 0
    for spell in (str, fold_text, _singular):
        spelled = list(map(spell, measures))
        if wanted is not None and spell(wanted.strip()) in spelled:
            return spelled.index(spell(wanted.strip()))
    if (general := measure_named(wanted or "")) in (SOME_DISTANCE, SOME_TIME):  # "time" finds "durations"
        alike = [index for index, name in enumerate(measures) if measure_named(name).kind == general.kind]
        if len(alike) == 1:
            return alike[0]
    fault = "there are several measures:" if wanted is None else f"there is no measure {quoted(wanted)}, only"
    raise OptionNeededError(
        f"{place}: {fault} {quoted_list(measures)}. Choose the one to minimise with --column distance=NAME.",
        "columns",
        "distance",
    )


def _singular(measure: str) -> str:
    """So that "duration" finds OSRM's "durations" and OR-Tools' "duration_matrix"."""
    return re.sub(r"s?(?:_?matrix)?$", "", fold_text(measure))
