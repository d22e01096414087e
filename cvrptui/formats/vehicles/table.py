"""Opening what --vehicles gives, and finding its header, its rows and the role of each column."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from cvrptui.formats.content import encoding_warnings
from cvrptui.formats.given_tables import open_given, tables_in
from cvrptui.formats.numbers import is_number
from cvrptui.formats.tables.table import CellTable, Row, first_stray_row, refuse_long_rows
from cvrptui.formats.vehicles import vocabulary
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import fold_text, quoted, quoted_list
from cvrptui.problem.typed_times import TimeReader
from cvrptui.problem.vehicles import VehicleType, as_vehicle_types

ANYWHERE_WORDS = ("anywhere", "any", "open")

_TOP_ROWS = 50  # the header is among these
_SCORE_WITH_CAPACITY = 1.25  # above that of the same header, read as one cell with a wrong delimiter
_MOST_ROWS = 10_000
_MOST_COLUMNS = 200


@dataclass
class VehicleTable:
    cell_table: CellTable
    header: Row
    rows: list[Row]
    columns: dict[str, int] = field(default_factory=dict)  # for each role, its column
    warnings: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.cell_table.place(self.header.line)

    @property
    def other_columns(self) -> list[int]:
        """Those without a role, which are capacities or unknown."""
        titles = self.header.cells[:_MOST_COLUMNS]
        return [
            column for column, title in enumerate(titles) if title and column not in self.columns.values()
        ]

    def is_on(self, sheet: CellTable) -> bool:
        return sheet.sheet == self.cell_table.sheet and next(sheet.rows(), None) == next(
            self.cell_table.rows()
        )

    def row_place(self, row: int) -> str:
        return self.cell_table.place(self.rows[row].line)

    def title(self, role: str) -> str:
        return self.header.cells[self.columns[role]]

    def cells(self, column: int | None) -> list[str]:
        """A dash is an empty cell, and so are all those of a column that is missing."""
        cells = ("" if column is None else row.cell(column) for row in self.rows)
        return [cell if cell.strip("-–—") else "" for cell in cells]

    def column(self, role: str) -> list[str]:
        return self.cells(self.columns.get(role))

    def capacity_column(self, load_name: str) -> int | None:
        """The column of numbers whose header names the same load as a header of the stops."""
        alike = (
            column
            for column in self.other_columns
            if vocabulary.name_the_same_load(load_name, self.header.cells[column])
            and any(cell[:1].isdecimal() for cell in self.cells(column))
        )
        return min(alike, key=lambda column: self.header.cells[column] != load_name, default=None)

    def plain_capacity_column(self, load_names: Sequence[str]) -> int | None:
        """The one column of capacities that is for none of these loads, and so for the demands."""
        named = set(map(self.capacity_column, load_names))
        found = [
            c for c in self.other_columns if c not in named and vocabulary.is_capacity(self.header.cells[c])
        ]
        bare = [column for column in found if fold_text(self.header.cells[column]) == "capacity"]
        return (bare or found)[0] if len(bare or found) == 1 else None


def given_vehicle_types(options: ProblemOptions) -> list[VehicleType]:
    """Those that the option `vehicles` lists in place of a table."""
    given = options.get("vehicles")
    if isinstance(given, list | tuple) and any(isinstance(each, VehicleType) for each in given):
        return list(as_vehicle_types(given, "vehicles"))
    return []


def vehicle_table(options: ProblemOptions) -> VehicleTable | None:
    """The table that the option `vehicles` gives. The option may also hold one that is open already."""
    given = options.get("vehicles")
    if given is None or isinstance(given, VehicleTable):
        return given
    if given_vehicle_types(options):
        return None
    content, source = open_given(given, "vehicles")
    table, header = _find_header(tables_in(content, source, "vehicles"), source)
    rows = list(islice((row for row in table.rows() if row.line > header.line), _MOST_ROWS + 1))
    if not 0 < len(rows) <= _MOST_ROWS:
        raise InputError(
            f"{table.place(header.line)}: from 1 to {_MOST_ROWS:,} vehicles must follow the header."
        )
    refuse_long_rows(table, header, rows)
    vehicles = VehicleTable(table, header, rows, warnings=list(table.warnings))
    vehicles.warnings += encoding_warnings(
        content, source, "".join(cell for row in rows for cell in row.cells)
    )
    _fill_merged_cells(vehicles)
    _join_row_of_units(vehicles)
    _drop_notes(vehicles)
    _assign_roles(vehicles)
    return vehicles


def _find_header(readings: Sequence[CellTable], source: str) -> tuple[CellTable, Row]:
    scored = [(_score(table, row), table, row) for table in readings for row in _possible_headers(table)]
    best = max((score for score, _, _ in scored), default=0)
    if best <= 0:
        raise OptionNeededError(
            f"{source}: this has no table of vehicles, with a header such as 'name, count, capacity'.",
            "vehicles",
        )
    found = [(table, row) for score, table, row in scored if score == best]
    if len(sheets := dict.fromkeys(table.sheet for table, _ in found)) > 1:
        raise InputError(
            f"{source}: the sheets {quoted_list(sheets)} could each be the table of vehicles. Hide the "
            "others, or save the right one by itself."
        )
    return found[0]


def _possible_headers(table: CellTable) -> Iterator[Row]:
    with suppress(InputError):  # a wrong delimiter can make nonsense of quotation marks
        for row in islice(table.rows(), 1 if table.starts_with_header else _TOP_ROWS):
            if not any(map(is_number, row.cells[:_MOST_COLUMNS])):
                yield row


def _score(table: CellTable, row: Row) -> float:
    """A header may have only names of loads, such as "kg, m3", so unknown words count a little."""
    titles = list(filter(None, row.cells[:_MOST_COLUMNS]))
    known = sum(bool(vocabulary.vehicle_role(title)) or vocabulary.is_capacity(title) for title in titles)
    score = known - 2 * sum(map(vocabulary.describes_stops, titles)) + min(len(titles) - 1, 4) / 2
    if (
        len(titles) > 1
        and any(map(vocabulary.is_capacity, titles))
        and "demand" not in map(fold_text, titles)
    ):
        score = max(score, _SCORE_WITH_CAPACITY)  # the places are those of the vehicles
    if table.delimiter == " ":  # a last resort, since a title is made of words too
        return score / 100 if known else 0
    return score + 3 * vocabulary.is_sheet_of_vehicles(table.sheet)


def _fill_merged_cells(vehicles: VehicleTable) -> None:
    for merged in vehicles.cell_table.merged:
        rows = [row for row in vehicles.rows if row.line in merged.lines]
        if rows and merged.columns and (value := rows[0].cell(merged.columns[0])):
            for row in rows:
                row.cells[merged.columns[0]] = value


def _join_row_of_units(vehicles: VehicleTable) -> None:
    """A unit that stands below its header counts as a part of it."""
    units, *others = vehicles.rows
    if others and all(vocabulary.is_unit(cell) for cell in units.cells if cell):
        vehicles.warnings.append(f"{vehicles.row_place(0)}: this row is taken to hold units.")
        for column, unit in enumerate(units.cells[: len(vehicles.header.cells)]):
            if unit and vocabulary.vehicle_role(vehicles.header.cells[column]):
                vehicles.header.cells[column] += f" ({unit.strip('()[]')})"
        vehicles.rows = others


def _drop_notes(vehicles: VehicleTable) -> None:
    rows = vehicles.rows
    end = first_stray_row(rows, lambda position: sum(map(bool, rows[position].cells)) == 1)
    if end > 1 and fold_text(next(filter(None, rows[end - 1].cells))).rstrip(":") in (
        "total",
        "sum",
        "summe",
    ):
        end -= 1
    if rows[end:]:
        vehicles.warnings.append(f"{vehicles.row_place(end)}: what stands below the vehicles is ignored.")
        del rows[end:]


def _assign_roles(vehicles: VehicleTable) -> None:
    titles = vehicles.header.cells[:_MOST_COLUMNS]
    for column, title in enumerate(titles):
        role, cells = vocabulary.vehicle_role(title), vehicles.cells(column)
        if vocabulary.is_break(title) and set(map(fold_text, cells)) - {"", "0", "no", "none"}:
            raise InputError(
                f"{vehicles.place}: breaks are not supported. Remove the column {quoted(title)} if the "
                "routes need not have them."
            )
        if role in ("depot", "end") and TimeReader.for_times_of_day(cells).by_the_clock:
            role = "shift start" if role == "depot" else "shift end"
        if role:
            vehicles.columns.setdefault(role, column)
    for column in vehicles.other_columns:
        if vocabulary.could_name_vehicles(titles[column]) and len(set(vehicles.cells(column))) == len(
            vehicles.rows
        ):
            vehicles.columns.setdefault("name", column)
