"""Mutable scalars that Python and kernels share, since a named tuple's own fields cannot change."""

from typing import Any, TypeVar, cast

import numpy as np

T = TypeVar("T")


def record(shape: type[T], **fields: Any) -> T:
    """A numpy record with the fields that the class `shape` declares. Kernels get it as one pointer."""
    values = {name: np.asarray(fields[name]) for name in shape.__annotations__}
    layout = np.dtype([(name, value.dtype, value.shape) for name, value in values.items()], align=True)
    return cast(T, np.rec.array([tuple(values.values())], dtype=layout)[0])
