"""--places: joining a list of orders to a second table, which says where each customer is."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from cvrptui.formats.customers.header import GLOBE, PLANE, Header, find_header, find_title
from cvrptui.formats.customers.stops import Stops, read_stops
from cvrptui.formats.customers.vocabulary import guess_role, header_key, is_depot_word, names_a_place
from cvrptui.formats.given_tables import open_given, tables_in
from cvrptui.formats.label_keys import label_key
from cvrptui.formats.row_faults import RowFault, refuse_rows
from cvrptui.formats.tables.table import Row
from cvrptui.formats.vehicles.table import vehicle_table
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted, quoted_list

_POSITION_ROLES = (*PLANE, *GLOBE, "place")


class _Link(NamedTuple):
    """A column of the orders whose cells are found in a column of the places."""

    order_column: int
    place_column: int
    matches: list[list[int]]  # for each order, the rows of the places that it could mean

    @property
    def matched(self) -> int:
        return sum(map(bool, self.matches))


class PlaceJoin:
    """`stops` are the orders, each with the cells of its place, after any depot that only the places have."""

    def __init__(self, orders: Stops, options: ProblemOptions) -> None:
        orders.fill_merged_cells()
        self._orders, self._places = orders, _read_places(options)
        self._link = self._choose_link()
        self._titles, self._column_for = self._merge_headers()
        self._faults: dict[int, tuple[str, str]] = {}  # by an order's line
        rows = [self._joined(row, found) for row, found in zip(orders.rows, self._link.matches, strict=True)]
        depots = [self._joined(Row(0, []), [place]) for place in self._depots_without_order(options)]
        warnings = [*orders.warnings, *self._places.header.table.warnings, *self._places.warnings]
        self.stops = replace(orders, header=self._header(), rows=depots + rows, warnings=warnings)

    def refuse_orders_without_place(self, stops: Stops) -> None:
        faults = {at: self._faults[row.line] for at, row in enumerate(stops.rows) if row.line in self._faults}
        refuse_rows(RowFault(at, kind, f"{stops.place(at)}: {text}") for at, (kind, text) in faults.items())

    def _choose_link(self) -> _Link:
        """Order numbers may equal places' ids by chance, so words and telling headers come first."""
        orders, places = self._orders, self._places
        links = []
        for place_column, title in enumerate(places.header.row.cells):
            if _labels_rows(title) or place_column == places.header.columns.get("name"):
                rows_of = defaultdict[str, list[int]](list)
                for row, cell in enumerate(places.cells(place_column)):
                    rows_of[label_key(cell)] += [row] * bool(cell)
                for column in self._columns_that_may_name_places(title):
                    matches = [rows_of.get(label_key(cell), []) for cell in orders.cells(column)]
                    links.append(_Link(column, place_column, matches))
        most = max((link.matched for link in links), default=0)
        if not most:
            raise OptionNeededError(
                f"{orders.header.place}: no order names a place of {places.header.table.source}, which has "
                f"{quoted_list(filter(None, places.header.row.cells))}. Both tables need a column with the "
                "customers' names or ids.",
                "places",
            )
        best, *others = sorted(
            (link for link in links if 2 * link.matched > most), key=self._trust, reverse=True
        )
        if any(_disagree(best, other) for other in others):
            order_title, place_title = map(quoted, self._titles_of(best))
            orders.warnings.append(
                f"{orders.header.place}: {order_title} is looked up in {place_title} of the places, though "
                "other columns would match too. To choose, give the two columns the same header."
            )
        return best

    def _columns_that_may_name_places(self, place_title: str) -> list[int]:
        header = self._orders.header
        return [
            column
            for column, title in enumerate(header.row.cells)
            if title == place_title
            or column == header.columns.get("name")
            or (_labels_rows(title) and not header_key(title).startswith("order"))
        ]

    def _titles_of(self, link: _Link) -> tuple[str, str]:
        return self._orders.header.row.cell(link.order_column), self._places.header.row.cell(
            link.place_column
        )

    def _trust(self, link: _Link) -> tuple[bool, bool, bool, int]:
        order_title, place_title = self._titles_of(link)
        unique = sum(len(found) == 1 for found in link.matches)
        are_numbers = all(
            label_key(cell).isdecimal() for cell in self._orders.cells(link.order_column) if cell
        )
        may_be_chance = are_numbers and not names_a_place(order_title)
        return (
            2 * unique > link.matched,
            not may_be_chance,
            header_key(order_title) == header_key(place_title),
            unique,
        )

    def _merge_headers(self) -> tuple[list[str], dict[int, int]]:
        """The joined titles, and where each column of the places goes. One that both tables have is one."""
        orders, places = self._orders.header, self._places.header
        titles = list(orders.row.cells)
        shared = {
            at: orders.columns[r]
            for r, at in places.columns.items()
            if r in _POSITION_ROLES and r in orders.columns
        }
        column_for = {self._link.place_column: self._link.order_column} | shared
        for column, title in enumerate(places.row.cells):
            if title and column not in column_for:
                same = find_title(title, titles)
                column_for[column] = len(titles) if same is None else same
                titles += [title] * (same is None)
        return titles, column_for

    def _header(self) -> Header:
        """An amount among the places' columns, such as a weight limit, is never taken for the demand."""
        orders, places = self._orders.header, self._places.header
        roles = {role: self._column_for[at] for role, at in places.columns.items() if role != "demand"}
        return replace(orders, row=orders.row._replace(cells=self._titles), columns=roles | orders.columns)

    def _joined(self, order: Row, found: list[int]) -> Row:
        """An order's own cells come before those of its place."""
        own = order.cells[: len(self._orders.header.row.cells)]
        cells = own + [""] * (len(self._titles) - len(own))
        places, has_position = self._places, any(_position(order, self._orders.header))
        key, source = quoted(order.cell(self._link.order_column)), places.header.table.source
        positions = {_position(places.rows[place], places.header) for place in found}
        for column, target in self._column_for.items() if found else ():
            cells[target] = cells[target] or places.rows[found[0]].cell(column)
        if has_position or (len(positions) == 1 and all(*positions)):
            return Row(order.line, cells)
        if not found:
            fault = "the order matches no place", f"{key} matches no place in {source}. Add it there."
        elif len(positions) > 1:
            both = f"{places.place(found[0])} and {places.place(found[-1])}"
            fault = "the order matches several places", f"{key} matches both {both}. Keep one."
        else:
            name = quoted(places.label(found[0]))
            fault = (
                "the place has no position",
                f"{name} has no position at {places.place(found[0])}. Fill it in.",
            )
        self._faults[order.line] = fault
        return Row(order.line, cells)

    def _depots_without_order(self, options: ProblemOptions) -> list[int]:
        places, vehicles = self._places, vehicle_table(options)
        named = [*vehicles.column("depot"), *vehicles.column("end")] if vehicles else []
        wanted = set(map(label_key, filter(None, [str(options.get("depot", "")), *named])))
        ordered = {place for found in self._link.matches for place in found}
        labels = [places.column(role) or [""] * len(places.rows) for role in ("name", "id", "type")]
        return [
            place
            for place, (name, id, kind) in enumerate(zip(*labels, strict=True))
            if place not in ordered
            and (
                wanted & {label_key(name), label_key(id)}
                or ("depot" not in options and any(map(is_depot_word, (name, id, kind))))
            )
        ]


