"""Reading a data set in any of its forms, whole or one instance of it. The content tells the form."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from cvrptui.formats.containers.numpy_files import ZIP_START, Npz
from cvrptui.formats.containers.pickles import PICKLE_START, read_pickle
from cvrptui.formats.data_sets.lehd import LEHD_START, read_lehd
from cvrptui.formats.data_sets.named_arrays import from_named_arrays
from cvrptui.formats.data_sets.own_form import is_own_form, unpack_own_form
from cvrptui.formats.data_sets.records import from_records
from cvrptui.formats.data_sets.selection import selected_indices, split_selection
from cvrptui.formats.data_sets.shares import with_shares_multiplied_out
from cvrptui.formats.decoding import read_bytes
from cvrptui.formats.limits import MAX_DATA_SET_BYTES
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import OPTIONS, ProblemOptions, options_for

DATA_SET_SUFFIXES = (".pkl", ".pickle", ".npz")  # LEHD's .txt is told from other text by its first words

_TORCH_SUFFIXES = (".pt", ".pth")  # refused, with advice on how to save such a set
_SAMPLE_BYTES = 256


def is_data_set(path: str | os.PathLike[str]) -> bool:
    """A quick look at the name and the first bytes. A selection, as in set.pkl#17, is passed over."""
    file = Path(split_selection(path).file)
    if file.suffix.lower() in DATA_SET_SUFFIXES + _TORCH_SUFFIXES:
        return True
    try:
        if not file.is_file():  # a pipe can be read only once
            return False
        with file.open("rb") as stream:
            start = stream.read(_SAMPLE_BYTES)
    except (OSError, ValueError):
        return False
    return bool(PICKLE_START.match(start) or LEHD_START.match(start))


def read_data_set(path: str | os.PathLike[str]) -> DataSet:
    """A whole file. The last one is kept until it changes, so that its instances open at once."""
    source = os.fspath(path)
    try:
        status = Path(source).stat()
    except (OSError, ValueError):
        return _read(source)  # which gives the reason
    return _read_version(source, status.st_ino, status.st_ctime_ns, status.st_size, os.path.realpath(source))


def read_selection(path: str | os.PathLike[str]) -> tuple[DataSet, range]:
    """The whole data set of a path such as set.pkl#0-99, and the indices that the path selects."""
    file, selection = split_selection(path)
    data_set = read_data_set(file)
    return data_set, selected_indices(selection, len(data_set), file)


def read_member(path: str | os.PathLike[str], options: ProblemOptions) -> Instance:
    """The one instance that a path such as set.pkl#17 selects."""
    data_set, indices = read_selection(path)
    if len(indices) > 1:
        file = split_selection(path).file
        raise InputError(
            f"{path}: this is a data set of {len(indices):,} instances, and one instance is needed here. "
            f"Name one, as in {Path(file).name}#{indices[0]}. To solve them all, list the file among a "
            "grid's instances for `cvrptui batch`, or call cvrptui.solve_many."
        )
    return member_with_options(data_set, indices[0], options)


def member_with_options(data_set: DataSet, index: int, options: ProblemOptions) -> Instance:
    """Of the options for reading, a data set takes another capacity and another demand."""
    instance, reading = data_set.instance(index), options_for("reading", options)
    if not reading:
        return instance
    if unusable := [key for key in reading if key not in ("capacity", "demand")]:
        raise InputError(
            f"{instance.name}: {OPTIONS[unusable[0]].flag} (in a grid or in Python: {unusable[0]}) does not "
            "apply to a data set. Leave it out."
        )
    demands, capacity = instance.demands, reading.get("capacity", instance.capacity)
    if isinstance(capacity, Mapping):
        raise InputError(f"{instance.name}: a data set has no columns, so give --capacity as one number.")
    if "demand" in reading:
        demands = np.r_[0.0, np.full(instance.customers, reading["demand"])]
    return replace(instance, demands=demands, capacity=capacity)


def parse_data_set(data: bytes, source: str) -> DataSet:
    """As `read_data_set`, for the content of a file that messages call `source`."""
    name = Path(source).stem
    if LEHD_START.match(data):
        return with_shares_multiplied_out(read_lehd(data, name, source), source)
    if data.startswith(ZIP_START):
        arrays = Npz(data, source)
        return (
            _from_own_form(arrays, name, source)
            if is_own_form(arrays)
            else from_named_arrays(arrays, name, source)
        )
    if not PICKLE_START.match(data):
        raise InputError(
            f"{source}: this is not a data set. One is a pickle of protocol 2 to 5, an .npz file, or text "
            "whose lines start with 'depot,'."
        )
    content = read_pickle(data, source)
    if isinstance(content, dict):
        return from_named_arrays(content, name, source)
    if isinstance(content, list | tuple):
        return with_shares_multiplied_out(from_records(content, name, source), source)
    raise InputError(f"{source}: this pickle must hold a list of instances, not {type(content).__name__}.")


def _from_own_form(arrays: Npz, name: str, source: str) -> DataSet:
    try:
        return replace(unpack_own_form(arrays), name=name)
    except (ValueError, TypeError, LookupError):
        raise InputError(f"{source}: this copy of a data set is damaged.") from None


@lru_cache(maxsize=1)
def _read_version(source: str, *_version: object) -> DataSet:
    return _read(source)


def _read(source: str) -> DataSet:
    data_set = parse_data_set(read_bytes(source, MAX_DATA_SET_BYTES), source)
    return replace(data_set, source_file=os.path.realpath(source))
