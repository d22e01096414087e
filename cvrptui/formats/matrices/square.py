"""Reading a table with a row and a column for each place. Its rows and columns may have labels."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.label_keys import label_key
from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.matrices.cells import is_distance, read_distances, table_decimal_mark
from cvrptui.formats.matrices.matching import complete_legs, match_labels, match_unlabelled, wrong_size
from cvrptui.formats.matrices.namings import stop_keys
from cvrptui.formats.tables.table import CellTable, Row, first_stray_row, without_empty_end
from cvrptui.formats.units import measure_named
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted


def read_square(table: CellTable, top: Row, draft: Draft) -> FloatArray:
    """The distances between the draft's nodes, with NaN for an empty cell. `top` is the table's first row."""
    return _Square(table, top, draft).read()


class _Square:
    """Each pass reads the rows afresh, since millions of cells would take far more memory as text."""

    def __init__(self, table: CellTable, top: Row, draft: Draft) -> None:
        self.table, self.top, self.draft = table, top, draft
        self.nodes = len(draft.demands)
        self.first_cells: list[Row] = []  # each row with only its first cell
        self.widths: list[int] = []  # each row's number of cells, without empty ones at the end
        self.height = MAX_MATRIX_NODES + 2
        are_single = []
        for row in self._rows():
            are_single.append(len(row.cells) - row.cells.count("") == 1)
            self.first_cells.append(Row(row.line, row.cells[:1]))
            self.widths.append(len(without_empty_end(row.cells)))
        if len(self.widths) > MAX_MATRIX_NODES + 1:
            raise InputError(
                f"{table.source}: more rows than the limit of {MAX_MATRIX_NODES:,} for a matrix."
            )
        self.height = first_stray_row(self.first_cells, are_single.__getitem__)
        if strays := self.first_cells[self.height :]:
            draft.warn_once(f"{table.place(strays[0].line)}: what stands below the matrix is ignored.")
        del self.first_cells[self.height :], self.widths[self.height :]
        self.has_header = self._has_header()

    def read(self) -> FloatArray:
        body = self.first_cells[self.has_header :]
        label_cells = int(self._has_row_labels(body))  # the cells of a row before its first distance
        headers = self._column_labels(len(body), label_cells)
        has_corner = headers is not None and len(headers) < len(without_empty_end(self.top.cells))
        corner = self.top.cells[0] if has_corner else ""
        self.draft.measures.legs = measure_named(corner)
        rows, columns = self._match(body, bool(label_cells), headers, corner)
        width = len(headers or body)
        nodes_of_row: dict[int, list[int]] = {}  # several stops may be at one place
        for node, position in enumerate(rows):
            nodes_of_row.setdefault(position, []).append(node)
        mark = table_decimal_mark(
            self.table, lambda: (cell for row in self._body() for cell in row.cells[label_cells:])
        )
        matrix = np.full((self.nodes, self.nodes), np.nan)
        for position, row in enumerate(self._body()):
            for origin in nodes_of_row.get(position, ()):
                cells = row.cells[label_cells:]
                self._check_width(row, cells, width, diagonal=columns[origin])
                cells += [""] * (width - len(cells))
                targets = [
                    node for node, column in enumerate(columns) if cells[column] and rows[node] != position
                ]
                distances = [cells[columns[node]] for node in targets]
                lines = [row.line] * len(targets)
                matrix[origin, targets] = read_distances(distances, lines, mark, self.table)
        complete_legs(matrix, rows)
        return matrix

    def _rows(self) -> Iterator[Row]:
        return islice((row for row in self.table.rows() if row.line >= self.top.line), self.height)

    def _body(self) -> Iterator[Row]:
        return islice(self._rows(), int(self.has_header), None)

    def _has_header(self) -> bool:
        """Labels may be numbers, so the shape of the table has to tell as well."""
        corner, *others = without_empty_end(self.top.cells)
        height, widest = len(self.widths), max(self.widths)
        if any(cell not in ("", "-") and not is_distance(cell) for cell in others):
            return True
        first_column = [row.cells[0] for row in self.first_cells[1:]]
        if [corner, *others] == first_column and widest == height:  # there is no cell above the labels
            return True
        if not is_distance(corner) and corner != "-" and sorted(others) == sorted(first_column):
            second_row = next(islice(self._rows(), 1, None), self.top)
            if corner or second_row.cell(1) not in ("", "-"):  # else it is symmetric, with no diagonal
                return True
        if widest < self.nodes and height <= self.nodes and (widest == height - 1 or others == first_column):
            # Several stops may share a place, so numbers that are all labels of stops are a header.
            return bool(others) and set(map(label_key, others)) <= stop_keys(self.draft)
        if height == self.nodes + 1 and self.draft.matrix_rows is None:
            return widest <= height
        return height > self.nodes and (
            widest == height - 1 or (widest == height and not is_distance(corner))
        )

    def _has_row_labels(self, body: list[Row]) -> bool:
        if any(cell not in ("", "-") and not is_distance(cell) for _, (cell,) in body[:2]):
            return True
        if self.has_header:
            return max(self.widths) > len(body) or not self.top.cells[0]
        if max(self.widths) != len(body) + 1:
            return False
        if len({row.cells[0] for row in body}) < len(body):
            raise self._wrong_size()
        return True

    def _column_labels(self, height: int, label_cells: int) -> list[str] | None:
        if not self.has_header:
            return None
        headers = without_empty_end(self.top.cells)
        # Some programs, R among them, write no cell above the labels of the rows.
        lacks_corner = max(self.widths[1:], default=0) > len(headers) or (
            len(headers) == height and headers[0] in {row.cells[0] for row in self.first_cells[1:]}
        )
        headers = headers[1:] if label_cells and not lacks_corner else headers
        if not headers or not height or (not label_cells and len(headers) != height):
            raise self._wrong_size()
        return headers

    def _match(
        self, body: list[Row], has_row_labels: bool, headers: list[str] | None, corner: str
    ) -> tuple[list[int], list[int]]:
        """Each node's row and column. If only one of the two has labels, the other is in the same order."""
        columns = None
        if headers is not None:
            columns = match_labels(headers, lambda _: self.table.place(self.top.line), self.draft, corner)
        if has_row_labels:
            labels = [row.cells[0] for row in body]
            rows = match_labels(labels, lambda index: self.table.place(body[index].line), self.draft, corner)
        else:
            rows = columns or match_unlabelled(len(body), self.table.source, self.draft)
        return rows, columns or rows

    def _wrong_size(self) -> InputError:
        size = f"{counted(len(self.widths), 'row')} of up to {max(self.widths)} cells"
        return wrong_size(self.table.place(self.top.line), self.draft, size)

    def _check_width(self, row: Row, cells: list[str], width: int, diagonal: int) -> None:
        """A short row must belong to a lower triangle. Otherwise a cell is lost, and the rest have moved."""
        filled = len(without_empty_end(cells))
        if filled > width:
            raise wrong_size(self.table.place(row.line), self.draft, f"a row of {filled}")
        if len(cells) < width and filled not in (diagonal, diagonal + 1):
            raise InputError(f"{self.table.place(row.line)}: this row has {filled} distances, not {width}.")
