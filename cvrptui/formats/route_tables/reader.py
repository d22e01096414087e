"""Reading a plan from any file that may hold one, or from a data frame."""

import os
from collections.abc import Iterable
from typing import Any

from cvrptui.formats.decoding import clean_pasted_text, read_bytes, read_text
from cvrptui.formats.route_tables.columns import find_route_table
from cvrptui.formats.route_tables.rows import RouteTableReader
from cvrptui.formats.solution import WrittenSolution, has_route_lines, parse_solution
from cvrptui.formats.tables.delimited import delimited_tables
from cvrptui.formats.tables.frames import frame_table, is_parquet, read_parquet
from cvrptui.formats.tables.table import CellTable
from cvrptui.formats.tables.workbook import Workbook, is_workbook
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance

_TABLE_FORM = "A table needs a column 'route' or 'vehicle', and one with the stops' names."


def read_plan(path: str | os.PathLike[str], instance: Instance) -> WrittenSolution:
    """A solution file or a table. Only the instance tells which column of a table names the stops."""
    source, data = os.fspath(path), read_bytes(path)
    if is_parquet(data):
        return plan_from_frame(read_parquet(data, source), source, instance)
    if is_workbook(data):
        workbook = Workbook(data, source)
        own = workbook.find_sheet_name("Stops")
        sheets = [workbook.sheet(own)] if own and find_route_table(workbook.sheet(own)) else None
        return _required(_first_plan(sheets or workbook.visible_sheets(), instance), source)
    text = clean_pasted_text(read_text(path))
    if text.lstrip().startswith("{") or has_route_lines(text):
        return parse_solution(text, source)
    tables = [table for table in delimited_tables(text, source) if table.delimiter in set(text) - {" "}]
    if plan := _first_plan(tables, instance):
        return plan
    try:
        return parse_solution(text, source)
    except InputError as error:
        if tables:
            error.add_sentence(_TABLE_FORM)
        raise


def plan_from_frame(frame: Any, source: str, instance: Instance) -> WrittenSolution:
    return _required(_first_plan([frame_table(frame, source)], instance), source)


def _first_plan(tables: Iterable[CellTable], instance: Instance) -> WrittenSolution | None:
    """None if none has a column of routes. A sheet of totals has one too, so a fault ends no search."""
    faults = []
    for cells in tables:
        try:
            if table := find_route_table(cells):
                return RouteTableReader(table, instance).solution()
        except InputError as fault:
            faults.append(fault)
    if faults:
        raise faults[-1]
    return None


def _required(plan: WrittenSolution | None, source: str) -> WrittenSolution:
    if plan is None:
        raise InputError(f"{source}: there are no routes in this table. {_TABLE_FORM}")
    return plan
