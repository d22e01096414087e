"""What the entries of a distance matrix mean: missing roads, and triangles that stand for a full matrix.

These rules hold for every matrix, whether it comes from a file or from Python.
"""

from typing import Any

import numpy as np

from cvrptui.problem.arguments.values import copy_as_floats, freeze
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted

# Programs without an infinity write the largest integer that they have.
USUAL_NO_ROAD = 2**31 - 1
_LARGEST_32_BIT_INTEGERS = (USUAL_NO_ROAD, 2**32 - 1)
_LARGEST_64_BIT_INTEGER = 9.2e18  # rounded down, as spreadsheets show it; larger numbers count too

# In a triangle, stops at the same address are 0 apart in both directions. Most pairs are not.
_LEAST_SHARE_OF_PAIRS_APART = 0.75


def means_no_road(distances: FloatArray) -> BoolArray:
    signed, unsigned = _LARGEST_32_BIT_INTEGERS
    return np.asarray(
        (distances == signed) | (distances == unsigned) | (distances >= _LARGEST_64_BIT_INTEGER)
    )


def as_matrix(
    values: Any, name: str, source: str, holds_times: bool = False
) -> tuple[FloatArray | None, list[str]]:
    """A read-only matrix with infinity for each missing road, and warnings that start with `source`."""
    if values is None:
        return None, []
    what, warnings = f"{name}: the matrix", []
    matrix = floats_with_gaps(values, what)
    if matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] and matrix.size:
        if not matrix.max() < USUAL_NO_ROAD:  # true for NaN too
            matrix[means_no_road(matrix)] = np.inf
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=0))
            warnings += close_gaps(matrix, source, holds_times)
        if _is_triangle_filled_with_zeros(matrix):
            matrix = matrix + matrix.T
            warnings.append(
                f"{source}: one direction of every leg is 0, so the matrix is read as a triangle whose "
                "legs hold both ways."
            )
    largest = matrix.max(initial=0.0)
    if largest == np.inf:
        largest = matrix.max(initial=0.0, where=matrix != np.inf)
    return freeze(matrix, what, largest), warnings


def floats_with_gaps(values: Any, what: str) -> FloatArray:
    """A copy with NaN for each None. A NaN that was there already comes from a fault, and is refused."""
    matrix = copy_as_floats(values, what)
    gaps = np.isnan(matrix)
    if matrix.ndim == 2 and gaps.any():
        np.fill_diagonal(gaps, False)
        if any(cell is not None for cell in np.asarray(values, dtype=object)[gaps]):
            raise InputError(f"{what} must hold finite numbers, not NaN. Write inf where there is no road.")
    return matrix


def mirror_half(matrix: FloatArray) -> None:
    """If no leg is given in both directions, fill each gap (NaN) with the opposite direction."""
    given = ~np.isnan(matrix)
    if np.count_nonzero(given & given.T) == np.count_nonzero(given.diagonal()):
        matrix[~given] = matrix.T[~given]


def close_gaps(matrix: FloatArray, source: str, holds_times: bool) -> list[str]:
    """Turn the gaps (NaN) of a square matrix into missing roads, unless they are half of a triangle."""
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    mirror_half(matrix)
    gaps = np.isnan(matrix)
    matrix[gaps] = np.inf
    legs, measure = int(np.count_nonzero(gaps)), "travel time" if holds_times else "distance"
    return (
        [f"{source}: no {measure} is given for {counted(legs, 'leg')}, so no route drives there."]
        if legs
        else []
    )


def _is_triangle_filled_with_zeros(matrix: FloatArray) -> bool:
    """Whether each pair of nodes is 0 apart in one direction. The order of the nodes does not matter."""
    nodes = len(matrix)
    if nodes < 3 or np.minimum(matrix[0, 1:], matrix[1:, 0]).any():  # the first row settles it for most
        return False
    filled = matrix != 0
    np.fill_diagonal(filled, False)
    pairs = nodes * (nodes - 1) / 2
    return not (filled & filled.T).any() and bool(filled.sum() >= _LEAST_SHARE_OF_PAIRS_APART * pairs)
