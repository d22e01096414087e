"""Lets a batch run instances that are in memory, with distances and rules that no data set can hold."""

from collections.abc import Sequence
from pathlib import Path

from cvrptui.api.instances import as_instance
from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.instances import InstanceLoader, LoadedInstance, plan_instance
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import file_stem


class GivenInstances(InstanceLoader):
    """A grid calls each by its name and its place in the list, since the names need not differ."""

    def __init__(self, instances: Sequence[Instance], workspace: Path) -> None:
        super().__init__(workspace, Path())
        self.by_use = {f"{file_stem(each.name)}-{index}": each for index, each in enumerate(instances)}

    def expand(self, pattern: str) -> list[str]:
        return [pattern]

    def is_data_set(self, use: str) -> bool:
        return False

    def load(self, entry: InstanceTable) -> LoadedInstance:
        instance = as_instance(self.by_use[entry.use], entry.options, self.workspace)
        return LoadedInstance(*plan_instance(instance, entry.model_copy(update={"name": entry.use})))
