"""What is selected in the launch view, and the grid that runs it."""

from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import tomli_w

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.plan.solvers import SolverListing
from cvrptui.formats.atomic import write_atomically
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted
from cvrptui.tui.model.instances import InstanceEntry


@dataclass(frozen=True)
class Selection:
    workspace: Path
    instances: list[InstanceEntry]
    solvers: list[SolverListing]
    grid_keys: dict[str, Any]  # the seeds, the budget, and conventions for all instances

    @property
    def files(self) -> list[InstanceEntry]:
        """The instances, but with a data set in place of its members."""
        return list(dict.fromkeys(entry.file_entry for entry in self.instances))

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
        instances, count = self.instances, self._instance_count
        if len(instances) == 1:
            named = instances[0].name
        else:
            named = f"{len(instances):,} files" if count is None else f"{count:,} instances"
        return named, name_or_count([solver.name for solver in self.solvers], "solver")

    def count_seeds_and_runs(self) -> tuple[int, int | None]:
        """The runs are None while a data set is unread. Raises InputError if a key is not valid."""
        seeds = parse_grid(replace(self, instances=self.instances[:1]).as_grid()).seeds
        count = seeds if isinstance(seeds, int) else len(set(seeds))
        configs = sum(solver.table.size for solver in self.solvers if solver.table)
        instances = self._instance_count
        return count, None if instances is None else instances * configs * count

    def as_grid(self, absolute_paths: bool = False) -> dict[str, Any]:
        if not (self.instances and self.solvers):
            raise InputError(
                f"No {'solver' if self.instances else 'instance'} passes the filter. Esc clears it."
            )
        instances, solvers = self.describe()
        return {
            "title": f"{solvers} on {instances}",
            "instances": self._grid_entries(absolute_paths),
            **self.grid_keys,
            "solver": [{"use": solver.name} for solver in self.solvers],
        }

    def write_grid(self, path: Path) -> None:
        """A grid's paths start from its own folder, so outside the workspace they are made absolute."""
        checked = parse_grid({**self.as_grid(), "skip_missing": bool(self.not_installed)})
        prepare(checked, self.workspace, self.workspace)
        write_atomically(path, tomli_w.dumps(self.as_grid(absolute_paths=path.parent != self.workspace)))

    @property
    def _instance_count(self) -> int | None:
        counts = [entry.instance_count for entry in self.instances]
        return None if None in counts else sum(filter(None, counts))

    def _grid_entries(self, absolute_paths: bool) -> list[str | dict[str, Any]]:
        """Instances that follow each other in a data set become one range."""
        entries = []
        stretches = groupby(
            enumerate(self.instances), lambda pair: (pair[1].file_entry, pair[1].index - pair[0])
        )
        for (file, _), stretch in stretches:
            members = [entry.index for _, entry in stretch if entry is not file]
            indices = range(members[0], members[-1] + 1) if members else None
            entries.append(file.as_grid_entry(self.workspace, absolute_paths, indices))
        return entries


def name_or_count(names: list[str], noun: str) -> str:
    return names[0] if len(names) == 1 else counted(len(names), noun)
