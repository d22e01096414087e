"""Writing data sets, and solutions as labels for supervised training."""

import io
import json
import os
import pickle
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cvrptui.formats.atomic import make_folder, write_atomically
from cvrptui.formats.containers.pickled_runs import without_frames
from cvrptui.formats.data_sets.lehd import format_lehd_line
from cvrptui.formats.data_sets.named_arrays import to_named_arrays
from cvrptui.formats.data_sets.own_form import pack_own_form
from cvrptui.formats.data_sets.records import to_records
from cvrptui.formats.data_sets.selection import solution_stem
from cvrptui.formats.data_sets.shares import looks_like_shares
from cvrptui.formats.solution import format_solution
from cvrptui.problem.arrays import IntArray, Routes
from cvrptui.problem.data_set import DataSet, fits_in_data_set
from cvrptui.problem.errors import InputError
from cvrptui.problem.giant_tours import giant_tour
from cvrptui.problem.instance import Instance

_PICKLE_PROTOCOL = 4  # Python 3.4 and later read it


class _Labels(NamedTuple):
    instances: Sequence[Instance]
    solutions: Sequence[Routes | None]
    costs: Sequence[float | None]
    target: str  # what messages call the file
    float32: bool


def write_data_set(path: str | os.PathLike[str], data_set: DataSet, float32: bool = False) -> None:
    """As .npz in the form of RL4CO, or as .pkl in that of Kool et al."""
    suffix = Path(path).suffix.lower()
    _require_npz_for(float32, path)
    if suffix == ".npz":
        write_atomically(path, _npz_bytes(to_named_arrays(data_set, os.fspath(path), float32)))
    elif suffix in (".pkl", ".pickle"):
        write_atomically(path, _records_bytes(data_set))
    else:
        raise InputError(
            f"{path}: a data set is written as .npz or .pkl. Give the file one of these endings."
        )


def write_without_loss(folder: Path, stem: str, data_set: DataSet) -> Path:
    """A file that reads back as this very set. It has one of the usual forms, if those can hold the set."""
    if not data_set.is_plain or looks_like_shares(data_set):
        path = folder / f"{stem}.npz"
        write_atomically(path, pack_own_form(data_set))
    else:
        path = folder / f"{stem}{'.pkl' if np.ptp(data_set.customers) else '.npz'}"
        write_data_set(path, data_set)
    return path


def write_labels(
    path: str | os.PathLike[str],
    instances: Sequence[Instance],
    solutions: Sequence[Routes | None],
    costs: Sequence[float | None],
    float32: bool = False,
) -> None:
    """The suffix chooses the form, and a path without one is a folder of .sol files.

    An instance without a solution keeps its place in the file, so that the others keep their indices.
    """
    _require_npz_for(float32, path)
    labels, suffix = _Labels(instances, solutions, costs, os.fspath(path), float32), Path(path).suffix.lower()
    if not suffix or Path(path).is_dir():
        _write_folder(Path(path), labels)
    elif suffix in _LABEL_FORMATS:
        write_atomically(path, _LABEL_FORMATS[suffix](labels))
    else:
        raise InputError(
            f"{path}: labels are written as {', '.join(LABEL_SUFFIXES)}, or into a folder. Give the file one "
            "of these endings, or none for a folder of .sol files."
        )


def _require_npz_for(float32: bool, path: str | os.PathLike[str]) -> None:
    if float32 and Path(path).suffix.lower() != ".npz":
        raise InputError(f"{path}: float32 is only for an .npz file. Give the file that ending.")


def _records_bytes(data_set: DataSet) -> bytes:
    """Each record is pickled alone and then forgotten, since all of them would take ten times the memory."""
    stream = io.BytesIO()
    stream.write(pickle.PROTO + bytes([_PICKLE_PROTOCOL]) + pickle.EMPTY_LIST)
    for record in to_records(data_set):
        # A record shares none of its parts, so it never refers to the memo, and is valid at any place.
        stream.write(without_frames(pickle.dumps(record, _PICKLE_PROTOCOL))[2:-1] + pickle.APPEND)
    stream.write(pickle.STOP)
    return stream.getvalue()


def _npz_bytes(arrays: dict[str, Any]) -> bytes:
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def _require_one_tour(labels: _Labels) -> None:
    for instance in labels.instances:
        vehicle, *other_kinds = instance.vehicle_of_type
        if other_kinds or instance.depot_count > 1 or vehicle.trips > 1:
            raise InputError(
                f"{labels.target}: this form holds one tour for each instance, which cannot show the "
                f"vehicles, depots or trips of {instance.name}. Write .json or a folder of .sol files."
            )


def _padded_tours(labels: _Labels) -> IntArray:
    """Padded with 0. The row of an instance without a solution is all 0."""
    _require_one_tour(labels)
    width = max(len(giant_tour(routes or [])) for routes in labels.solutions)
    tours = np.zeros((len(labels.solutions), width), dtype=np.int32)
    for row, routes in zip(tours, labels.solutions, strict=True):
        tour = giant_tour(routes or [])
        row[: len(tour)] = tour
    return tours


def _as_npy(labels: _Labels) -> bytes:
    stream = io.BytesIO()
    np.save(stream, _padded_tours(labels))
    return stream.getvalue()


def _as_npz(labels: _Labels) -> bytes:
    """The instances go in too, if the form can hold them."""
    arrays: dict[str, Any] = {}
    instances = labels.instances
    if len({each.customers for each in instances}) == 1 and all(map(fits_in_data_set, instances)):
        arrays = to_named_arrays(DataSet.from_instances(instances), labels.target, labels.float32)
    return _npz_bytes(arrays | {"tours": _padded_tours(labels), "costs": np.array(labels.costs, dtype=float)})


def _as_pickle(labels: _Labels) -> bytes:
    _require_one_tour(labels)
    tours = [None if routes is None else giant_tour(routes) for routes in labels.solutions]
    names = [instance.name for instance in labels.instances]
    return pickle.dumps({"names": names, "tours": tours, "costs": list(labels.costs)}, _PICKLE_PROTOCOL)


def _as_json(labels: _Labels) -> str:
    names = [instance.name for instance in labels.instances]
    return json.dumps({"names": names, "routes": list(labels.solutions), "costs": list(labels.costs)}) + "\n"


def _as_lehd(labels: _Labels) -> str:
    if misfit := next((each for each in labels.instances if not fits_in_data_set(each)), None):
        raise InputError(
            f"{labels.target}: this form holds only coordinates with exact distances and no route rules, "
            f"which {misfit.name} does not have. Write .npz, .json or a folder of .sol files."
        )
    return "".join(map(format_lehd_line, labels.instances, labels.solutions, labels.costs))


def _write_folder(folder: Path, labels: _Labels) -> None:
    stems = [solution_stem(instance.name) for instance in labels.instances]
    if shared := [stem for stem, count in Counter(stems).items() if count > 1]:
        raise InputError(f"{folder}: two instances would both be {shared[0]}.sol. Write one file instead.")
    make_folder(folder)
    for stem, routes, cost in zip(stems, labels.solutions, labels.costs, strict=True):
        if routes is not None and cost is not None:
            write_atomically(folder / f"{stem}.sol", format_solution(routes, cost))


_LABEL_FORMATS: dict[str, Callable[[_Labels], bytes | str]] = {
    ".npz": _as_npz,
    ".npy": _as_npy,
    ".pkl": _as_pickle,
    ".json": _as_json,
    ".txt": _as_lehd,
}
LABEL_SUFFIXES = tuple(_LABEL_FORMATS)
