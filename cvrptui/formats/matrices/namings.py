"""The columns of a list that the labels of a matrix could stand for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cvrptui.formats.customers.vocabulary import guess_role, header_key, names_a_place
from cvrptui.formats.draft import Draft
from cvrptui.formats.label_keys import label_key

_NUMBERED = re.compile(r"(\D{1,20})(\d{1,9})")
_ORIGIN_PREFIX = re.compile("^(?:from|origin|orig|source|src|start|von)")
_NEVER_A_PLACE = re.compile("priorit|^rank|^(?:vehicle|truck|driver|route|tour|floor|(?:week)?day)")


class LabelColumn(NamedTuple):
    header: str
    cells: list[str]  # for each node
    is_own: bool  # it holds the stops' names or ids

    @property
    def keys(self) -> list[str]:
        return list(map(label_key, self.cells))

    @property
    def is_about_places(self) -> bool:
        return self.is_own or names_a_place(self.header)

    def is_called(self, title: str) -> bool:
        """Whether the corner of a matrix, or a header such as "from_site", names this column."""
        key = header_key(title)
        return bool(title) and header_key(self.header) in (key, _ORIGIN_PREFIX.sub("", key))


def label_columns(draft: Draft) -> Iterator[LabelColumn]:
    """Where the depot's cell is empty, as when --depot added it, the column comes with each likely label."""
    for column in _columns(draft):
        yield column
        if not column.cells[draft.depot]:
            for label in filter(None, [(draft.names or column.cells)[draft.depot], "0"]):
                yield with_depot_label(column, label, draft)


def with_depot_label(column: LabelColumn, label: str, draft: Draft) -> LabelColumn:
    return column._replace(cells=[*column.cells[: draft.depot], label, *column.cells[draft.depot + 1 :]])


def numbers_within(column: LabelColumn, draft: Draft) -> LabelColumn | None:
    """The 3, 1, 2 of ids such as C3, C1, C2. None if they ascend, since then they agree with the rows."""
    found = [_NUMBERED.fullmatch(cell) for cell in column.cells] if column.is_own else []
    customers = [match for node, match in enumerate(found) if match and node != draft.depot]
    numbers = [int(match[2]) for match in customers]
    if (
        len(numbers) < len(found) - 1
        or len({match[1] for match in customers}) != 1
        or numbers == sorted(numbers)
    ):
        return None
    return column._replace(cells=[match[2] if match else "" for match in found])


def stop_keys(draft: Draft) -> set[str]:
    """Every label by which a matrix is likely to know a stop."""
    return {key for column in label_columns(draft) if column.is_about_places for key in column.keys}


def _columns(draft: Draft) -> Iterator[LabelColumn]:
    others = draft.extra_columns if draft.label_columns is None else draft.label_columns
    for header, cells in (("id", draft.ids), ("name", draft.names)):
        if cells and not any(_agree(cells, other, draft.depot) for other in others.values()):
            yield LabelColumn(header, cells, is_own=True)
    for header, cells in others.items():
        role, _ = guess_role(header) or ("", 0)
        is_own = role in ("id", "name") or header == draft.chosen_labels or cells in (draft.ids, draft.names)
        if is_own or _may_hold_labels(header, role):
            yield LabelColumn(header, cells, is_own)


def _may_hold_labels(header: str, role: str) -> bool:
    if role:  # an unused column "delivery" may hold the deliveries' numbers
        return role == "place" or header_key(header) in ("delivery", "orders")
    return names_a_place(header) or not _NEVER_A_PLACE.search(header_key(header))


def _agree(one: list[str], other: list[str], depot: int) -> bool:
    return one[:depot] == other[:depot] and one[depot + 1 :] == other[depot + 1 :] and len(one) > 1
