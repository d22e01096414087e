"""The array types that every layer uses, and small helpers."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

# Customers are numbered as in .sol files: from 1, in file order. The depot, 0, is left out.
Routes = list[list[int]]


def as_floats(values: Any) -> FloatArray:
    """In double precision, without numpy's warning about the NaNs in a damaged file."""
    with np.errstate(invalid="ignore"):
        return np.asarray(values, dtype=np.float64)


def hash_numbers(parts: Iterable[ArrayLike]) -> str:
    """The first 16 hex digits of the SHA-256 of all the numbers, as little-endian float64."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(np.ascontiguousarray(part, dtype="<f8").data)
    return digest.hexdigest()[:16]
