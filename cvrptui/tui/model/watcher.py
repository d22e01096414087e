"""Keeps up with the batches of a workspace, whoever starts them, at little cost when nothing happens."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cvrptui.experiment.storage.status import STATUS_FILE, BatchStatus, State
from cvrptui.tui.background import describe_error

_IDLE_BATCHES_PER_SCAN = 100  # batches that are not running take turns to be checked for changes


@dataclass(frozen=True)
class BatchEntry:
    folder: Path
    state: State | Literal["broken"]
    status: BatchStatus
    error: str | None
    status_time: int | None  # when its status file was written


class BatchWatcher:
    def __init__(self, workspace: Path) -> None:
        # The newest first. The list is replaced when something has changed, and only then.
        self.batches: list[BatchEntry] = []
        self.scanned = False
        self._runs = workspace / "runs"
        self._folders: dict[str, BatchEntry | None] = {}  # None for a folder that is not a batch yet
        self._turn = 0

    @property
    def running(self) -> list[BatchEntry]:
        return [batch for batch in self.batches if batch.state == "running"]

    def entry(self, folder: Path) -> BatchEntry | None:
        return self._folders.get(folder.name)

    def scan(self, also: Path | None = None) -> None:
        """Update `batches`. `also` is a batch to check even if it is not its turn."""
        folders = {name: self._folders.get(name) for name in self._list_folders()}
        self._turn = (self._turn + 1) % (len(folders) // _IDLE_BATCHES_PER_SCAN + 1)
        for place, (name, known) in enumerate(folders.items()):
            if known is None or known.state == "running":
                folders[name] = _read_batch_entry(self._runs / name)
            elif place // _IDLE_BATCHES_PER_SCAN == self._turn or (also and name == also.name):
                changed = modified_time(known.folder / STATUS_FILE) != known.status_time
                folders[name] = _read_batch_entry(known.folder) if changed else known
        if folders != self._folders:
            self._folders = folders
            self.batches = sorted(filter(None, folders.values()), key=lambda batch: -batch.status.created)
        self.scanned = True

    def _list_folders(self) -> list[str]:
        try:
            return sorted(os.listdir(self._runs))  # noqa: PTH208 - paths would cost more than the listing
        except OSError:
            return []


def modified_time(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _read_batch_entry(folder: Path) -> BatchEntry | None:
    # Imported late, for a quick start.
    from cvrptui.experiment.storage.batch import is_batch
    from cvrptui.experiment.storage.history import describe_batch

    status_time, status = modified_time(folder / STATUS_FILE), None
    try:
        if not is_batch(folder):
            return None
        listing = describe_batch(folder)
        status, error = listing.status, listing.error
    except Exception as failure:  # one damaged batch must not hide the others
        error = describe_error(failure)
    if status:
        return BatchEntry(
            folder, status.state, status.model_copy(update={"live": []}), status.error, status_time
        )
    blank = BatchStatus(title=folder.name, created=(modified_time(folder) or 0) / 1e9, total=0)
    reason = (error or "").replace(f"{folder}/", "").replace(str(folder), "It")
    return BatchEntry(folder, "broken", blank, reason, status_time)
