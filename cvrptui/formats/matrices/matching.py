"""Matching the labels of a matrix to the stops: by a column of the list, or else by position."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.label_keys import label_key
from cvrptui.formats.matrices.namings import (
    LabelColumn,
    label_columns,
    numbers_within,
    with_depot_label,
)
from cvrptui.problem.arguments.roads import mirror_half
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.text import counted, quoted, quoted_list


class _Fit(NamedTuple):
    """A column whose cells are all among the labels."""

    column: LabelColumn
    indices: list[int]  # of each node's label


def match_labels(
    labels: Sequence[str], place: Callable[[int], str], draft: Draft, title: str = ""
) -> list[int]:
    """For each of the draft's nodes, the index of its label. Stops may share one, and some may be left over.

    `place` takes a label's index and gives the start of a message about it. `title` is what the matrix calls
    its labels, such as the text in its corner.
    """
    return _Matching(labels, place, draft).indices(title)


def match_any(namings: Sequence[Sequence[str]], source: str, draft: Draft, title: str = "") -> list[int]:
    """As `match_labels`, by the first of several lists of labels that fits."""
    refusals = []
    for labels in namings:
        try:
            return match_labels(labels, lambda _: source, draft, title)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def match_own_labels(labels: Sequence[str], draft: Draft) -> list[int] | None:
    """For labels that may be there by chance: they serve only if each stop's name or id has its own."""
    matching = _Matching(labels, str, draft)
    fits = (matching.fit(column) for column in matching.columns if column.is_own)
    return next((fit.indices for fit in fits if fit and len(set(fit.indices)) == len(fit.indices)), None)


def match_unlabelled(size: int, source: str, draft: Draft) -> list[int]:
    """Each node's row in a matrix without labels: the one that its file gives, or else its own position."""
    if draft.matrix_rows is None:
        if size != len(draft.demands):
            raise wrong_size(source, draft, counted(size, "row"))
        return list(range(size))
    if max(draft.matrix_rows) >= size:
        raise InputError(
            f"{source}: {draft.source} has the index {max(draft.matrix_rows)}, but the matrix has {size} "
            "rows, counted from 0."
        )
    return draft.matrix_rows


def complete_legs(matrix: FloatArray, rows: Sequence[int]) -> None:
    """Mirror a triangle, and put stops that share a row of the file 0 apart. Other gaps stay NaN."""
    same_place = np.equal.outer(rows, rows)
    matrix[same_place] = np.nan
    mirror_half(matrix)
    matrix[same_place] = 0


def wrong_size(place: str, draft: Draft, found: str = "") -> InputError:
    """`found` is what the table has instead, such as "11 rows"."""
    nodes = len(draft.demands)
    return InputError(
        f"{place}: {draft.source} has {nodes} nodes with the depot, so the table needs {nodes} rows of "
        f"{nodes} distances{found and f', but it has {found}'}. With names or ids as labels it may hold more "
        "places. It may also have a row for each leg, under the headers from, to and distance."
    )


