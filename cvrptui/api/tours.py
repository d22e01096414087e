"""Tours for a whole data set: checking those that a model saved, and exporting a batch's as labels."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

from cvrptui.api.arguments import as_builtin, as_path, warn_caller
from cvrptui.api.data_sets import DataSetSource, as_data_set, locate_data_set
from cvrptui.api.workspace import current_workspace
from cvrptui.experiment.storage.history import open_batch
from cvrptui.formats.data_sets.reader import read_selection
from cvrptui.formats.data_sets.tours import as_tours, read_tours
from cvrptui.problem.arguments.values import as_switch
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.options import ProblemOptions, check_options
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.text import counted, list_briefly
from cvrptui.report.export.labels import Labels, export_best
from cvrptui.report.tours_audit import ToursAudit, audit_tours


@refusing_wrong_arguments
def check_tours(
    data_set: DataSetSource, tours: Any, *, first: int = 0, **options: Unpack[ProblemOptions]
) -> ToursAudit:
    """Check a tour for each instance of a data set, and name those that are infeasible or missing.

    `data_set` is a file, such as "set.pkl" or "set.pkl#0-99", or instances in memory as for `solve_many`.
    `tours` is a file, a folder of .sol files, or a list or array with a tour for each instance. `first` is
    the instance that the first tour belongs to. Further keywords are the problem's options.
    """
    return check_saved_tours(data_set, tours, first, options, current_workspace(), warn_caller)


def check_saved_tours(
    source: DataSetSource,
    tours: Any,
    first: int,
    options: ProblemOptions,
    workspace: Path,
    warn: Callable[[str], None],
) -> ToursAudit:
    """What `check_tours` and the command share."""
    first, options = as_builtin(first), check_options(options)
    if type(first) is not int or first < 0:
        raise wrong_argument("first", "an instance's index, from 0", first)
    if isinstance(source, str | os.PathLike):
        data_set, indices = read_selection(locate_data_set(source, workspace))
    else:
        data_set = as_data_set(source)
        indices = range(len(data_set))
    if "bks" in options and len(indices) > 1:
        raise InputError("bks is the best-known cost of one instance, so it cannot apply to a data set.")
    if isinstance(tours, str | os.PathLike):
        saved = read_tours(as_path(tours, "tours"))
    else:  # a tensor or a column of a frame becomes a list
        saved = as_tours(tours.to_list() if hasattr(tours, "to_list") else as_builtin(tours), "tours")
    for warning in data_set.warnings:
        warn(warning)
    if not saved.by_name and first + len(saved) > len(data_set):
        warn(
            f"{saved.source} has {counted(len(saved), 'tour')}, which go past the last of the "
            f"{counted(len(data_set), 'instance')} of {data_set.name}. Were they made for another data set?"
        )
    return audit_tours(data_set, indices, saved, first, options)


@refusing_wrong_arguments
def export_labels(
    batch: str | Path,
    out: str | Path,
    *,
    solver: str | None = None,
    data_set: str | None = None,
    float32: bool = False,
) -> Labels:
    """Write the best valid solution of each instance of a batch, as labels for supervised training.

    `batch` is named as for `load_results`. The ending of `out` picks the form: .npz, .npy, .pkl, .json, .txt
    for LEHD's form, or none for a folder of .sol files. `solver` takes the solutions of that solver alone.
    `data_set` says which is meant if the batch has several. `float32` writes the instances of an .npz file
    in single precision, which RL4CO needs.

    An instance without a valid solution keeps its place in the file with an empty tour, and gives a warning.
    """
    labels = export_batch(batch, out, solver, data_set, current_workspace(), as_switch(float32, "float32"))
    if labels.missing:
        warn_caller(describe_missing(labels))
    return labels


def export_batch(
    batch: str | Path,
    out: str | Path,
    solver: str | None,
    data_set: str | None,
    workspace: Path,
    float32: bool,
) -> Labels:
    """What `export_labels` and the command share."""
    for name, value in {"solver": solver, "data_set": data_set}.items():
        if not isinstance(value, str | None):
            raise wrong_argument(name, "a name", value)
    return export_best(
        open_batch(as_path(batch, "batch"), workspace), as_path(out, "out"), solver, data_set, float32
    )


def describe_missing(labels: Labels) -> str:
    return (
        f"{len(labels.missing):,} of {labels.instances:,} instances have no valid solution, and so no label: "
        f"{list_briefly(labels.missing)}."
    )
