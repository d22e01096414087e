"""Getting an instance from whatever a user has: a file, a catalogue name or an `Instance`."""

from pathlib import Path
from typing import Unpack

from cvrptui.api.workspace import current_workspace
from cvrptui.library.finding import locate
from cvrptui.library.loading import apply_rules, load_instance
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options


def read_instance(source: str | Path, **options: Unpack[ProblemOptions]) -> Instance:
    """Read a file, or an installed catalogue instance by name.

    A customer list needs `capacity`, and may have a `matrix` file of road distances or times.
    """
    return as_instance(source, check_options(options), current_workspace())


def as_instance(source: Instance | str | Path, options: ProblemOptions, workspace: Path) -> Instance:
    if isinstance(source, Instance):
        return apply_rules(source, options)
    return load_instance(locate(str(source), workspace), options)
