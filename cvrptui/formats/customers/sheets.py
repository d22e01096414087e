"""Choosing the sheet of a workbook that holds the customer list."""

import shlex
from dataclasses import replace

from cvrptui.formats.customers.header import Header, find_header
from cvrptui.formats.customers.other_columns import is_own_result
from cvrptui.formats.tables.table import holds_a_table
from cvrptui.formats.tables.workbook import Workbook
from cvrptui.formats.vehicles.table import vehicle_table
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions, gives_legs
from cvrptui.problem.text import quoted, quoted_list


def choose_sheet(workbook: Workbook, options: ProblemOptions) -> Header:
    headers = likeliest_sheets(workbook, options)
    if len(headers) > 1:
        names = [header.table.sheet for header in headers]
        raise OptionNeededError(
            f"{workbook.source}: the sheets {quoted_list(names)} could each be the list of stops. "
            f"Choose one, as with --sheet {shlex.quote(names[0])}.",
            "sheet",
        )
    if not headers:
        where = (
            f"the sheet {quoted(options['sheet'])} has no" if "sheet" in options else "no visible sheet has a"
        )
        raise InputError(
            f"{workbook.source}: {where} list of stops with a header such as 'name, x, y, demand'. "
            f"The workbook has {quoted_list(workbook.sheet_names)}, and --sheet chooses one."
        )
    return headers[0]


def likeliest_sheets(workbook: Workbook, options: ProblemOptions) -> list[Header]:
    """The headers of the sheets that come nearest to being a complete list. Notes and hidden sheets lose."""
    tables = [workbook.sheet(options["sheet"])] if "sheet" in options else workbook.visible_sheets()
    if len(tables) > 1 and (vehicles := vehicle_table(options)):
        tables = [table for table in tables if not vehicles.is_on(table)]
    headers = [header for table in tables if (header := find_header([table], options))]
    best = max((_completeness(header, options) for header in headers), default=None)
    chosen = [header for header in headers if _completeness(header, options) == best]
    if len(chosen) != 1:
        return chosen
    (header,) = chosen
    # Such a sheet may list vehicles or depots, which the routes would then not respect.
    if unread := [table.sheet for table in tables if table is not header.table and holds_a_table(table)]:
        warning = f"{workbook.source}: the stops are those of the sheet {quoted(header.table.sheet)}. "
        warning += f"Sheets not used for them: {quoted_list(unread)}."
        header = replace(header, table=replace(header.table, warnings=(*header.table.warnings, warning)))
    return [header]


def _completeness(header: Header, options: ProblemOptions) -> tuple[bool, bool, int, bool]:
    has_rows = any(row.line > header.row.line for row in header.table.rows())
    needs_met = header.has_demands(options) + (
        header.has_places() or gives_legs(options) or "places" in options
    )
    has_named_columns = header.named.keys() <= header.columns.keys()
    return is_own_result(header.row.cells), has_rows and has_named_columns, needs_met, bool(header.columns)