class _Matching:
    def __init__(self, labels: Sequence[str], place: Callable[[int], str], draft: Draft) -> None:
        self.labels, self.place, self.draft = labels, place, draft
        self.nodes, self.keys = len(draft.demands), list(map(label_key, labels))
        self.columns = list(label_columns(draft))
        self.by_position = _match_positions(self.keys) if len(labels) == self.nodes else None
        if self.by_position:
            self.columns += filter(None, [numbers_within(column, draft) for column in self.columns])
            self.columns += list(self._with_spare_label(self.keys[self.by_position[draft.depot]]))

    def indices(self, title: str) -> list[int]:
        if self.draft.matrix_rows and self.keys == list(map(str, range(len(self.keys)))):
            return match_unlabelled(len(self.keys), self.place(0), self.draft)
        fit_of: dict[str, _Fit] = {}
        for fit in filter(None, map(self.fit, self.columns)):
            fit_of.setdefault(fit.column.header, fit)
        fits = list(fit_of.values())
        if self.draft.chosen_labels in fit_of:
            return fit_of[self.draft.chosen_labels].indices
        likely = [fit for fit in fits if fit.column.is_called(title)] or list(filter(self._is_likely, fits))
        if any(fit.indices != likely[0].indices for fit in likely):
            raise self._question(likely)
        if likely:
            return self._announced(max(likely, key=lambda fit: fit.column.is_own))
        if possible := [fit for fit in fits if 2 * len(set(fit.indices)) > self.nodes]:
            raise self._question(possible)
        return self._positions()

    def fit(self, column: LabelColumn) -> _Fit | None:
        """The exact spelling is tried first, since two stops may differ only in an accent or a leading 0."""
        for labels, cells in ((list(self.labels), column.cells), (self.keys, column.keys)):
            if labels == cells and any(cells):  # in the same order, even labels that repeat are clear
                return _Fit(column, list(range(self.nodes)))
            index_of = {label: index for index, label in enumerate(labels) if label}
            wanted = set(cells)
            if wanted <= index_of.keys() and sum(label in wanted for label in labels) == len(wanted):
                return _Fit(column, [index_of[cell] for cell in cells])
        return None

    def _with_spare_label(self, depot_position: str) -> Iterator[LabelColumn]:
        """A depot with an empty cell has the one number that no stop has.

        One that --depot added comes first, so any other number suggests that the labels count the rows.
        """
        is_added = not self.draft.lines[self.draft.depot]
        for column in self.columns:
            spare = [] if column.cells[self.draft.depot] else list(set(self.keys) - set(column.keys))
            if len(spare) == 1 and (spare == [depot_position] or not is_added):
                yield with_depot_label(column, spare[0], self.draft)

    def _is_likely(self, fit: _Fit) -> bool:
        """A few numbers that repeat, such as zones, are among the labels 1 to n by chance."""
        places = len(set(fit.indices))
        if places in (self.nodes, len(self.labels)):
            return True
        has_words = not all(self.keys[index].isdecimal() for index in fit.indices)
        return places > 1 and (fit.column.is_about_places or has_words)

    def _announced(self, fit: _Fit) -> list[int]:
        if fit.column.header in self.draft.unused_columns:
            self.draft.unused_columns.remove(fit.column.header)
        could_be_positions = _match_positions(self.keys) not in (None, fit.indices)
        if could_be_positions or not fit.column.is_own:
            self.draft.warn_once(
                f"{self.draft.source}: the labels of the matrix are matched to the column "
                f"{quoted(fit.column.header)}."
            )
        return fit.indices

    def _question(self, fits: list[_Fit]) -> InputError:
        headers = [fit.column.header for fit in fits]
        which = "any of the columns" if headers[1:] else "the column"
        return OptionNeededError(
            f"{self.place(0)}: the labels could be {which} {quoted_list(headers)} of {self.draft.source}. "
            f"Say which column they are, as with --column name={shlex.quote(headers[-1][:60])}, or write its "
            "header in the corner of the matrix. A matrix without labels follows the order of the list.",
            "columns",
            "name",
        )

    def _positions(self) -> list[int]:
        """Labels count the rows only if no column comes near to being them in another order."""
        present = set(self.keys)

        def found(column: LabelColumn) -> int:
            return len(present.intersection(column.keys))

        near = [column for column in self.columns if column.is_own or 3 * found(column) > 2 * self.nodes]
        near.sort(key=found, reverse=True)
        rivals = [column for column in near if self._contradicts_positions(column.keys)]
        if self.by_position is None or rivals:
            raise self._refusal(rivals[0].keys if rivals else near[0].keys if near else [""] * self.nodes)
        self.draft.warn_once(
            f"{self.draft.source}: the labels of the matrix are in none of its columns, so they are taken to "
            "count its rows."
        )
        return self.by_position

    def _contradicts_positions(self, keys: list[str]) -> bool:
        if self.by_position is None or _match_positions(keys) == list(range(self.nodes)):
            return False  # these count the rows too, from another start
        present = set(self.keys)
        pairs = zip(keys, self.by_position, strict=True)
        return any(key in present and key != self.keys[index] for key, index in pairs)

    def _refusal(self, nearest: list[str]) -> InputError:
        """`nearest` are the keys of the column that comes nearest to the labels."""
        draft, present, wanted = self.draft, set(self.keys) - {""}, set(nearest)
        missing = [node for node, key in enumerate(nearest) if key not in present]
        others = f" or {counted(len(missing) - 1, 'other stop')}" if missing[1:] else ""
        lack = f"nothing is labelled as {draft.node_name(missing[0])}{others}" if missing else ""
        seen = set()
        for index, key in enumerate(self.keys):
            if missing and key not in wanted:
                return InputError(
                    f"{self.place(index)}: {quoted(self.labels[index])} is no name or id in {draft.source}, "
                    f"and {lack}. Label the matrix with the stops' names or ids, or choose their column with "
                    "--column name=HEADER."
                )
        for index, key in enumerate(self.keys):
            if key in seen and key in wanted:
                return InputError(
                    f"{self.place(index)}: the labels do not tell the nodes apart, at "
                    f"{quoted(self.labels[index])}. Use each label once in the matrix."
                )
            seen.add(key)
        lack = lack or "the labels do not fit the stops"
        return InputError(
            f"{self.place(0)}: {lack} of {draft.source}. Add its distances, or remove the stop."
        )


def _match_positions(keys: list[str]) -> list[int] | None:
    """Labels may count the nodes in file order, from 0 or from 1."""
    index_of = {key: index for index, key in enumerate(keys)}
    for first in (0, 1):
        positions = [str(first + node) for node in range(len(keys))]
        if all(position in index_of for position in positions):
            return [index_of[position] for position in positions]
    return None
