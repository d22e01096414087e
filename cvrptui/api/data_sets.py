"""Getting a data set from whatever a user has: a file, arrays, or a list of instances."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from cvrptui.api.arguments import as_path, warn_caller
from cvrptui.api.workspace import current_workspace
from cvrptui.formats.data_sets import reader
from cvrptui.formats.data_sets.named_arrays import from_named_arrays
from cvrptui.formats.data_sets.records import from_records
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.library.finding import locate
from cvrptui.problem.data_set import DataSet, fits_in_data_set
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.instance import Instance
from cvrptui.problem.signatures import refusing_wrong_arguments

# A file, a data set, a dict of arrays, or a list of instances or of (depot, customers, demands, capacity).
DataSetSource = str | os.PathLike[str] | DataSet | Mapping[str, ArrayLike] | Sequence[Any]

_NAME = "set"  # of a data set that has no file


@refusing_wrong_arguments
def read_data_set(path: str | Path) -> DataSet:
    """Read a whole file of many instances: a .pkl or .npz file, or LEHD's text. No code in it is run.

    `len` gives the number of instances, and `[17]` gives one as an `Instance`.
    """
    file, selection = split_selection(locate_data_set(path, current_workspace()))
    if selection:
        raise InputError(f"{path}: read_data_set reads a whole file. Leave out #{selection}.")
    data_set = reader.read_data_set(file)
    for warning in data_set.warnings:
        warn_caller(warning)
    return data_set


def locate_data_set(path: object, workspace: Path) -> Path:
    """The file's path, followed by its selection if it has one."""
    located = locate(str(as_path(path, "the data set")), workspace)
    if not reader.is_data_set(located):
        raise InputError(f"{path} is one instance, and a data set of many is needed here.")
    return located


def names_saved_tours(instance: str, solution: Path, workspace: Path) -> bool:
    """Whether the two files are a data set and its tours. One instance of a set may have a plain solution."""
    located = locate(instance, workspace)
    if not reader.is_data_set(located):
        return False
    has_many_tours = solution.suffix.lower() in (".npy", *reader.DATA_SET_SUFFIXES) or solution.is_dir()
    return has_many_tours or len(reader.read_selection(located)[1]) > 1


def as_data_set(source: object) -> DataSet:
    """For a source that is no file."""
    if isinstance(source, DataSet):
        return source
    if isinstance(source, Mapping):
        return from_named_arrays(source, _NAME, "the arrays")
    if isinstance(source, list | tuple):
        return _from_list(source)
    if hasattr(source, "shape"):
        raise InputError("An array of coordinates needs its demands too, as in demands=..., capacity=50.")
    wanted = "a data set or its file, a dict of arrays, or a list of instances"
    raise wrong_argument("instances", wanted, source)


def _from_list(items: Sequence[Any]) -> DataSet:
    if any(isinstance(item, str | os.PathLike) for item in items):
        raise InputError("A list of files is no data set. Give it to run_batch, as a grid's instances.")
    if not items or not all(isinstance(item, Instance) for item in items):
        return from_records(items, _NAME, _NAME)
    for index, instance in enumerate(items):
        if not fits_in_data_set(instance):
            raise InputError(
                f"Item {index} of the list, {instance.name}, has distances, a rounding or rules of its own, "
                "which a data set cannot hold. Pass rules that all share as keywords."
            )
    return DataSet.from_instances(items, _NAME)
