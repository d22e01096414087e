"""Finding a customer list's header row, and the role of each of its columns."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

from cvrptui.formats.customers.vocabulary import guess_role
from cvrptui.formats.numbers import is_number
from cvrptui.formats.tables.table import CellTable, Row, without_empty_end
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.options.kinds import MATRIX_ROLES
from cvrptui.problem.text import fold_text, quoted, quoted_list

PLANE, GLOBE = ("x", "y"), ("latitude", "longitude")
OPTION_ROLES = {"latitude": "lat", "longitude": "lon"}  # where --column spells a role differently

_LABEL_ROLES = {"name", "id", "depot", "type"}  # a title above the list may well consist of such words
_TOP_ROWS = 50  # the header is among these
_MOST_COLUMNS = 2000  # further columns get no role
_NAMED_COLUMN_SCORE = 10  # a header that the user named outweighs any that were guessed


@dataclass(frozen=True)
class Header:
    table: CellTable
    row: Row
    columns: dict[str, int]  # for each role, its column
    rivals: dict[str, int]  # for a role, a second column that has as good a claim to it
    named: dict[str, str]  # the headers that the user gave, by role

    @property
    def place(self) -> str:
        return self.table.place(self.row.line)

    def title(self, role: str) -> str:
        return self.row.cells[self.columns[role]]

    def refusal(
        self, fault: str, remedy: str, option: str = "columns", role: str = "", place: str = ""
    ) -> InputError:
        """An error that lists the headers, so that the user can see what there is to choose from."""
        headers = quoted_list(filter(None, self.row.cells)) or "no columns"
        message = f"{place or self.place}: {fault}. The header has {headers}. {remedy}"
        return OptionNeededError(message, option, OPTION_ROLES.get(role, role))

    def check_named_columns(self) -> None:
        for role, title in self.named.items():
            if role not in self.columns:
                flag = f"--column {OPTION_ROLES.get(role, role)}=HEADER"
                raise self.refusal(f"there is no column {quoted(title)}", f"Name one with {flag}.", role=role)

    def check_unrivalled(self, role: str) -> None:
        if role in self.rivals:
            fault = f"both {quoted(self.title(role))} and {quoted(self.row.cells[self.rivals[role]])}"
            flag = "--depot NAME" if role == "depot" else f"--column {OPTION_ROLES.get(role, role)}=HEADER"
            raise self.refusal(f"{fault} could be the {role}", f"Choose with {flag}.", role=role)

    def has_demands(self, options: ProblemOptions) -> bool:
        return "demand" in self.columns or "demand" in options

    def has_places(self) -> bool:
        return "place" in self.columns or any(set(axes) <= set(self.columns) for axes in (PLANE, GLOBE))


def find_header(tables: Sequence[CellTable], options: ProblemOptions) -> Header | None:
    """The row near the top that names the most roles. `tables` are the possible readings of one list."""
    full_role = {short: role for role, short in OPTION_ROLES.items()}
    given = options.get("columns", {})
    named = {full_role.get(role, role): title for role, title in given.items() if role not in MATRIX_ROLES}
    best, best_score, tops = None, 1, []
    for table in tables:
        if table.delimiter == " " and best_score > 2:
            break  # spaces are a last resort, since a title is made of words too
        top = _top_rows(table)
        if table.starts_with_header:
            return _assign_roles(table, top[0], named)
        tops.append((table, top))
        for row in top:
            header = _assign_roles(table, row, named)
            if _score(header) > best_score:
                best, best_score = header, _score(header)
    if best is None:
        return _unrecognised_header(tops, named)
    if best.has_places() and best.has_demands(options):
        return best
    return max([best, *_two_row_headers(best, named)], key=_score)


def _top_rows(table: CellTable) -> list[Row]:
    top: list[Row] = []
    with suppress(InputError):  # a wrong delimiter can make nonsense of quotation marks
        for row in islice(table.rows(), _TOP_ROWS):
            top.append(row)
    return top


def _assign_roles(table: CellTable, row: Row, named: dict[str, str]) -> Header:
    titles = row.cells[:_MOST_COLUMNS]
    columns = {
        role: column for role, title in named.items() if (column := find_title(title, titles)) is not None
    }
    rivals: dict[str, int] = {}
    if not named.keys() & {*PLANE, *GLOBE}:
        columns.update(table.geometry)
    settled = _settled_roles({*named, *dict(table.geometry)})
    taken = set(columns.values())
    guesses = [(guess_role(title), column) for column, title in enumerate(titles) if column not in taken]
    rank_of: dict[str, float] = {}
    for rank, column, role in sorted((guess[1], column, guess[0]) for guess, column in guesses if guess):
        if role in settled:
            continue
        if role not in columns:
            columns[role], rank_of[role] = column, rank
        elif rank == rank_of[role]:
            rivals.setdefault(role, column)
    return Header(table, row, columns, rivals, named)


def _settled_roles(given: set[str]) -> set[str]:
    """The roles that are not to be guessed. Naming an axis rules out the other kind of coordinates."""
    settled = set(given)
    for axes, others in ((PLANE, GLOBE), (GLOBE, PLANE)):
        if given & set(axes):
            settled |= {*others, "place"}
    return settled


def find_title(wanted: str, titles: Sequence[str]) -> int | None:
    if wanted in titles:
        return titles.index(wanted)
    words = fold_text(wanted).split()
    return next((column for column, title in enumerate(titles) if fold_text(title).split() == words), None)


def _score(header: Header) -> int:
    found = len(header.named.keys() & header.columns.keys())
    if not found and header.columns.keys() <= _LABEL_ROLES:
        return 0
    return _NAMED_COLUMN_SCORE * found + len(header.columns)


def _two_row_headers(best: Header, named: Mapping[str, str]) -> list[Header]:
    """Merged cells give headers of two rows, such as "Position" above "lat" and "lon" beside "Name"."""
    return [
        _assign_roles(
            best.table,
            Row(lower.line, [low or up for up, low in zip_longest(upper.cells, lower.cells, fillvalue="")]),
            dict(named),
        )
        for upper, lower in pairwise(_top_rows(best.table))
        if best.row in (upper, lower) and not any(map(is_number, lower.cells))
    ]


def _unrecognised_header(tops: list[tuple[CellTable, list[Row]]], named: dict[str, str]) -> Header | None:
    """Where hardly a header is known: the widest row of words that stands above the first numbers."""
    candidates = []
    for table, top in tops:
        for position, row in enumerate(top[:-1]):
            if sum(map(is_number, row.cells[:_MOST_COLUMNS])) > 0:
                break
            header, width = _assign_roles(table, row, named), len(without_empty_end(row.cells))
            below = top[position + 1 : position + 4]
            if table.delimiter == " " and any(len(each.cells) != width for each in below):
                continue
            has_numbers = any(is_number(cell) for each in below for cell in each.cells[:_MOST_COLUMNS])
            if header.columns.keys() & {"name", "id"} or (width > 1 and has_numbers):
                candidates.append((len(list(filter(None, row.cells))), len(header.columns), header))
    return max(candidates, key=lambda candidate: candidate[:2])[2] if candidates else None
