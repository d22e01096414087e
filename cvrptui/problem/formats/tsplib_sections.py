"""The bodies of TSPLIB's sections: rows that start with a node's id, and the matrix layouts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.formats.limits import MAX_MATRIX_NODES, MAX_NODES, MEGABYTE
from cvrptui.problem.formats.numbers import mark_or_point, parse_numbers, plain_numbers, quoted
from cvrptui.problem.formats.tsplib_outline import Outline, Part

# Whether the values run through the lower triangle by rows, and whether the diagonal is among them.
# A triangle by columns is the opposite triangle by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False), "LOWER_DIAG_ROW": (True, True),
    "UPPER_ROW": (False, False), "UPPER_DIAG_ROW": (False, True),
    "UPPER_COL": (True, False), "UPPER_DIAG_COL": (True, True),
    "LOWER_COL": (False, False), "LOWER_DIAG_COL": (False, True),
}  # fmt: skip
_WHOLE_NUMBER = re.compile(r"\+?(\d{1,18})(?:\.0*)?", re.ASCII)
_SPACE = re.compile(r"\s")


class NodeRows(NamedTuple):
    key: str
    row_of: dict[str, int]  # by node id, in file order
    lines: list[int]
    values: FloatArray  # one row a node


def node_id(word: str) -> str:
    """One spelling for 7, 007 and 7.0."""
    if word.isdecimal() and word[0] != "0":
        return word
    whole = _WHOLE_NUMBER.fullmatch(word)
    return str(int(whole[1])) if whole else word


def node_rows(source: str, part: Part, columns: tuple[str, ...]) -> NodeRows:
    row_of: dict[str, int] = {}
    lines: list[int] = []
    cells: list[str] = []
    width = len(columns)
    if part.text.count("\n") > 2 * MAX_NODES + 100:
        raise _too_many_nodes(source, part)
    for line, row in part.rows():
        word, *values = row.partition("#")[0].split(maxsplit=width + 1)
        if word == "-1" and not values:
            continue
        if len(values) != width:
            raise InputError(
                f"{source}:{line}: a row of {part.key} holds a node's id and its {' and '.join(columns)}, "
                f"with spaces between them, but this is {quoted(row.strip())}."
            )
        earlier = row_of.setdefault(node_id(word), len(lines))
        if earlier != len(lines):
            raise InputError(
                f"{source}:{line}: node {word} is in {part.key} twice, here and on line {lines[earlier]}. "
                "Give each node its own id."
            )
        lines.append(line)
        cells += values
        if len(lines) > MAX_NODES:
            raise _too_many_nodes(source, part)

    def place(cell: int) -> str:
        row, column = divmod(cell, width)
        return f"{source}:{lines[row]}: the {columns[column]} of node {list(row_of)[row]}"

    return NodeRows(
        part.key, row_of, lines, parse_numbers(cells, mark_or_point(cells), place).reshape(-1, width)
    )


def _too_many_nodes(source: str, part: Part) -> InputError:
    return InputError(
        f"{source}:{part.line}: {part.key} has more rows than the limit of {MAX_NODES:,} nodes."
    )


def weight_matrix(file: Outline, nodes: int) -> FloatArray:
    """The full matrix, wherever the section's lines break."""
    place, layout = file.place("EDGE_WEIGHT_SECTION"), file.word("EDGE_WEIGHT_FORMAT")
    if nodes > MAX_MATRIX_NODES:
        raise InputError(
            f"{place}: DIMENSION {nodes} is above the limit of {MAX_MATRIX_NODES:,} for a matrix."
        )
    sizes = {"FULL_MATRIX": nodes * nodes} | {
        name: nodes * (nodes + 1 if diagonal else nodes - 1) // 2
        for name, (_, diagonal) in _TRIANGLES.items()
    }
    if layout is not None and layout not in sizes:
        raise InputError(
            f"{file.place('EDGE_WEIGHT_FORMAT')}: unknown EDGE_WEIGHT_FORMAT {quoted(layout)}. "
            + suggestion(layout[:60], sizes)
        )
    part = file.parts["EDGE_WEIGHT_SECTION"]
    blocks = [_weights(file.source, block) for block in _blocks(part)]
    count, expected = sum(map(len, blocks)), sizes[layout or "FULL_MATRIX"]
    if count != expected:
        fitting = " or ".join([name for name, size in sizes.items() if size == count][:2])
        raise InputError(
            f"{place}: EDGE_WEIGHT_SECTION has {count} values, but {layout or 'FULL_MATRIX'} "
            f"for {nodes} nodes needs {expected}. "
            + (f"Set EDGE_WEIGHT_FORMAT to {fitting}." if fitting else "Check DIMENSION.")
        )
    values = np.concatenate([np.empty(0), *blocks])
    matrix = (
        _mirrored(values, nodes, *_TRIANGLES[layout]) if layout in _TRIANGLES else values.reshape(nodes, -1)
    )
    if layout in _TRIANGLES and _TRIANGLES[layout][1] and len(np.unique(matrix.diagonal())) > 1:
        file.warnings.append(f"{place}: read as {layout}, the diagonal is not all zeros. Is that the layout?")
    np.fill_diagonal(matrix, 0)
    if matrix.min() < 0:
        row, column = np.unravel_index(matrix.argmin(), matrix.shape)
        raise InputError(
            f"{place}: the distance in row {row + 1}, column {column + 1} is negative ({matrix.min():g}). "
            "To forbid a leg, give it a large distance."
        )
    return matrix


def _blocks(part: Part) -> Iterator[Part]:
    """A section in pieces that end between numbers, since a list of all its words would be huge."""
    start, line = 0, part.line
    while start < len(part.text):
        space = _SPACE.search(part.text, start + MEGABYTE)
        end = space.start() if space else len(part.text)
        yield Part(part.key, line, part.text[start:end])
        line += part.text.count("\n", start, end)
        start = end


def _weights(source: str, block: Part) -> FloatArray:
    values = plain_numbers(block.text.split())
    if values is not None:
        return values
    found = [(line, cell) for line, row in block.rows() for cell in row.partition("#")[0].split()]
    cells = [cell for _, cell in found]
    return parse_numbers(cells, mark_or_point(cells), lambda cell: f"{source}:{found[cell][0]}: a distance")


def _mirrored(values: FloatArray, nodes: int, lower: bool, diagonal: bool) -> FloatArray:
    triangle = np.tri(nodes, k=0 if diagonal else -1, dtype=bool)
    given = triangle if lower else triangle.T
    matrix = np.zeros((nodes, nodes))
    matrix[given] = values
    matrix.T[given] = values
    return matrix
