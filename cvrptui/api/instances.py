"""Getting an instance from whatever a user has: a file, a catalogue name, a data frame or an `Instance`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, Unpack

from cvrptui.api.arguments import as_path
from cvrptui.api.workspace import current_workspace
from cvrptui.library.finding import locate
from cvrptui.library.loading import apply_rules, load_instance
from cvrptui.problem.arguments.frames import is_frame
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.formats.reading import instance_from_frame, with_matrix
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options, options_for
from cvrptui.problem.signatures import refusing_wrong_arguments


class DataFrame(Protocol):
    """A pandas or Polars frame. Neither library has to be imported to tell."""

    @property
    def columns(self) -> Any: ...


InstanceSource = Instance | DataFrame | str | os.PathLike[str]


@refusing_wrong_arguments
def read_instance(source: InstanceSource, **options: Unpack[ProblemOptions]) -> Instance:
    """Read a file, an installed catalogue instance by its name, or a frame with a row for each stop.

    The keywords are the options of `cvrptui solve` that say how to read it, such as `capacity`, `matrix` and
    `columns`, and the route rules, such as `open_routes`. What the reader doubted is in `warnings`.
    """
    options = check_options(options)
    if misplaced := list(options_for("convention", options)):
        raise InputError(f"{misplaced[0]} is not part of an instance. Pass it to solve or check.")
    return as_instance(source, options, current_workspace())


def as_instance(source: InstanceSource, options: ProblemOptions, workspace: Path) -> Instance:
    if isinstance(source, str | os.PathLike):
        return load_instance(locate(str(as_path(source, "instance")), workspace), options)
    if isinstance(source, Instance):
        return apply_rules(_with_other_data(source, options_for("reading", options)), options)
    if is_frame(source):
        return apply_rules(instance_from_frame(source, "frame", **options), options)
    raise wrong_argument("instance", "a path, a catalogue name, a data frame or an Instance", source)


def _with_other_data(instance: Instance, reading: ProblemOptions) -> Instance:
    """Of the options for reading, only a new capacity or matrix makes sense once the reading is done."""
    usable = {"capacity", "matrix", "columns"} if "matrix" in reading else {"capacity"}
    if unusable := [key for key in reading if key not in usable]:
        raise InputError(
            f"{unusable[0]} says how to read a file or a frame, but {instance.name} has been read already. "
            "Pass it to read_instance."
        )
    if "capacity" in reading:
        instance = replace(instance, capacity=reading["capacity"])
    if "matrix" in reading:
        instance = with_matrix(instance, reading["matrix"], reading.get("columns"))
    return instance
