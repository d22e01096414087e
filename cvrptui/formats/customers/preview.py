"""What a customer list looks like, for a user who is about to say how it should be read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from cvrptui.formats.customers.header import OPTION_ROLES, Header
from cvrptui.formats.customers.rules.vocabulary import guess_rule
from cvrptui.problem.errors import InputError
from cvrptui.problem.options.kinds import COLUMN_ROLES


@dataclass(frozen=True)
class TablePreview:
    sheets: list[str]  # empty unless the file is a workbook
    sheet: str  # the one that is shown
    headers: list[str]  # empty if that sheet has no list
    rows: list[list[str]]  # the first rows, with a cell for each header
    roles: dict[str, str]  # the header that each role of --column has, whether guessed or given
    names: list[str]  # each row's name, or else its id: what --depot can choose from


def preview_list(header: Header, sheets: Sequence[str], rows: int) -> TablePreview:
    titles = header.row.cells
    label_column = header.columns.get("name", header.columns.get("id"))
    first_rows: list[list[str]] = []
    names = []
    with suppress(InputError):  # the rows above a damaged one are still worth showing
        for row in header.table.rows():
            if row.line > header.row.line and len(first_rows) < rows:
                first_rows.append([row.cell(column) for column in range(len(titles))])
            if row.line > header.row.line and label_column is not None and row.cell(label_column):
                names.append(row.cell(label_column))
    roles = {OPTION_ROLES.get(role, role): header.title(role) for role in header.columns}
    for title in titles:
        if title not in roles.values() and (guess := guess_rule(title)) and not guess.needs_clock_times:
            roles.setdefault(guess.role, title)
    if "place" in roles and not roles.keys() & {"x", "lat"}:
        roles["lat"] = roles["lon"] = roles["place"]
    roles = {role: roles[role] for role in COLUMN_ROLES if role in roles}
    return TablePreview(list(sheets), header.table.sheet, titles, first_rows, roles, names)
