"""Reading a table of road distances or times: a square one, or a row for each leg."""

import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import plain, read_text
from cvrptui.problem.formats.draft import Draft
from cvrptui.problem.formats.limits import MAX_MATRIX_NODES
from cvrptui.problem.formats.numbers import Mark, is_number, parse_numbers, quoted, shown_mark
from cvrptui.problem.formats.tables.cells import DELIMITERS, Row, decimal_mark, rows
from cvrptui.problem.formats.tables.headers import simplified

_FROM = ("from", "origin", "source", "start", "von")
_TO = ("to", "dest", "target", "end", "nach")
_TITLE_ROWS = 20


def read_matrix(path: str | os.PathLike[str], draft: Draft) -> FloatArray:
    """The distances between the draft's nodes, in its order, whatever the order of the table's labels."""
    source, nodes = os.fspath(path), len(draft.demands)
    if nodes > MAX_MATRIX_NODES:
        raise InputError(
            f"{source}: {nodes:,} nodes are above the limit of {MAX_MATRIX_NODES:,} for a matrix."
        )
    table = _Table(plain(read_text(path)), source, draft)
    matrix = table.legs() if table.lists_legs else table.square()
    np.fill_diagonal(matrix, 0)
    absent = np.isnan(matrix)
    # Half a table stands for a symmetric one. In any other, a gap is a mistake.
    if np.count_nonzero(~absent & ~absent.T) == nodes:
        matrix[absent] = matrix.T[absent]
    for origin, target in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f"{source}: there is no distance from {draft.called(origin)} to {draft.called(target)} "
            f"(lines {draft.lines[origin]} and {draft.lines[target]} of {draft.source}). "
            "To forbid a leg, give it a large distance."
        )
    return matrix


