"""The bodies of TSPLIB's sections: rows that start with a node's id, and the matrix layouts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cvrptui.formats.limits import MAX_MATRIX_NODES, MAX_NODES, MEGABYTE, has_too_many_rows
from cvrptui.formats.numbers import (
    NO_ROAD_HINT,
    decimal_mark_or_point,
    is_number,
    parse_distances,
    parse_numbers,
    parse_plain_numbers,
)
from cvrptui.formats.tsplib.outline import Outline, Part
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.text import quoted

# For each layout: whether its values fill the lower triangle row by row, and whether they include the
# diagonal. A triangle that is listed by columns has the same order as the opposite one listed by rows.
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
    values: FloatArray  # a row for each node
    names: dict[str, str]  # by node id, for the rows that end with a name


def node_id(word: str) -> str:
    """One spelling for 7, 007 and 7.0."""
    if word.isdecimal() and word[0] != "0":
        return word
    whole = _WHOLE_NUMBER.fullmatch(word)
    return str(int(whole[1])) if whole else word


def read_node_rows(
    source: str, part: Part, columns: tuple[str, ...], *, named: bool = False, of: str = "node"
) -> NodeRows:
    """`columns` names the numbers after each id. With `named`, a name may follow them."""
    names: dict[str, str] = {}
    row_of: dict[str, int] = {}
    lines: list[int] = []
    cells: list[str] = []
    width = len(columns)
    if has_too_many_rows(part.text):
        raise InputError(
            f"{source}:{part.line}: {part.key} has more rows than the limit of {MAX_NODES:,} nodes."
        )
    for line, row in part.rows():
        word, *values = row.partition("#")[0].split(maxsplit=width + 1)
        if word == "-1" and not values:
            continue
        if named and len(values) > width and not is_number(values[-1].split()[0]):
            names[node_id(word)] = values.pop().strip().strip("\"'")
        if len(values) != width:
            raise InputError(
                f"{source}:{line}: a row of {part.key} holds a {of}'s id and its {' and '.join(columns)}, "
                f"with spaces between them, but this is {quoted(row.strip())}."
            )
        earlier = row_of.setdefault(node_id(word), len(lines))
        if earlier != len(lines):
            raise InputError(
                f"{source}:{line}: {of} {word} is in {part.key} twice, here and on line {lines[earlier]}. "
                f"Give each {of} its own id."
            )
        lines.append(line)
        cells += values

    def place(cell: int) -> str:
        row, column = divmod(cell, width)
        return f"{source}:{lines[row]}: the {columns[column]} of {of} {list(row_of)[row]}"

    numbers = parse_numbers(cells, decimal_mark_or_point(cells), place)
    return NodeRows(part.key, row_of, lines, numbers.reshape(-1, width), names)


def read_id_lists(source: str, part: Part) -> dict[str, tuple[int, list[str]]]:
    """By each vehicle's id, its line and the words after the id."""
    lists: dict[str, tuple[int, list[str]]] = {}
    for line, row in part.rows():
        word, *others = row.partition("#")[0].split()
        if word == "-1" and not others:
            continue
        earlier, _ = lists.setdefault(node_id(word), (line, others))
        if earlier != line:
            raise InputError(
                f"{source}:{line}: vehicle {quoted(word)} is in {part.key} twice, here and on line "
                f"{earlier}. Give each vehicle one row."
            )
    return lists


def read_weight_matrix(file: Outline, nodes: int) -> FloatArray:
    """The full matrix, wherever the section's lines break."""
    place, layout = file.place("EDGE_WEIGHT_SECTION"), file.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    if nodes > MAX_MATRIX_NODES:
        raise InputError(
            f"{place}: DIMENSION {nodes} is above the limit of {MAX_MATRIX_NODES:,} for a matrix."
        )
    values = _all_weights(file, layout, nodes)
    if layout in _TRIANGLES:
        matrix = _mirrored(values, nodes, *_TRIANGLES[layout])
        if len(np.unique(matrix.diagonal())) > 1:
            file.warnings.append(f"{place}: read as {layout}, the diagonal varies. Is that the right layout?")
    else:
        matrix = values.reshape(nodes, nodes)
    np.fill_diagonal(matrix, 0)
    if matrix.min() < 0:
        row, column = np.unravel_index(matrix.argmin(), matrix.shape)
        raise InputError(
            f"{place}: the distance in row {row + 1}, column {column + 1} is negative ({matrix.min():g}). "
            f"{NO_ROAD_HINT}"
        )
    return matrix


def _all_weights(file: Outline, layout: str, nodes: int) -> FloatArray:
    """The section's numbers, which must be exactly as many as the layout needs."""
    sizes = {"FULL_MATRIX": nodes * nodes}
    for name, (_, diagonal) in _TRIANGLES.items():
        sizes[name] = nodes * (nodes + 1 if diagonal else nodes - 1) // 2
    if layout not in sizes:
        raise InputError(
            f"{file.place('EDGE_WEIGHT_FORMAT')}: unknown EDGE_WEIGHT_FORMAT {quoted(layout)}. "
            + suggestion(layout[:60], sizes)
        )
    kept, count = [np.empty(0)], 0
    for block in _blocks(file.parts["EDGE_WEIGHT_SECTION"]):
        if count > nodes * nodes:
            break
        kept.append(_weights(file.source, block))
        count += len(kept[-1])
    if count != sizes[layout]:
        found = f"at least {count}" if count > nodes * nodes else str(count)
        fitting = " or ".join([name for name, size in sizes.items() if size == count][:2])
        raise InputError(
            f"{file.place('EDGE_WEIGHT_SECTION')}: {layout} for {nodes} nodes needs {sizes[layout]} values, "
            f"but EDGE_WEIGHT_SECTION has {found}. "
            + (f"Set EDGE_WEIGHT_FORMAT to {fitting}." if fitting else "Check its rows and DIMENSION.")
        )
    return np.concatenate(kept)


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
    values = parse_plain_numbers(block.text.split())
    if values is not None:
        return values
    found = [(line, cell) for line, row in block.rows() for cell in row.partition("#")[0].split()]
    cells = [cell for _, cell in found]
    return parse_distances(
        cells, decimal_mark_or_point(cells), lambda cell: f"{source}:{found[cell][0]}: a distance"
    )


def _mirrored(values: FloatArray, nodes: int, lower: bool, diagonal: bool) -> FloatArray:
    triangle = np.tri(nodes, k=0 if diagonal else -1, dtype=bool)
    given = triangle if lower else triangle.T
    matrix = np.zeros((nodes, nodes))
    matrix[given] = values
    matrix.T[given] = values
    return matrix
