"""The list of instances on offer: the workspace's files, imported ones and the catalogue."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from cvrptui.formats.data_sets.reader import is_data_set, read_data_set
from cvrptui.formats.reading import count_customers, read_instance
from cvrptui.library.catalogue import (
    FLEET_SETS,
    XML_COUNT,
    XML_CUSTOMERS,
    XML_SET,
    Entry,
    asks_for_xml,
    entries,
    entry_named,
    fleet_entries,
    identify,
    select_by_name,
    xml_entries,
)
from cvrptui.library.finding import has_suffix, natural_order, workspace_files
from cvrptui.library.store import installed, installed_fleets, installed_xml, xml_folder
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.errors import InputError

WORKSPACE_SET, IMPORTED_SET = "workspace", "imported"
_LARGEST_LISTED_BYTES = 4_000_000  # a larger file is not read just to list it
# Nor are workbooks and parquet files, whose readers are slow to import.
_SLOW_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


@dataclass(frozen=True)
class Listing:
    """A row of the list of instances."""

    name: str  # what `locate` takes
    set: str  # a catalogue set, "workspace" or "imported"
    customers: int | None  # None for a file that cannot be read, or would be slow to read
    bks: float | None
    path: Path | None  # None if it is not installed
    capacity: float | None = None  # None for a customer list, which needs one given
    optimal: bool = False
    rounding: Rounding | None = None  # what "auto" means for it
    fleet: str | None = None  # None also where only its file tells
    is_set: bool = False  # it stands for many instances: a data set, or a set of the catalogue
    instances: int | None = None  # how many, if it is a set and that is quick to tell


def listings(workspace: Path) -> list[Listing]:
    """The workspace's files, then imported ones, then the catalogue. A data set is one row, and so is XML."""
    library, own = installed(), workspace_files(workspace)
    imported = {name: path for name, path in library.items() if not _is_of_cvrplib(name) and name not in own}
    files, taken = installed_fleets(), own | imported
    return [
        *(_file_listing(name, WORKSPACE_SET, path) for name, path in own.items()),
        *(_file_listing(name, IMPORTED_SET, imported[name]) for name in sorted(imported, key=natural_order)),
        *(_entry_listing(e.name, e.set, library.get(e.name), e) for e in entries() if e.name not in own),
        _xml_listing(library),
        *(
            _entry_listing(e.name, e.set, files.get(e.name), e)
            for e in fleet_entries()
            if e.name not in taken
        ),
    ]


def fold_fleet_sets(offered: list[Listing]) -> tuple[list[Listing], dict[str, list[Listing]]]:
    """The rows, and the members of each set that got one row because they would drown the others."""
    rows: list[Listing] = []
    folded = defaultdict[str, list[Listing]](list)
    for listing in offered:
        (folded[listing.set] if listing.set in FLEET_SETS else rows).append(listing)
    for name, members in folded.items():
        folder = next((member.path.parent for member in members if member.path), None)
        customers = max(member.customers or 0 for member in members)
        rounding, count = members[0].rounding, len(members)
        rows.append(
            Listing(name, name, customers, None, folder, rounding=rounding, is_set=True, instances=count)
        )
    return rows, folded


def member_listings(listing: Listing) -> list[Listing]:
    """A row for each instance of a row that is a set. A data set's file is read for this."""
    if listing.set == XML_SET:
        files = installed_xml()
        return [_entry_listing(entry.name, XML_SET, files.get(entry.name), entry) for entry in xml_entries()]
    assert listing.path
    data_set = read_data_set(listing.path)
    sizes = zip(data_set.customers.tolist(), data_set.capacities.tolist(), strict=True)
    return [
        Listing(
            f"{listing.name}#{index}",
            listing.set,
            customers,
            data_set.cost_of(index),
            Path(f"{listing.path}#{index}"),
            capacity,
            rounding="exact",
            fleet=str(Fleet()),
        )
        for index, (customers, capacity) in enumerate(sizes)
    ]


def select_listings(words: Iterable[str], workspace: Path) -> list[Listing]:
    """The rows that names, patterns and sets pick out. "all" has one row for each of the folded sets."""
    rows, folded = fold_fleet_sets(listings(workspace))
    members = [member for group in folded.values() for member in group]
    unfolded = [row for row in rows if row.set not in folded]
    xml = next(row for row in rows if row.is_set and row.set == XML_SET)
    picked: dict[Listing, None] = {}
    for word in words:
        among = rows if word.lower() == "all" else unfolded
        if asks_for_xml(word):
            among = [row for row in among if row != xml] + member_listings(xml)
        picked |= dict.fromkeys(select_by_name(word, among, members))
    return list(picked)


def _is_of_cvrplib(name: str) -> bool:
    return (entry := entry_named(name)) is not None and entry.set not in FLEET_SETS


def _xml_listing(library: dict[str, Path]) -> Listing:
    """Its path is the folder of the XML instances, if any is installed."""
    folders = (path.parent for name, path in library.items() if asks_for_xml(name) and entry_named(name))
    folder = xml_folder() or next(folders, None)
    return Listing(
        XML_SET,
        XML_SET,
        XML_CUSTOMERS,
        None,
        folder,
        None,
        True,
        "round",
        str(Fleet()),
        is_set=True,
        instances=XML_COUNT,
    )


def _entry_listing(name: str, group: str, path: Path | None, entry: Entry) -> Listing:
    conventions = (entry.rounding, str(entry.fleet) if entry.fleet else None)
    return Listing(name, group, entry.customers, entry.bks, path, entry.capacity, entry.optimal, *conventions)


def _file_listing(name: str, group: str, path: Path) -> Listing:
    unread = Listing(name, group, None, None, path, is_set=is_data_set(path))
    try:
        status = path.stat()
    except OSError:
        return unread
    if status.st_size > _LARGEST_LISTED_BYTES or has_suffix(path, _SLOW_SUFFIXES) or not path.is_file():
        return unread
    return _read_listing(name, group, path, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4096)
def _read_listing(name: str, group: str, path: Path, version: tuple[int, int]) -> Listing:
    """`version` makes the cache miss when the file has changed."""
    if is_data_set(path):
        return _data_set_listing(name, group, path)
    try:
        instance = read_instance(path)
    except InputError:
        return Listing(name, group, count_customers(path), None, path)
    if entry := identify(instance):
        return _entry_listing(name, group, path, entry)
    conventions = (instance.rounding, str(Fleet(instance.vehicles)))
    return Listing(name, group, instance.customers, None, path, instance.capacity, False, *conventions)


def _data_set_listing(name: str, group: str, path: Path) -> Listing:
    try:
        data_set = read_data_set(path)
    except InputError:
        return Listing(name, group, None, None, path, is_set=True)
    customers = None if np.ptp(data_set.customers) else data_set.customers.item(0)
    capacity = None if np.ptp(data_set.capacities) else data_set.capacities.item(0)
    return Listing(
        name,
        group,
        customers,
        None,
        path,
        capacity,
        False,
        "exact",
        str(Fleet()),
        is_set=True,
        instances=len(data_set),
    )
