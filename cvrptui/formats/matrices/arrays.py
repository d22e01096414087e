"""Matrices that are numbers already: arrays, nested lists and data frames."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.matrices.matching import (
    complete_legs,
    match_any,
    match_own_labels,
    match_unlabelled,
    wrong_size,
)
from cvrptui.formats.numbers import NO_ROAD_HINT
from cvrptui.problem.arguments.frames import cell_text, frame_headers, is_pandas, split_matrix
from cvrptui.problem.arguments.roads import close_gaps, floats_with_gaps
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, quoted


def read_array(values: Any, source: str, draft: Draft) -> FloatArray:
    """Numbers in the order of the draft's nodes. None means that there is no road."""
    matrix = square_array(values, source)
    rows = match_unlabelled(len(matrix), source, draft)
    return matrix[np.ix_(rows, rows)]


def square_array(values: Any, source: str) -> FloatArray:
    """A matrix whose rows and columns are in the same order, with infinity for each None."""
    matrix = as_square(values, source)
    return fill_gaps(matrix, source, range(len(matrix)))


def as_square(values: Any, source: str) -> FloatArray:
    _check_rows(values, source)
    matrix = floats_with_gaps(values, source)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{source} must have a row and a column for each place, not the shape {matrix.shape}."
        )
    return matrix


def _check_rows(values: Any, source: str) -> None:
    """Nested lists may hold anything, and numpy's refusal would not say where."""
    rows = values if isinstance(values, list) else [values] if isinstance(values, str | dict) else []
    for number, row in enumerate(rows, start=1):
        if isinstance(row, str | dict | int | float | None):
            raise InputError(
                f"{source}: a matrix must be a list of rows, but row {number} is no list of numbers."
            )
        if not isinstance(row, list):
            continue
        if isinstance(rows[0], list) and len(row) != len(rows[0]):
            raise InputError(
                f"{source}: row {number} has {len(row)} distances, but row 1 has {len(rows[0])}."
            )
        for cell in row if {str, list, dict} & set(map(type, row)) else ():
            if isinstance(cell, list | dict) or (isinstance(cell, str) and not _is_float(cell)):
                raise InputError(
                    f"{source}: row {number} has {quoted(str(cell))}, which is not a number. {NO_ROAD_HINT}"
                )


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def fill_gaps(matrix: FloatArray, source: str, rows: Sequence[int]) -> FloatArray:
    """`rows` has each node's row in the file."""
    complete_legs(matrix, rows)
    matrix[np.isnan(matrix)] = np.inf
    _refuse_negative(matrix, source)
    return matrix


def read_frame(frame: Any, source: str, draft: Draft) -> FloatArray:
    values, namings = split_matrix(frame, source)
    if values.shape[0] != values.shape[1]:
        raise wrong_size(source, draft, f"{counted(len(values), 'row')} of {values.shape[1]}")
    if own := [naming.labels for naming in namings if naming.kind == "own"]:
        corner = (cell_text(frame.index.name) if is_pandas(frame) else "") or frame_headers(frame)[0]
        rows = match_any(own, source, draft, corner)
    else:  # pandas' default labels serve only if they are all the stops' ids
        by_id = match_own_labels(namings[0].labels, draft) if namings and not draft.matrix_rows else None
        rows = by_id or match_unlabelled(len(values), source, draft)
    values = values[np.ix_(rows, rows)]
    complete_legs(values, rows)
    draft.warnings += close_gaps(values, source, draft.matrix_holds_times)
    _refuse_negative(values, source)
    return np.asarray(values)


def _refuse_negative(matrix: FloatArray, source: str) -> None:
    for row, column in np.argwhere(matrix < 0)[:1]:
        raise InputError(
            f"{source}: the distance in row {row + 1}, column {column + 1} is negative "
            f"({matrix[row, column]:g}). {NO_ROAD_HINT}"
        )
