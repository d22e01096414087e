"""A batch's own copy of an instance, so that it opens and runs whatever happens to the original."""

import json
from dataclasses import asdict, fields
from io import BytesIO
from typing import Any

import numpy as np

from cvrptui.problem.instance import Instance


def pack_instance(instance: Instance) -> bytes:
    """An .npz file with the instance's arrays, and its other fields as JSON under the name `rest`."""
    values = {field.name: getattr(instance, field.name) for field in fields(instance)}
    arrays: dict[str, Any] = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    rest = json.dumps({name: value for name, value in values.items() if name not in arrays}, default=asdict)
    packed = BytesIO()
    np.savez(packed, rest=np.frombuffer(rest.encode(), np.uint8), **arrays)
    return packed.getvalue()


def unpack_instance(packed: bytes) -> Instance:
    """The very instance that was packed, even if this release would read its matrix in another way."""
    with np.load(BytesIO(packed), allow_pickle=False) as stored:
        arrays = dict(stored)
    rest = json.loads(arrays.pop("rest").tobytes())
    checked = Instance(**rest, **arrays)
    # The constructor interprets a matrix: it mirrors a triangle, takes the largest integer for no road, and
    # warns of both. Stored runs were costed with the matrix as it is here, so that is put back.
    values = {field.name: getattr(checked, field.name) for field in fields(checked)}
    values["warnings"] = tuple(rest["warnings"])
    for name in arrays.keys() & {"matrix", "times"}:
        values[name] = arrays[name]
        values[name].flags.writeable = False
    instance = object.__new__(Instance)
    vars(instance).update(values)
    return instance