class _Table:
    """Rows are read afresh at each pass, since millions of cells take far more memory as text."""

    def __init__(self, text: str, source: str, draft: Draft) -> None:
        self.text, self.source, self.draft = text, source, draft
        self.nodes = len(draft.demands)
        self.delimiter, self.top = self._find_top()
        self.lists_legs = _is_leg_header(self.top.cells)

    def square(self) -> FloatArray:
        outline = [Row(row.line, row.cells[:1]) for row in islice(self._rows(), self.nodes + 2)]
        if len(outline) not in (self.nodes, self.nodes + 1):
            raise self._wrong_size()
        titles = _trimmed(self.top.cells) if len(outline) > self.nodes else None
        lacks_a_row = titles is None and self.nodes > 1 and not any(map(is_number, self.top.cells))
        if lacks_a_row or (titles is not None and len(titles) not in (self.nodes, self.nodes + 1)):
            raise self._wrong_size(self.top.line)
        body = outline[-self.nodes :]
        labelled = self._has_row_labels(body, titles)
        origins = (
            self._nodes([row.cells[0] for row in body], [row.line for row in body]) if labelled else None
        )
        targets = self._nodes(titles[-self.nodes :], [self.top.line] * self.nodes) if titles else None
        in_order = list(range(self.nodes))
        origins, targets = origins or targets or in_order, targets or origins or in_order
        first = int(labelled)
        mark = self._mark(first, skip=titles is not None)
        matrix = np.full((self.nodes, self.nodes), np.nan)
        for origin, row in zip(origins, self._rows(skip=titles is not None), strict=True):
            cells = _trimmed(row.cells[first:])
            if len(cells) > self.nodes:
                raise self._wrong_size(row.line)
            self._check_width(row, len(cells), targets.index(origin), first)
            filled = [column for column, cell in enumerate(cells) if cell and targets[column] != origin]
            values = self._distances([cells[column] for column in filled], [row.line] * len(filled), mark)
            matrix[origin, [targets[column] for column in filled]] = values
        return matrix

    def legs(self) -> FloatArray:
        legs = list(self._rows(skip=True))
        for row in legs:
            if len(_trimmed(row.cells)) != 3:
                raise InputError(
                    f"{self.source}:{row.line}: a leg has three cells: from, to and the distance."
                )
        line_of = {label: row.line for row in reversed(legs) for label in row.cells[:2]}
        node_of = dict(zip(line_of, self._nodes(list(line_of), list(line_of.values())), strict=True))
        lengths = self._distances(
            [row.cells[2] for row in legs], [row.line for row in legs], self._mark(2, True)
        )
        matrix = np.full((self.nodes, self.nodes), np.nan)
        for row, length in zip(legs, lengths.tolist(), strict=True):
            leg = node_of[row.cells[0]], node_of[row.cells[1]]
            if matrix[leg] != length and not np.isnan(matrix[leg]):
                raise InputError(f"{self.source}:{row.line}: this leg has another distance above. Keep one.")
            matrix[leg] = length
        return matrix

    def _find_top(self) -> tuple[str, Row]:
        """The delimiter, and the first row below any title."""
        for delimiter in DELIMITERS:
            with suppress(InputError):
                start = list(islice(rows(self.text, delimiter, self.source), _TITLE_ROWS))
                if sum(len(row.cells) > 1 for row in start) * 2 < len(start) and self.nodes > 1:
                    continue
                for row in start:
                    filled = len(_trimmed(row.cells))
                    if _is_leg_header(row.cells) or filled >= self.nodes or is_number(row.cells[0]):
                        return delimiter, row
        raise self._wrong_size()

    def _rows(self, skip: bool = False) -> "islice[Row]":
        below = (row for row in rows(self.text, self.delimiter, self.source) if row.line >= self.top.line)
        return islice(below, int(skip), None)

    def _has_row_labels(self, body: list[Row], titles: list[str] | None) -> bool:
        if any(cell and cell != "-" and not is_number(cell) for _, (cell,) in body[:2]):
            return True
        widest = max(len(_trimmed(row.cells)) for row in self._rows(skip=titles is not None))
        labelled = widest > self.nodes or len(titles or ()) > self.nodes
        if labelled and titles is None and len({row.cells[0] for row in body}) < len(body):
            raise self._wrong_size(self.top.line)
        return labelled

    def _check_width(self, row: Row, filled: int, diagonal: int, first: int) -> None:
        """A short row is one of a lower triangle. Otherwise a cell is lost and the rest have moved up."""
        if len(row.cells) - first < self.nodes and filled not in (diagonal, diagonal + 1):
            raise InputError(f"{self.source}:{row.line}: this row has {filled} distances, not {self.nodes}.")

    def _mark(self, first: int, skip: bool) -> Mark | None:
        if self.delimiter != ";" and "," not in self.text:
            return "."
        own = shown_mark(cell for row in self._rows(skip) for cell in row.cells[first:])
        has_commas = own is None and any("," in "".join(row.cells[first:]) for row in self._rows(skip))
        return decimal_mark(own, set(), self.delimiter, has_commas)

    def _distances(self, cells: list[str], lines: list[int], mark: Mark | None) -> FloatArray:
        values = parse_numbers(cells, mark, lambda cell: f"{self.source}:{lines[cell]}: a distance")
        for cell in np.flatnonzero(values < 0):
            raise InputError(
                f"{self.source}:{lines[cell]}: the distance {cells[cell]} is negative. "
                "To forbid a leg, give it a large distance."
            )
        return values

    def _nodes(self, labels: Sequence[str], lines: Sequence[int]) -> list[int]:
        """Whose each label is: by name, by id or, where the file has no ids, by position from 0 or 1."""
        positions = [[str(node + first) for node in range(self.nodes)] for first in (0, 1)]
        keys = list(map(simplified, labels))
        namings = [list(map(simplified, naming)) for naming in (self.draft.ids, self.draft.names) if naming]
        if keys in namings:
            return list(range(self.nodes))
        lookups = [{key: node for node, key in enumerate(naming)} for naming in namings + positions]
        lookup = max(lookups, key=lambda known: sum(key in known for key in keys))
        seen = set()
        for key, label, line in zip(keys, labels, lines, strict=True):
            if key not in lookup:
                raise InputError(
                    f"{self.source}:{line}: {quoted(label)} is no name or id in {self.draft.source}."
                )
            if key in seen or len(lookup) < self.nodes:
                raise InputError(
                    f"{self.source}:{line}: the labels do not tell the nodes apart, at {quoted(label)}. "
                    f"Give each row of {self.draft.source} its own name or id."
                )
            seen.add(key)
        return [lookup[key] for key in keys]

    def _wrong_size(self, line: int | None = None) -> InputError:
        place = f"{self.source}:{line}" if line else self.source
        return InputError(
            f"{place}: {self.draft.source} has {self.nodes} nodes with the depot, so the table needs "
            f"{self.nodes} rows of {self.nodes} distances, with or without labels, "
            "or the three columns from, to and distance."
        )


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_leg_header(cells: list[str]) -> bool:
    titles = list(map(simplified, _trimmed(cells[:10])))
    return len(titles) == 3 and titles[0].startswith(_FROM) and titles[1].startswith(_TO)
