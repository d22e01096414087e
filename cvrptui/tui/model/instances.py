"""The instances on offer, with what reading their files has shown."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cvrptui.library.finding import IMPORTED_SET, WORKSPACE_SET, Listing, listings
from cvrptui.library.loading import load_instance
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import check_options, with_absolute_paths
from cvrptui.tui.background import describe_error

_LARGEST_READ_UNASKED = 500_000  # bytes; a larger file is read when it is highlighted
_AMPLE_CAPACITY = 1e12  # stands in for the real one, to draw a customer list's map before it is given


@dataclass(eq=False)
class InstanceEntry:
    listing: Listing
    version: tuple[int, int] = (0, 0)  # its file's time and size
    options: dict[str, Any] = field(default_factory=dict)  # capacity and matrix, as a grid spells them
    examined: bool = False
    customers: int | None = None
    tightness: float | None = None
    fault: str | None = None
    needs_capacity: bool = False

    @property
    def name(self) -> str:
        return self.listing.name

    @property
    def bks(self) -> float | None:
        return None if self.options else self.listing.bks

    @property
    def due(self) -> bool:
        """Whether it is yet to be read for the table's sake."""
        return bool(self.listing.path) and not self.examined and self.version[1] <= _LARGEST_READ_UNASKED

    def in_grid(self, workspace: Path) -> str | dict[str, Any]:
        """For a grid in the workspace. The user's own files go by path, since names may repeat."""
        path, use = self.listing.path, self.name
        if path and self.listing.set == WORKSPACE_SET:
            use = path.relative_to(workspace).as_posix()
        return {"use": use, **self.options} if self.options else use

    def read(self, workspace: Path, options: dict[str, Any]) -> Instance:
        assert self.listing.path
        return load_instance(self.listing.path, with_absolute_paths(check_options(options), workspace))

    def examine(self, workspace: Path) -> Instance | None:
        """Read the file and note what it shows. Returns an instance to draw, if there is one."""
        instance = None
        try:
            instance = self.read(workspace, self.options)
            self.tightness, self.fault, self.needs_capacity = instance.tightness, None, False
        except Exception as error:  # a broken file is a row with its reason
            self.tightness, self.needs_capacity = None, "gives no CAPACITY" in str(error)
            reason = re.sub(
                rf"^{re.escape(str(self.listing.path))}:(?:(\d+:)| )", _place, describe_error(error)
            )
            self.fault = None if self.needs_capacity else reason
        if self.needs_capacity:
            with suppress(InputError):
                instance = self.read(workspace, {**self.options, "capacity": _AMPLE_CAPACITY})
        self.examined, self.customers = True, instance.customers if instance else self.customers
        return instance


def list_instances(workspace: Path, known: list[InstanceEntry]) -> list[InstanceEntry]:
    """An entry in `known` is kept while its file is unchanged, and its options even then."""
    earlier, entries = {entry.name: entry for entry in known}, []
    for listing in listings(workspace):
        old, version = earlier.get(listing.name), _version(listing.path)
        if old and (old.listing, old.version) == (listing, version):
            entries.append(old)
        else:
            entries.append(
                InstanceEntry(listing, version, old.options if old else {}, customers=listing.customers)
            )
    own = (WORKSPACE_SET, IMPORTED_SET)
    return sorted(entries, key=lambda entry: (entry.listing.set not in own, entry.listing.path is None))


def _place(found: re.Match[str]) -> str:
    """In its own row, a reason need not name the file."""
    return f"Line {found[1]}" if found[1] else ""


def _version(path: Path | None) -> tuple[int, int]:
    with suppress(OSError):
        if path:
            status = path.stat()
            return status.st_mtime_ns, status.st_size
    return 0, 0
