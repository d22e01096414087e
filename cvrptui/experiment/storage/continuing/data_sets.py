"""Finds a stored batch's data sets in a grid, and lets its copy stand in for a file that is gone."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from cvrptui.experiment.plan.data_sets import SetSelection
from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.planned import PlannedInstance, without_auto
from cvrptui.experiment.storage.batch import read_data_set_copy
from cvrptui.formats.data_sets.selection import selected_indices, split_selection
from cvrptui.problem.errors import InputError


class StoredSets:
    def __init__(self, folder: Path, instances: Iterable[PlannedInstance]) -> None:
        self._folder = folder
        self._members: defaultdict[str, list[PlannedInstance]] = defaultdict(list)  # by file
        for instance in instances:
            if instance.data_set is not None:
                self._members[instance.file].append(instance)

    @property
    def files(self) -> list[str]:
        return list(self._members)

    def find_member(self, file: str, entry: InstanceTable) -> PlannedInstance | None:
        """A member that the batch took from that file with the entry's name and options."""
        options, own_name = without_auto(entry.options), Path(file).stem
        for old in self._members.get(file, []):
            assert old.data_set
            automatic = old.data_set == own_name or (
                old.data_set.startswith(f"{own_name} ") and "=" in old.data_set
            )
            same_name = old.data_set == entry.name if entry.name else automatic
            if same_name and options in (without_auto(old.options), old.options_in_force):
                return old
        return None

    def select_from_copy(self, entry: InstanceTable) -> SetSelection:
        file, selection = split_selection(entry.use)
        members = self._members[file]
        try:
            data = read_data_set_copy(self._folder, members[0])
        except InputError as error:
            raise InputError(f"{file} is gone. {error}") from None
        indices, stored = selected_indices(selection, len(data), file), {old.index for old in members}
        if lacking := [index for index in indices if index not in stored]:
            raise InputError(
                f"{file} is gone, and the copy in {self._folder} cannot stand in for it: it lacks instance "
                f"{lacking[0]}. Put the file back."
            )
        name = entry.name or data.name
        return SetSelection(name, file, data, indices, entry.options, members[0].file_digests)
