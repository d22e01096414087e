"""Reading a spreadsheet's list of customers: a row each, with a place and a demand."""

import re
from dataclasses import dataclass

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.draft import Draft
from cvrptui.problem.formats.limits import MAX_NODES, has_too_many_rows
from cvrptui.problem.formats.numbers import Mark, parse_numbers, quoted, shown_mark
from cvrptui.problem.formats.tables.cells import Row, decimal_mark, rows
from cvrptui.problem.formats.tables.headers import Header, simplified, unsupported_columns

_PLANE, _GLOBE = ("x", "y"), ("latitude", "longitude")
_YES = {"1", "1.0", "1,0", "x", "y", "yes", "true", "t", "depot", "ja", "wahr", "oui", "vrai", "si", "✓"}
_NO = {"", "0", "0.0", "0,0", "-", "n", "no", "false", "f", "nein", "falsch", "non", "faux"}
_DEPOT_WORD = re.compile(r"(?<![a-z])(?:depot|depo|deposito|warehouse|lager|entrepot|almacen|hub)(?![a-z])")
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|totale|totaal|toplam)\b")
_DEGREES = re.compile(r"([NSEW]?) ?([-+\d.,]+) ?°? ?([NSEW]?)")
_MARK_IT = "Name its row 'depot', or add a column 'depot' with 1 in its row."


@dataclass
class _Sheet:
    source: str
    header: Header
    rows: list[Row]

    def column(self, role: str) -> list[str] | None:
        column = self.header.columns.get(role)
        return None if column is None else [row.cell(column) for row in self.rows]

    def place(self, node: int) -> str:
        return f"{self.source}:{self.rows[node].line}"


def parse_customer_list(text: str, source: str, header: Header, *, needs_distances: bool = True) -> Draft:
    axes = _axes(source, header, needs_distances)
    sheet = _Sheet(source, header, _body(text, source, header))
    warnings = _drop_totals(sheet, axes)
    _refuse_other_problems(sheet)
    numbers = _numbers(sheet, axes)
    if axes == _GLOBE:
        _check_degrees(sheet, "latitude", numbers["latitude"], 90)
        _check_degrees(sheet, "longitude", numbers["longitude"], 180)
    depot = _depot(sheet, numbers["demand"])
    for node, cell in enumerate(sheet.column("demand") or []):
        if not cell and node != depot:
            raise InputError(
                f"{sheet.place(node)}: the demand is empty. Write 0 if there is nothing to deliver."
            )
    return Draft(
        source,
        numbers["demand"],
        [row.line for row in sheet.rows],
        depot,
        sheet.column("id"),
        sheet.column("name"),
        coordinates=np.column_stack([numbers[axis] for axis in axes]) if axes else None,
        metric="great-circle" if axes == _GLOBE else "euclidean",
        warnings=warnings + _ignored_columns(sheet) + _repeated_ids(sheet),
    )


def _axes(source: str, header: Header, needed: bool) -> tuple[str, ...]:
    place = f"{source}:{header.row.line}"
    titles = f"The header has {', '.join(map(quoted, filter(None, header.row.cells[:12])))}."
    if "demand" not in header.columns:
        raise InputError(f"{place}: there is no demand column. Call it 'demand'. {titles}")
    pairs = [pair for pair in (_PLANE, _GLOBE) if all(axis in header.columns for axis in pair)]
    if len(pairs) == 2:
        raise InputError(f"{place}: there are both x/y and latitude/longitude. Remove or rename one pair.")
    if not pairs and needed:
        raise InputError(
            f"{place}: there is no pair of coordinate columns. Call them 'x' and 'y', or 'latitude' and "
            f"'longitude', or give the distances with --matrix. {titles}"
        )
    return pairs[0] if pairs else ()


def _body(text: str, source: str, header: Header) -> list[Row]:
    if has_too_many_rows(text):
        raise InputError(f"{source}: more rows than the limit of {MAX_NODES:,} nodes.")
    titles = header.row.cells
    below = (row for row in rows(text, header.delimiter, source) if row.line > header.row.line)
    body = [row for row in below if row.cells != titles]  # lists that were joined repeat the header
    for row in body:
        if any(row.cells[len(titles) :]):
            raise InputError(
                f"{source}:{row.line}: this row has {len(row.cells)} cells but the header has {len(titles)}. "
                f"Put quotes around a name or number with {header.delimiter!r} in it."
            )
    if not body:
        raise InputError(f"{source}:{header.row.line}: there are no rows below the header.")
    return body


def _drop_totals(sheet: _Sheet, axes: tuple[str, ...]) -> list[str]:
    """A customer may be called Total, so the last row must also lack a place or hold the sum."""
    last = sheet.rows[-1]
    if len(sheet.rows) < 2 or not _TOTAL.match(simplified(next(filter(None, last.cells)))):
        return []
    if all(last.cell(sheet.header.columns[axis]) for axis in axes):
        demands = _numbers(sheet, axes)["demand"]
        if np.count_nonzero(demands) < 3 or not np.isclose(demands[:-1].sum(), demands[-1]):
            return []
    return [f"{sheet.source}:{sheet.rows.pop().line}: the row of totals is ignored."]


