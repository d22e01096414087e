"""Lets a batch's own copies stand in for instance files that have moved, or that read differently today."""

import logging
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from cvrptui.experiment.plan.data_sets import SetSelection
from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.instances import InstanceLoader, LoadedInstance, digests_by_role, input_files
from cvrptui.experiment.plan.planned import PlannedInstance, without_auto
from cvrptui.experiment.storage.batch import read_problem
from cvrptui.experiment.storage.continuing.data_sets import StoredSets
from cvrptui.experiment.storage.continuing.differences import describe_option_changes
from cvrptui.experiment.storage.manifest import Manifest
from cvrptui.experiment.storage.migrations import is_unchanged_since_format_1
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.formats.digests import file_digest
from cvrptui.formats.reading import instance_name
from cvrptui.library.finding import NotInstalledError
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance

_log = logging.getLogger(__name__)


class StoredInstanceLoader(InstanceLoader):
    """Reads the original files where it can, so that a change in them is noticed.

    If the batch in `folder` is being continued, its instances stay what they were for as long as their files
    are unchanged. Otherwise a new batch is being made, and a copy only replaces a file that is gone.
    """

    def __init__(
        self, workspace: Path, base: Path, folder: Path, manifest: Manifest, continuing: bool
    ) -> None:
        super().__init__(workspace, base)
        self.notices: list[str] = []
        self._folder, self._manifest, self._continuing = folder, manifest, continuing
        self._stored: defaultdict[str, list[PlannedInstance]] = defaultdict(list)  # by `use`
        for instance in manifest.plan.instances:
            if instance.data_set is None:
                self._stored[instance.use].append(instance)
        self._sets = StoredSets(folder, manifest.plan.instances)
        self._uses = {*self._stored, *self._sets.files}
        self._use_by_file_name = {instance_name(use): use for use in [*self._sets.files, *self._stored]}

    def expand(self, pattern: str) -> list[str]:
        use, (file, selection) = self._find_stored_use(pattern), split_selection(pattern)
        if use is None and selection and (stored := self._find_stored_use(file)) in self._sets.files:
            use = f"{stored}#{selection}"
        return [use] if use and self._find_file(pattern) is None else super().expand(pattern)

    def is_data_set(self, use: str) -> bool:
        return use in self._sets.files or super().is_data_set(use)

    def select(self, entry: InstanceTable) -> SetSelection:
        file = split_selection(entry.use).file
        if file in self._sets.files and not Path(file).exists():
            selection = self._sets.select_from_copy(entry)
            self.notices.append(f"{selection.name}: {file} is gone, so the batch's own copy is used.")
        else:
            selection = super().select(entry)
        if (old := self._sets.find_member(file, entry)) and old.data_set:
            # The batch's own grid.toml spells out the rounding. The options stay as the user first gave them.
            return selection._replace(name=old.data_set, options=old.options, name_is_fixed=True)
        return selection

    def load(self, entry: InstanceTable) -> LoadedInstance:
        old = self._find_stored(entry)
        if old is None:
            self._refuse_other_options_for_moved_file(entry)
            return super().load(entry)
        files = input_files(self._find_file(entry.use) or Path(entry.use), entry.options)
        gone = [path for path in files.values() if not path.exists()]
        if (
            self._continuing
            and "roads" in entry.options
            and not gone
            and self._is_unchanged(old, files, None)
        ):
            return self._load_copy(old, files, "its roads are measured already")  # a server's map may change
        try:
            new = super().load(entry.model_copy(update={"name": old.name}))
        except InputError as error:
            if (gone or self._continuing) and self._is_unchanged(old, files, None):
                reason = f"{gone[0]} is gone" if gone else f"this release refuses its file ({error})"
                return self._load_copy(old, files, reason)
            if gone and not isinstance(error, NotInstalledError):
                raise InputError(
                    f"{error} The copy in {self._folder} cannot stand in, because another file of "
                    f"{old.name} has changed since it was made."
                ) from None
            raise
        same_id = new.planned.id == old.id
        if self._continuing and same_id and not self._has_gained_missing_roads(old, new.problem.instance):
            # The batch's own grid.toml spells out the rounding. The options stay as the user first gave them.
            planned = new.planned.model_copy(update={"options": old.options})
            return LoadedInstance(planned, new.problem, name_is_fixed=True)
        same_rounding = new.planned.rounding == old.rounding
        if self._continuing and same_rounding and self._is_unchanged(old, files, new.problem.instance):
            return self._load_copy(old, files, "this release reads its file differently")
        return new._replace(name_is_fixed=True)

    def _find_file(self, use: str) -> Path | None:
        try:
            return self.locate(use)
        except InputError:
            return None

    def _find_stored_use(self, name_or_path: str) -> str | None:
        """The catalogue name or absolute path under which the batch has what a grid names, if it has it."""
        if name_or_path in self._uses:
            return name_or_path
        if "\0" not in name_or_path:
            for folder in (self.base, self.workspace / "instances", self.workspace):
                if (path := str((folder / name_or_path).resolve())) in self._uses:
                    return path
        return self._use_by_file_name.get(name_or_path)

    def _find_stored(self, entry: InstanceTable) -> PlannedInstance | None:
        """The batch's instance that was made from the same file with the same options."""
        options = without_auto(entry.options)
        for old in self._stored.get(entry.use, []):
            same_name = old.name == entry.name if entry.name else self._has_automatic_name(old)
            if same_name and options in (without_auto(old.options), old.options_in_force):
                return old
        return None

    def _has_automatic_name(self, old: PlannedInstance) -> bool:
        """Whether it is named after its file, perhaps followed by options that set it apart."""
        name = instance_name(old.use)
        return old.name == name or (old.name.startswith(f"{name} ") and "=" in old.name)

    def _refuse_other_options_for_moved_file(self, entry: InstanceTable) -> None:
        stored = self._stored.get(entry.use)
        if not stored or not Path(entry.use).is_absolute() or self._find_file(entry.use):
            return
        old = next((old for old in stored if old.name == entry.name), stored[0])
        options = old.options_in_force if "rounding" in entry.options else without_auto(old.options)
        change = describe_option_changes(options, without_auto(entry.options)) or "its name has changed"
        raise InputError(
            f"{entry.use} is gone, and the copy in {self._folder} cannot stand in for it: {change}. "
            "Undo that, or put the file back."
        )

    def _has_gained_missing_roads(self, old: PlannedInstance, now: Instance) -> bool:
        """Format 1 took the largest integer for a distance. Reading it as no road keeps the fingerprint."""
        with suppress(InputError):  # a damaged copy is replaced by what was read today
            return now.has_missing_roads and not read_problem(self._folder, old).instance.has_missing_roads
        return False

    def _is_unchanged(self, old: PlannedInstance, files: dict[str, Path], now: Instance | None) -> bool:
        """Whether those of the files that still exist are as they were. `now` is how they read today."""
        present = {role: path for role, path in files.items() if path.exists()}
        if old.file_digests:
            return all(file_digest(path) == old.file_digests.get(role) for role, path in present.items())
        copy = read_problem(self._folder, old).instance
        return is_unchanged_since_format_1(copy, now, present, old.options, self._manifest.created)

    def _load_copy(self, old: PlannedInstance, files: dict[str, Path], reason: str) -> LoadedInstance:
        try:
            problem = read_problem(self._folder, old)
        except InputError as error:
            raise InputError(f"{old.name} cannot be loaded: {reason}. {error}") from None
        _log.debug("%s comes from the copy in %s, because %s", old.name, self._folder, reason)
        self.notices.append(f"{old.name}: {reason}, so the batch's own copy is used.")
        digests = old.file_digests or (
            digests_by_role(files) if all(map(Path.exists, files.values())) else {}
        )
        return LoadedInstance(old.model_copy(update={"file_digests": digests}), problem, name_is_fixed=True)
