"""Arrays of numbers from .npy and .npz files. What a header claims is checked before memory is spent."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cvrptui.formats.decoding import read_at_most
from cvrptui.formats.limits import MAX_DATA_SET_BYTES, MEGABYTE, megabytes
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

NPY_START, ZIP_START = b"\x93NUMPY", b"PK\x03\x04"

_MOST_AXES = 4
_LONGEST_EMPTY_AXIS = 1000  # an array without numbers may claim any shape at no cost
# Coordinates hardly shrink when they are packed, and padded tours to a hundredth at best.
_MOST_PACKING, _HARMLESS_BYTES = 200, 16 * MEGABYTE


def array_from_bytes(
    data: bytes | memoryview, dtype: np.dtype[Any], shape: object, fortran_order: bool, place: str
) -> NDArray[Any]:
    """A read-only view of `data`, if that is an array of numbers of this very shape."""
    if dtype.kind not in "biuf" or dtype.itemsize > 8:
        kind = "Python objects, which could run code" if dtype.hasobject else f"the type {dtype.str}"
        raise InputError(f"{place}: an array holds {kind}. Save arrays of plain numbers.")
    if not isinstance(shape, tuple) or len(shape) > _MOST_AXES or any(type(n) is not int for n in shape):
        raise InputError(f"{place}: an array's shape must be at most {_MOST_AXES} whole numbers.")
    claims_too_much = not len(data) and math.prod(filter(None, shape)) > _LONGEST_EMPTY_AXIS
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize != len(data) or claims_too_much:
        raise InputError(
            f"{place}: an array claims the shape {shape!s:.80}, but has {len(data):,} bytes of data. "
            "The file is damaged or cut short."
        )
    if math.prod(shape) * 8 > MAX_DATA_SET_BYTES:  # as it will be in double precision
        raise InputError(
            f"{place}: an array of shape {shape} is over the limit of {megabytes(MAX_DATA_SET_BYTES)}."
        )
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran_order else "C")


def read_npy(data: bytes, place: str) -> NDArray[Any]:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first_version = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except Exception:  # numpy passes on whatever Python's parser raises for the header
        raise InputError(f"{place}: this is not a numpy array, or its header is damaged.") from None
    return array_from_bytes(memoryview(data)[stream.tell() :], dtype, shape, fortran_order, place)


class Npz(Mapping[str, NDArray[Any]]):
    """The arrays of an .npz file by name. Each is unpacked when it is asked for."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except Exception:  # a damaged directory raises errors of many kinds
            raise self._damaged() from None
        self._members = {member.filename.removesuffix(".npy"): member for member in self._archive.infolist()}
        if any(name.endswith("/data.pkl") for name in self._members):
            raise InputError(
                f"{source}: this was written by torch.save, and loading it could run code. Save the tensors "
                "with numpy.savez, after .cpu().numpy()."
            )
        unpacked = sum(member.file_size for member in self._members.values())
        if unpacked > min(MAX_DATA_SET_BYTES, max(_HARMLESS_BYTES, _MOST_PACKING * len(data))):
            raise InputError(
                f"{source}: unpacks to {megabytes(unpacked)}. The limits are {megabytes(MAX_DATA_SET_BYTES)} "
                f"and {_MOST_PACKING} times the size of the file. Split it, or save it without compression."
            )

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __getitem__(self, name: str) -> NDArray[Any]:
        member = self._members[name]
        # zipfile unpacks the other methods without any limit.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self._source}: {quoted(name)} is not packed in the way that numpy packs.")
        try:
            with self._archive.open(member) as stream:
                data = read_at_most(stream, member.file_size + 1)
        except Exception:
            raise self._damaged() from None
        return read_npy(data, f"{self._source}: {quoted(name)}")

    def _damaged(self) -> InputError:
        return InputError(f"{self._source}: this .npz file is damaged or cut short. Get it again.")
