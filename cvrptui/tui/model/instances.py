"""The instances on offer, with their options and with what reading their files has shown."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any

from cvrptui.formats.data_sets.reader import is_data_set, read_data_set
from cvrptui.formats.data_sets.selection import with_selection
from cvrptui.formats.reading import instance_name, preview_table
from cvrptui.library.catalogue import FLEET_SETS
from cvrptui.library.listing import (
    IMPORTED_SET,
    WORKSPACE_SET,
    Listing,
    fold_fleet_sets,
    listings,
    member_listings,
)
from cvrptui.library.loading import load_instance
from cvrptui.library.store import installed_xml
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, with_absolute_paths
from cvrptui.tui.model.inspection import Inspection, demand_sizes_fleet, inspect_instance

OPENED_SET = "opened"  # for the files that were opened from anywhere

_OWN_SETS = (OPENED_SET, WORKSPACE_SET, IMPORTED_SET)
_LISTED_FIELDS = attrgetter("listing", "options", "version", "parent")
_MAX_BYTES_READ_AHEAD = 500_000  # a larger file is read only when it is highlighted


@dataclass(eq=False)
class InstanceEntry:
    """A row of the list. A change to its file or its options makes a new entry."""

    listing: Listing
    use: str  # what a grid in the workspace calls it: a name of the library, or a path
    options: ProblemOptions = field(default_factory=lambda: ProblemOptions())
    version: tuple[int, int] = (0, 0)  # its file's time and size
    parent: "InstanceEntry | None" = None  # the set that it is listed in
    index: int = 0  # its place there
    headers: Sequence[str] = ()  # once `read_headers` has found them
    # The rest is what `examine` has found.
    examined: bool = False
    instance_count: int | None = None  # how many instances a batch would run for it
    customers: int | None = None
    capacity: float | None = None
    bks: float | None = None
    tightness: float | None = None
    warnings: Sequence[str] = ()
    error: str | None = None
    needed_option: str | None = None  # set in place of an error that this option would settle

    def __post_init__(self) -> None:
        self.instance_count = self.listing.instances if self.listing.is_set else 1
        self.customers = self.listing.customers
        given = self.options.get("capacity", self.listing.capacity)
        self.capacity = next(iter(given.values())) if isinstance(given, Mapping) else given
        self.bks = None if self.options else self.listing.bks

    @property
    def name(self) -> str:
        return self.listing.name

    @property
    def is_data_set(self) -> bool:
        """Whether it is one file with many instances. A set of the catalogue has a file for each."""
        return self.listing.is_set and self.listing.set in _OWN_SETS

    @property
    def is_folder(self) -> bool:
        """Whether it only stands in the list for its members, which are always listed with it."""
        return self.listing.is_set and self.listing.set in FLEET_SETS

    @property
    def file_entry(self) -> "InstanceEntry":
        """The entry of its file, which holds the options. For an instance of a data set, that is the set."""
        return self.parent if self.parent and self.parent.is_data_set else self

    @property
    def instance_path(self) -> Path | None:
        """Where to read it from. A data set's first instance stands for the set."""
        path = self.listing.path
        if path and self.is_data_set:
            return Path(with_selection(path, range(1)))
        return None if self.listing.is_set else path

    @property
    def is_plain_benchmark(self) -> bool:
        """Whether it is an instance of the catalogue, under its own rules."""
        return self.listing.set not in _OWN_SETS and not self.options

    @property
    def should_read_ahead(self) -> bool:
        return bool(self.listing.path) and not self.examined and self.version[1] <= _MAX_BYTES_READ_AHEAD

    @property
    def is_own_file(self) -> bool:
        return self.listing.set in (OPENED_SET, WORKSPACE_SET) and not self.listing.is_set

    def read_headers(self) -> Sequence[str]:
        """Empty unless it is a customer list of the user's."""
        if self.is_own_file and self.listing.path and not self.headers:
            with suppress(InputError):
                table = preview_table(self.listing.path)
                self.headers = table.headers if table else []
        return self.headers

    def as_grid_entry(
        self, workspace: Path, absolute: bool = False, members: range | None = None
    ) -> str | dict[str, Any]:
        """With `absolute` paths, it is right for a grid in any folder. `members` selects from a data set."""
        path, use = self.listing.path, self.use
        table: dict[str, Any] = {
            **(with_absolute_paths(self.options, workspace) if absolute else self.options)
        }
        if path and self.listing.set in (OPENED_SET, WORKSPACE_SET):
            use = str(path) if absolute else use
            if self.name != instance_name(path):  # another instance has that name
                table = {"name": self.name, **table}
        use = with_selection(use, members) if members else use
        return {"use": use, **table} if table else use

    def examine(self, workspace: Path) -> Instance | None:
        """Read the file and note what it shows. Returns an instance to draw, if there is one."""
        path = self.instance_path
        if path is None:
            self.examined = True
            self.instance_count = self.instance_count if self.is_folder else len(installed_xml())
            return None
        found = self._inspect(path, workspace)
        self.examined, self.warnings, self.needed_option = True, found.warnings, found.needed_option
        self.error = (
            _without_file_name(found.error, self.listing.path)
            if found.error and not found.needed_option
            else None
        )
        if self.is_data_set:
            self._examine_data_set()
            return found.instance
        self.customers = found.instance.customers if found.instance else self.customers
        self.tightness = None
        if found.instance and not found.error:
            self.capacity = max(vehicle.capacities[0] for vehicle in found.instance.vehicle_of_type)
            self.tightness = found.instance.tightness if demand_sizes_fleet(found.instance) else None
        if not self.is_plain_benchmark:
            self.bks = found.reference.bks if found.reference else None
        return found.instance

    def _examine_data_set(self) -> None:
        assert self.listing.path
        with suppress(InputError):  # inspecting its first instance has met the same error
            sizes = read_data_set(self.listing.path).customers
            self.instance_count, self.customers = len(sizes), int(sizes.max())

    def _inspect(self, path: Path, workspace: Path) -> Inspection:
        if self.is_plain_benchmark:  # the catalogue has its BKS, so reading it is enough, and much quicker
            with suppress(Exception):
                return Inspection(load_instance(path, {}))
        return inspect_instance(path, self.options, workspace)


