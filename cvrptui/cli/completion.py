"""The names that the shell offers on Tab. Where none fits, it completes file names as usual."""

import shlex
from collections.abc import Iterable


def complete_instance(incomplete: str) -> list[str]:
    from cvrptui.api.workspace import current_workspace
    from cvrptui.library.listing import listings

    installed = (listing.name for listing in listings(current_workspace()) if listing.path)
    return _starting_with(incomplete, installed)


def complete_solver(incomplete: str) -> list[str]:
    from cvrptui.api.workspace import current_workspace
    from cvrptui.experiment.plan.solvers import list_solvers

    return _starting_with(incomplete, (listing.name for listing in list_solvers(current_workspace())))


def _starting_with(start: str, names: Iterable[str]) -> list[str]:
    # The shell puts a completion on the command line as it is, so names that need quoting are left out.
    return [name for name in names if name.startswith(start) and shlex.quote(name) == name]
