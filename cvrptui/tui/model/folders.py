"""Lists folders, for choosing a file."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cvrptui.formats.data_sets.reader import DATA_SET_SUFFIXES
from cvrptui.library.finding import has_instance_suffix, has_suffix, natural_order
from cvrptui.problem.errors import InputError


class FolderItem(NamedTuple):
    name: str
    is_folder: bool
    size: int = 0  # in bytes
    modified: float | None = None

    @property
    def may_be_instance(self) -> bool:
        path = Path(self.name)
        return not self.is_folder and (has_instance_suffix(path) or has_suffix(path, DATA_SET_SUFFIXES))


def list_folder(folder: Path) -> list[FolderItem]:
    """Folders first, then the files whose names suggest an instance, then the other files."""
    items = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                with suppress(OSError):
                    if entry.is_dir():
                        items.append(FolderItem(entry.name, True))
                    elif entry.is_file():  # reading a pipe or a device might never end
                        items.append(
                            FolderItem(entry.name, False, entry.stat().st_size, entry.stat().st_mtime)
                        )
    except OSError as error:
        raise InputError(f"This folder cannot be listed: {error.strerror}.") from None
    return sorted(
        items, key=lambda item: (not item.is_folder, not item.may_be_instance, natural_order(item.name))
    )


def resolve_typed_path(text: str, base: Path) -> Path:
    """An absolute path, without `~` and `..`."""
    return Path(os.path.normpath(base / os.path.expanduser(text)))  # noqa: PTH111 - Path.expanduser may raise