def list_instances(
    workspace: Path,
    saved: Mapping[str, ProblemOptions],
    known: Sequence[InstanceEntry] = (),
    with_members: Collection[str] = (),
) -> list[InstanceEntry]:
    """The user's own files, then the library, then the members of the sets whose `use` is in `with_members`.

    An entry in `known` is reused if nothing about it changed.
    """
    offered = listings(workspace)
    rows, folded = fold_fleet_sets(offered)
    by_use = {_use_of(listing, workspace): listing for listing in rows}
    names, opened = {listing.name for listing in offered}, {}
    for use in saved:
        if use.startswith(("/", "./")):
            opened[use] = _make_listing(workspace / use, names)
            names.add(opened[use].name)
    earlier = {entry.use: entry for entry in known}

    def reuse(new: InstanceEntry) -> InstanceEntry:
        old = earlier.get(new.use, new)
        return old if _LISTED_FIELDS(old) == _LISTED_FIELDS(new) else new

    entries = [
        reuse(InstanceEntry(listing, use, saved.get(use, {}), _file_version(listing.path)))
        for use, listing in (opened | by_use).items()
    ]
    entries.sort(key=lambda entry: (entry.listing.set not in _OWN_SETS, entry.listing.path is None))
    sets = [
        entry for entry in entries if entry.is_folder or (entry.use in with_members and entry.listing.is_set)
    ]
    return entries + [reuse(member) for entry in sets for member in _list_members(entry, saved, folded)]


def _list_members(
    parent: InstanceEntry, saved: Mapping[str, ProblemOptions], folded: Mapping[str, list[Listing]]
) -> list[InstanceEntry]:
    try:
        members = folded[parent.name] if parent.is_folder else member_listings(parent.listing)
    except InputError as error:
        parent.error = _without_file_name(str(error), parent.listing.path)
        return []
    if not parent.is_data_set:
        return [
            InstanceEntry(each, each.name, saved.get(each.name, {}), parent=parent, index=index)
            for index, each in enumerate(members)
        ]
    return [
        InstanceEntry(each, f"{parent.use}#{index}", parent.options, parent=parent, index=index)
        for index, each in enumerate(members)
    ]


def entry_for_file(path: Path, workspace: Path, listed: Sequence[InstanceEntry]) -> InstanceEntry:
    """The entry that the list has for this file, or else a new one. `path` is absolute."""
    if known := next((entry for entry in listed if entry.listing.path == path), None):
        return known
    use = f"./{path.relative_to(workspace)}" if path.is_relative_to(workspace) else str(path)
    return InstanceEntry(_make_listing(path, {entry.name for entry in listed}), use)


def _use_of(listing: Listing, workspace: Path) -> str:
    """The workspace's files go by their paths, since their names may repeat."""
    if listing.path and listing.set == WORKSPACE_SET:
        return listing.path.relative_to(workspace).as_posix()
    return listing.name


def _make_listing(path: Path, taken_names: set[str]) -> Listing:
    names = (instance_name(path), path.name, f"{path.parent.name}/{path.name}")
    name = next((name for name in names if name not in taken_names), str(path))
    return Listing(name, OPENED_SET, None, None, path, is_set=is_data_set(path))


def _without_file_name(error: str, path: Path | None) -> str:
    """In the file's own row, an error need not name it."""
    place = rf"^{re.escape(str(path))}:(?:(\d+:)| )"
    return re.sub(place, lambda found: f"Line {found[1]}" if found[1] else "", error)


def _file_version(path: Path | None) -> tuple[int, int]:
    with suppress(OSError, ValueError):
        if path:
            status = path.stat()
            return status.st_mtime_ns, status.st_size
    return 0, 0