def _refuse_other_problems(sheet: _Sheet) -> None:
    for column, what in unsupported_columns(sheet.header).items():
        if any(row.cell(column) not in ("", "0") for row in sheet.rows):
            raise InputError(
                f"{sheet.source}:{sheet.header.row.line}: {what} are not supported. Remove the column "
                f"{quoted(sheet.header.row.cells[column])} if the routes need not obey it."
            )


def _numbers(sheet: _Sheet, axes: tuple[str, ...]) -> dict[str, FloatArray]:
    """The coordinates and the demand, with 0 for an empty demand."""
    cells = {role: sheet.column(role) or [] for role in (*axes, "demand")}
    cells["demand"] = [cell if cell not in ("", "-") else "0" for cell in cells["demand"]]
    marks = {role: shown_mark(column) for role, column in cells.items()}
    if axes == _GLOBE:
        for axis in axes:
            # Degrees have no thousands, so 48,100 is clear.
            written = "".join(cells[axis])
            marks[axis] = "," if "," in written else "." if "." in written else None
            cells[axis] = [_signed_degrees(cell, axis).replace(",", ".") for cell in cells[axis]]
    shown: set[Mark] = {mark for mark in marks.values() if mark}

    def parse(role: str) -> FloatArray:
        mark = decimal_mark(marks[role], shown, sheet.header.delimiter, "," in "".join(cells[role]))
        return parse_numbers(
            cells[role], "." if role in _GLOBE else mark, lambda n: f"{sheet.place(n)}: the {role}"
        )

    return {role: parse(role) for role in cells}


def _signed_degrees(cell: str, axis: str) -> str:
    """48.1° S as -48.1."""
    found = None if cell[-1:].isdigit() and not cell[0].isalpha() else _DEGREES.fullmatch(cell)
    if found is None:
        return cell
    signs = {"": "", "N": "+", "S": "-"} if axis == "latitude" else {"": "", "E": "+", "W": "-"}
    side = found[1] + found[3]
    return signs[side] + found[2] if side in signs else cell


def _check_degrees(sheet: _Sheet, axis: str, degrees: FloatArray, limit: int) -> None:
    for node in np.flatnonzero(np.abs(degrees) > limit).tolist():
        raise InputError(
            f"{sheet.place(node)}: the {axis} {degrees[node]:g} is not between -{limit} and {limit}. "
            "Are the columns swapped, or is a decimal mark lost? For a flat map, call them 'x' and 'y'."
        )


def _depot(sheet: _Sheet, demands: FloatArray) -> int:
    depots = _marked(sheet) or _named(sheet, demands)
    if len(depots) > 1:
        raise InputError(
            f"{sheet.place(depots[1])}: more than one depot, here and on line {sheet.rows[depots[0]].line}, "
            "which is not supported. Keep one, or mark it alone with 1 in a column 'depot'."
        )
    if not depots and demands[0]:
        raise InputError(f"{sheet.place(0)}: no row is the depot, and the first has a demand. {_MARK_IT}")
    return depots[0] if depots else 0


def _marked(sheet: _Sheet) -> list[int]:
    flags = list(map(simplified, sheet.column("depot") or []))
    for node, flag in enumerate(flags):
        if flag not in _YES and flag not in _NO:
            raise InputError(
                f"{sheet.place(node)}: the depot column has {quoted(flag)}. "
                "Write 1 in the depot's row, and 0 or nothing in the others."
            )
    kinds = map(simplified, sheet.column("type") or [])
    marked = [node for node, flag in enumerate(flags) if flag in _YES]
    return marked or [node for node, kind in enumerate(kinds) if _DEPOT_WORD.fullmatch(kind)]


def _named(sheet: _Sheet, demands: FloatArray) -> list[int]:
    """A name such as "Depot North" counts only without a demand: "Home Depot" may be a customer."""
    found: dict[int, str] = {}
    for role in ("id", "name"):
        for node, name in enumerate(map(simplified, sheet.column(role) or [])):
            if name == "depot" or (not demands[node] and _DEPOT_WORD.search(name)):
                found[node] = found.get(node, "") + name
    return sorted([node for node, name in found.items() if "depot" in name] or found)


def _ignored_columns(sheet: _Sheet) -> list[str]:
    header = sheet.header
    used = header.columns.values()
    titles = [quoted(title) for column, title in enumerate(header.row.cells) if title and column not in used]
    return (
        [f"{sheet.source}:{header.row.line}: columns not used: {', '.join(titles[:20])}."] if titles else []
    )


def _repeated_ids(sheet: _Sheet) -> list[str]:
    first_row: dict[str, int] = {}
    for node, given in enumerate(sheet.column("id") or []):
        if given and first_row.setdefault(given, node) != node:
            earlier = sheet.rows[first_row[given]].line
            return [
                f"{sheet.place(node)}: the id {quoted(given)} is also on line {earlier}. Each row is a stop."
            ]
    return []
