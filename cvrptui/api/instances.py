"""Getting an instance from whatever a user has: a file, a catalogue name, a data frame or an `Instance`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, Unpack

from cvrptui.api.arguments import as_path
from cvrptui.api.workspace import current_workspace
from cvrptui.formats.data_sets.named_arrays import in_single_precision
from cvrptui.formats.data_sets.writing import write_data_set
from cvrptui.formats.reading import instance_from_frame
from cvrptui.formats.revising import revise_instance
from cvrptui.library.finding import locate
from cvrptui.library.generating import generate_set
from cvrptui.library.loading import apply_rules, load_instance
from cvrptui.problem.arguments.frames import is_frame
from cvrptui.problem.arguments.values import as_number, as_switch, as_whole_number
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options, options_for
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.roads.options import with_roads_opened


class DataFrame(Protocol):
    """A pandas or Polars frame. Neither library has to be imported to tell."""

    @property
    def columns(self) -> Any: ...


InstanceSource = Instance | DataFrame | str | os.PathLike[str]

_CHOICE_TYPES = {"capacity": as_number, "route_size": as_number, "clusters": as_whole_number}


@refusing_wrong_arguments
def read_instance(source: InstanceSource, **options: Unpack[ProblemOptions]) -> Instance:
    """Read a file, an installed catalogue instance by its name, or a frame with a row for each stop.

    The keywords are the options of `cvrptui solve` that say how to read it, such as `capacity`, `matrix` and
    `columns`, and the route rules, such as `open_routes`. What the reader doubted is in `warnings`.
    """
    gave_fleet, options = options.get("fleet") is not None, check_options(options)
    count = None if gave_fleet else options.pop("fleet", None)  # a whole number of `vehicles`
    if misplaced := list(options_for("convention", options)):
        raise InputError(f"{misplaced[0]} is not part of an instance. Pass it to solve or check.")
    instance = as_instance(source, options, current_workspace())
    return replace(instance, vehicles=count) if isinstance(count, int) else instance


@refusing_wrong_arguments
def generate_data_set(
    customers: int,
    count: int,
    *,
    seed: int = 1,
    recipe: str = "uniform",
    out: str | os.PathLike[str] | None = None,
    float32: bool = False,
    **choices: Any,
) -> DataSet:
    """Make `count` instances from a seed, and save them if `out` names an .npz or .pkl file.

    `generate_data_set(100, 10_000, seed=1234)` is the standard test set of learned solvers. The further
    keywords are the options of `cvrptui instances generate`, such as `capacity` and `route_size`.
    `float32` rounds the numbers to single precision and saves them so, which RL4CO needs.
    """
    customers, count = as_whole_number(customers, "customers"), as_whole_number(count, "count")
    seed = seed if isinstance(seed, int) else as_whole_number(seed, "seed")  # a float would lose digits
    for key, value in choices.items():
        if value is not None:
            choices[key] = _CHOICE_TYPES[key](value, key) if key in _CHOICE_TYPES else str(value)
    data_set = generate_set(customers, count, seed, str(recipe), **choices)
    if as_switch(float32, "float32"):
        data_set = in_single_precision(data_set, data_set.name)
    if out is not None:
        write_data_set(as_path(out, "out"), data_set, float32)
    return data_set


def as_instance(source: InstanceSource, options: ProblemOptions, workspace: Path) -> Instance:
    if isinstance(source, str | os.PathLike):
        return load_instance(locate(str(as_path(source, "instance")), workspace), options)
    if isinstance(source, Instance):
        return apply_rules(revise_instance(source, with_roads_opened(options)), options)
    if is_frame(source):
        return apply_rules(instance_from_frame(source, "frame", **with_roads_opened(options)), options)
    raise wrong_argument("instance", "a path, a catalogue name, a data frame or an Instance", source)
