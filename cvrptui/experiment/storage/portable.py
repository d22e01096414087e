"""The paths in a batch's own grid.toml. They start from its folder, so that it runs in a copied workspace.

The manifest keeps where each file was, which still finds it if only the batch's folder was moved, and tells
which of the batch's copies stands in for it if it is gone.
"""

import os
from pathlib import Path
from typing import Any

from cvrptui.experiment.plan.grid import Grid, InstanceTable
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver
from cvrptui.experiment.plan.writing import as_grid
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.problem.options import named_files


def portable_grid(plan: Plan, folder: Path) -> dict[str, Any]:
    grid, base = as_grid(plan), folder.resolve()
    for table in [*grid["instances"], *grid["solver"]]:
        for key in _path_keys(table) if isinstance(table, dict) else []:
            table[key] = os.path.relpath(table[key], base)
    return grid


def locate_files(grid: Grid, plan: Plan, folder: Path, workspace: Path, continuing: bool) -> Grid:
    """The grid of the batch in `folder`, with paths to where its files are now.

    A batch that is continued keeps to the files that it had, as long as they exist.
    """
    instances = {instance.data_set or instance.name: instance for instance in plan.instances}
    solvers = {solver.label: solver for solver in plan.solvers}
    entries = [
        _locate_instance(entry, instances[entry.name], folder, continuing)
        if entry.name in instances
        else entry
        for entry in grid.instances
    ]
    tables = [
        _locate_solver(table, old, folder, workspace, continuing)
        if (old := solvers.get(str(table.get("label"))))
        else table
        for table in grid.solver
    ]
    return grid.model_copy(update={"instances": entries, "solver": tables})


def _path_keys(table: dict[str, Any]) -> list[str]:
    """Of an instance's or a solver's table."""
    absolute = [key for key, value in table.items() if isinstance(value, str) and Path(value).is_absolute()]
    if "label" in table:  # a solver's other settings are its own business
        return [key for key in absolute if key == "folder"]
    return [key for key in absolute if key == "use" or key in named_files(table)]


def _locate_instance(
    entry: InstanceTable, old: PlannedInstance, folder: Path, continuing: bool
) -> InstanceTable:
    def choose(written: Any, stored: Any) -> Any:
        if not (isinstance(written, str) and isinstance(stored, str) and Path(stored).is_absolute()):
            return written
        if Path(written).is_absolute() or Path(written).name != Path(stored).name:  # the user has edited it
            return written
        is_here = (folder / written).exists() and not (continuing and Path(stored).exists())
        return written if is_here else stored

    file, selection = split_selection(entry.use) if old.data_set else (entry.use, None)
    use = choose(file, old.file) + (f"#{selection}" if selection else "")
    files = {
        key: choose(value, old.options.get(key))
        for key, value in entry.options.items()
        if key in named_files(entry.options)
    }
    return entry.model_copy(update={"use": use, "options": {**entry.options, **files}})


def _locate_solver(
    table: dict[str, Any], old: PlannedSolver, folder: Path, workspace: Path, continuing: bool
) -> dict[str, Any]:
    """Its folder is the first that holds its code: the grid's, the one that it had, or the workspace."""
    written, stored = table.get("folder"), old.params.get("folder")
    if not (isinstance(written, str) and isinstance(stored, str)) or Path(written).is_absolute():
        return table
    code = [Path(file).relative_to(stored) for file in old.sources if Path(file).is_relative_to(stored)]
    places = [Path(stored), folder / written] if continuing else [folder / written, Path(stored)]
    holding = (p for p in [*places, workspace] if p.is_dir() and all((p / file).exists() for file in code))
    return table | {"folder": str(next(holding, folder / written).resolve())}
