"""Which column of a plan's table says what, and which of the instance's stops each row means."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from cvrptui.formats.customers.vocabulary import guess_role, header_key
from cvrptui.formats.tables.table import CellTable, Row
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import fold_text, printable, quoted_list

_NUMBERED = "(?:id|no|nr|num|number|nummer|name|code)?"
_HEADERS = {
    "route": re.compile(f"(?:route|tour|touren|tournee|ruta|rota|rit|run|round){_NUMBERED}"),
    "vehicle": re.compile(
        f"(?:vehicle|van|truck|lorry|driver|fahrzeug|fahrer|lkw|vehicule|vehiculo){_NUMBERED}"
    ),
    "trip": re.compile(f"trip{_NUMBERED}"),
    "sequence": re.compile(
        f"(?:stop|drop|visit)?(?:sequence|seq|position|pos|reihenfolge|ordre){_NUMBERED}"
        f"|(?:stop|drop|visit)(?:no|nr|number|order)?"
    ),
}
_OWN_HEADERS = {"route", "stop", "customer", "name"}
_ROWS_ABOVE_HEADER = 20


class RouteTable(NamedTuple):
    cells: CellTable
    header: Row
    rows: list[Row]  # those below the header
    columns: dict[str, int]  # of the "route", and of any "vehicle", "trip" and "sequence"

    @property
    def is_own(self) -> bool:
        """Whether `solve --out` wrote it."""
        return _OWN_HEADERS.issubset(self.header.cells)

    def cell(self, row: Row, role: str) -> str:
        return row.cell(self.columns[role]) if role in self.columns else ""


class NamedStop(NamedTuple):
    name: str  # in the instance's own spelling, if it has the stop
    node: int | None


def find_route_table(cells: CellTable) -> RouteTable | None:
    """None unless a row near the top has a header for the routes. Without one, a vehicle is a route."""
    for place, header in enumerate(islice(cells.rows(), _ROWS_ABOVE_HEADER)):
        columns: dict[str, int] = {}
        for column, title in enumerate(header.cells):
            for role, pattern in _HEADERS.items():
                if pattern.fullmatch(header_key(title)):
                    columns.setdefault(role, column)
        route = next((columns[role] for role in ("route", "vehicle", "trip") if role in columns), None)
        if route is not None and sum(map(bool, header.cells)) > 1:
            rows = [row for row in islice(cells.rows(), place + 1, None) if row.cells != header.cells]
            return RouteTable(cells, header, rows, columns | {"route": route})
    return None


def identify_stops(table: RouteTable, instance: Instance) -> tuple[int, list[NamedStop]]:
    """The column that names the stops, and the stop of each row."""
    column, nodes_of = _naming_column(table, instance)
    stops, used = [], set[int]()
    for row in table.rows:
        namesakes = nodes_of.get(_comparable(row.cell(column)), [])
        if len(namesakes) > 1:
            node = max(namesakes, key=lambda node: _likeness(table, row, instance, node, used))
        else:
            node = namesakes[0] if namesakes else -1
        used.add(node)
        stops.append(
            NamedStop(instance.stop_name(node), node) if namesakes else NamedStop(row.cell(column), None)
        )
    return column, stops


def _naming_column(table: RouteTable, instance: Instance) -> tuple[int, dict[str, list[int]]]:
    """The column in which the most customers are found, by their names or by an id of the list."""
    nodes, titles = range(len(instance.demands)), table.header.cells
    names = _nodes_by_text([instance.stop_name(node) for node in nodes])
    if table.is_own:
        choices = [(titles.index("name"), names)]
    else:
        ids = [
            _nodes_by_text(cells) for title, cells in instance.extra_columns.items() if _names_stops(title)
        ]
        columns = sorted(range(len(titles)), key=lambda column: not _names_stops(titles[column]))
        choices = [(at, naming) for at in columns if at != table.columns["route"] for naming in (names, *ids)]

    def customers_found(choice: tuple[int, dict[str, list[int]]]) -> int:
        column, nodes_of = choice
        texts = {_comparable(row.cell(column)) for row in table.rows}
        return sum(max(nodes_of[text]) >= instance.depot_count for text in texts & nodes_of.keys())

    best = max(choices, key=customers_found)
    if table.rows and not customers_found(best):
        examples = quoted_list(map(instance.stop_name, instance.customer_nodes[:2]))
        raise InputError(
            f"{table.cells.place(table.header.line)}: no column names a stop of {instance.name}, such as "
            f"{examples}. The header has {quoted_list(filter(None, titles))}."
        )
    return best


def _names_stops(title: str) -> bool:
    role, _ = guess_role(title) or ("", 0)
    return role in ("name", "id") or header_key(title) == "order"


def _nodes_by_text(cells: Sequence[str]) -> dict[str, list[int]]:
    nodes = defaultdict(list)
    for node, cell in enumerate(cells):
        if cell:
            nodes[_comparable(cell)].append(node)
    return dict(nodes)


def _comparable(text: str) -> str:
    """Our CSV has an apostrophe before text that looks like a formula."""
    return " ".join(fold_text(printable(text)).split()).lstrip("'")


def _likeness(table: RouteTable, row: Row, instance: Instance, node: int, used: set[int]) -> tuple[int, ...]:
    """Of several stops with one name, a row means one that is still free and agrees with its other cells."""
    cells = dict(zip(table.header.cells, row.cells, strict=False))
    agreeing = sum(cells.get(title) == column[node] for title, column in instance.extra_columns.items())
    has_its_number = table.is_own and cells.get("customer") == str(node)
    is_free = node not in used or (node < instance.depot_count and has_its_number)
    return is_free, instance.stop_name(node) in row.cells, agreeing, has_its_number