def _read_places(options: ProblemOptions) -> Stops:
    """In a workbook they are on the sheet that has positions."""
    content, source = open_given(options["places"], "places")
    tables = tables_in(content, source, "places")
    are_sheets = any(table.sheet for table in tables)
    readings = [[table] for table in tables] if are_sheets else [tables]
    headers = [header for each in readings if (header := find_header(each, options)) and header.has_places()]
    headers = [header for header in headers if "demand" not in header.columns] or headers
    if not headers:
        raise OptionNeededError(
            f"{source}: this has no table of places, with a header such as 'name, latitude, longitude'. "
            "Other headers are named with --column lat=HEADER --column lon=HEADER.",
            "places",
        )
    if len(headers) > 1:
        sheets = quoted_list(header.table.sheet for header in headers)
        raise InputError(f"{source}: the sheets {sheets} could each hold the places. Hide the others.")
    places = read_stops(headers[0])
    places.fill_merged_cells()
    return places


def _labels_rows(title: str) -> bool:
    role, _ = guess_role(title) or ("", 0)
    return role in ("name", "id") or (not role and names_a_place(title))


def _position(row: Row, header: Header) -> tuple[str, ...]:
    return tuple(row.cell(header.columns[role]) for role in _POSITION_ROLES if role in header.columns)


def _disagree(link: _Link, other: _Link) -> bool:
    return any(
        one and two and set(one).isdisjoint(two) for one, two in zip(link.matches, other.matches, strict=True)
    )
