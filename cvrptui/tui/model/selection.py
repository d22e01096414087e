"""What is selected in the launch view, and the grid that runs it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.plan.solvers import SolverListing
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.text import counted
from cvrptui.tui.model.instances import InstanceEntry


@dataclass(frozen=True)
class Selection:
    workspace: Path
    instances: list[InstanceEntry]
    solvers: list[SolverListing]
    grid_keys: dict[str, Any]  # the seeds, the budget, and conventions for all instances

    @property
    def not_installed(self) -> list[str]:
        return [entry.name for entry in self.instances if entry.listing.path is None]

    @property
    def broken(self) -> list[str]:
        """The names of the instances and solvers that have an error."""
        instances = [entry.name for entry in self.instances if entry.error]
        return instances + [solver.name for solver in self.solvers if solver.error]

    def describe(self) -> tuple[str, str]:
        """The instances and the solvers, each by name or by number."""
        return (
            name_or_count([entry.name for entry in self.instances], "instance"),
            name_or_count([solver.name for solver in self.solvers], "solver"),
        )

    def count_seeds_and_runs(self) -> tuple[int, int]:
        """Raises InputError if the grid is not valid."""
        seeds = parse_grid(self.as_grid()).seeds
        count = seeds if isinstance(seeds, int) else len(set(seeds))
        configs = sum(solver.table.size for solver in self.solvers if solver.table)
        return count, len(self.instances) * configs * count

    def as_grid(self, absolute_paths: bool = False) -> dict[str, Any]:
        if not (self.instances and self.solvers):
            raise InputError(
                f"No {'solver' if self.instances else 'instance'} passes the filter. Esc clears it."
            )
        instances, solvers = self.describe()
        return {
            "title": f"{solvers} on {instances}",
            "instances": [entry.as_grid_entry(self.workspace, absolute_paths) for entry in self.instances],
            **self.grid_keys,
            "solver": [{"use": solver.name} for solver in self.solvers],
        }

    def write_grid(self, path: Path) -> None:
        """A grid's paths start from its own folder, so outside the workspace they are made absolute."""
        checked = parse_grid({**self.as_grid(), "skip_missing": bool(self.not_installed)})
        prepare(checked, self.workspace, self.workspace)
        write_atomically(path, tomli_w.dumps(self.as_grid(absolute_paths=path.parent != self.workspace)))


def name_or_count(names: list[str], noun: str) -> str:
    return names[0] if len(names) == 1 else counted(len(names), noun)
