"""cvrptui's own form of a data set, which loses nothing and leaves nothing to guess."""

import json
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np

from cvrptui.problem.data_set import DataSet

_ARRAYS = ("coordinates", "demands", "starts", "capacities", "costs", "max_distances", "open_routes")
_REST = ("name", "warnings", "rounding", "stated_names")


def is_own_form(arrays: Mapping[str, Any]) -> bool:
    return "rest" in arrays and "starts" in arrays


def pack_own_form(data: DataSet) -> bytes:
    """The content of an .npz file."""
    arrays: dict[str, Any] = {name: array for name in _ARRAYS if (array := getattr(data, name)) is not None}
    rest = json.dumps({name: getattr(data, name) for name in _REST})
    packed = BytesIO()
    np.savez(packed, rest=np.frombuffer(rest.encode(), np.uint8), **arrays)
    return packed.getvalue()


def unpack_own_form(arrays: Mapping[str, Any]) -> DataSet:
    stored = json.loads(arrays["rest"].tobytes())
    rest = {name: stored[name] for name in _REST if name in stored}
    rest["warnings"] = tuple(rest["warnings"])
    return DataSet(**rest, **{name: arrays[name] for name in _ARRAYS if name in arrays})
