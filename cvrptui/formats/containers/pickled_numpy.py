"""The allow-list of names that a pickle may use, and what stands in for each.

numpy's own functions are never called with a pickle's arguments, since the state of a dtype can make numpy
take plain bytes for pointers.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cvrptui.formats.containers.numpy_files import array_from_bytes
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

ONLY_PLAIN_DATA = "Save only lists, tuples, dicts, numbers and numpy arrays of numbers."


@dataclass(frozen=True)
class Allowed:
    """A name on the allow-list. `make` takes the file's name for messages, and the pickle's arguments."""

    make: Callable[..., object] | None


@dataclass
class Unfinished:
    """A dtype or an array that waits for its state."""

    finish: Callable[[Any], object]


def allowed_name(module: object, name: object, source: str) -> Allowed:
    if not isinstance(module, str) or not isinstance(name, str):
        raise TypeError("a name is not a text")
    # numpy 2 renamed numpy.core to numpy._core.
    if allowed := _ALLOWED.get(f"{module.replace('numpy._core.', 'numpy.core.')}.{name}"):
        return allowed
    advice = "Convert tensors with .cpu().numpy() or .tolist() first. " if module.startswith("torch") else ""
    raise InputError(
        f"{source}: this pickle asks for {quoted(f'{module}.{name}')}, which is refused, since loading it "
        f"could run code. {advice}{ONLY_PLAIN_DATA}"
    )


def _dtype(source: str, code: str, *_flags: object) -> Unfinished:
    if not re.fullmatch("b1|[iu][1248]|f[248]", code):
        kind = "Python objects (dtype object)" if code.startswith("O") else f"the type {quoted(code)}"
        raise InputError(f"{source}: an array holds {kind}, which is refused. Save arrays of plain numbers.")

    def finish(state: tuple[Any, ...]) -> np.dtype[Any]:
        _version, byte_order, *fields_and_flags = state
        if byte_order not in ("<", ">", "|", "=") or fields_and_flags != [None, None, None, -1, -1, 0]:
            raise InputError(f"{source}: a numpy dtype has fields or flags, which are refused.")
        return np.dtype(code).newbyteorder(byte_order)

    return Unfinished(finish)


def _array(source: str, data: object, dtype: object, shape: object, order: object) -> object:
    if isinstance(data, str):  # written by Python 2
        data = data.encode("latin-1")
    if not isinstance(data, bytes) or not isinstance(dtype, np.dtype) or order not in ("C", "F"):
        raise TypeError("an array lacks its data or its type")
    return array_from_bytes(data, dtype, shape, order == "F", source)


def _array_from_buffer(
    source: str, data: object, dtype: object, shape: object, order: object, axes: Any = None
) -> object:
    """Newer versions of numpy keep an array whose axes were swapped as it lies in memory."""
    if order != "K":
        return _array(source, data, dtype, shape, order)
    return np.transpose(np.asarray(_array(source, data, dtype, shape, "C")), axes)


def _empty_array(source: str, *_placeholders: object) -> Unfinished:
    def finish(state: tuple[Any, ...]) -> object:
        _version, shape, dtype, fortran_order, data = state
        return _array(source, data, dtype, shape, "F" if fortran_order else "C")

    return Unfinished(finish)


def _scalar(source: str, dtype: object, data: object) -> object:
    return np.asarray(_array(source, data, dtype, (), "C")).item()


def _bytes(_source: str, text: str = "", _encoding: str = "latin1") -> bytes:
    """Protocol 2 has no bytes, so it writes them as text."""
    return str.encode(text, "latin-1")


_ALLOWED = {
    "numpy.dtype": Allowed(_dtype),
    "numpy.ndarray": Allowed(None),  # only ever an argument of _reconstruct
    "numpy.core.multiarray._reconstruct": Allowed(_empty_array),
    "numpy.core.multiarray.scalar": Allowed(_scalar),
    "numpy.core.numeric._frombuffer": Allowed(_array_from_buffer),
    "_codecs.encode": Allowed(_bytes),
    "__builtin__.bytes": Allowed(_bytes),
    "builtins.bytes": Allowed(_bytes),
}
