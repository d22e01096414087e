"""Keeps up with the batches of a workspace, whoever starts them, at little cost when nothing happens."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cvrptui.experiment.storage.batch import is_batch
from cvrptui.experiment.storage.history import describe_batch
from cvrptui.experiment.storage.status import STATUS_FILE, BatchStatus, State
from cvrptui.tui.lane import explain

_QUIET_CHECKED_AT_ONCE = 100  # batches at rest take turns to be looked at


@dataclass(frozen=True)
class BatchEntry:
    folder: Path
    state: State | Literal["broken"]
    status: BatchStatus
    error: str | None
    written: int | None  # when its status file was written


class Watcher:
    def __init__(self, workspace: Path) -> None:
        self.batches: list[BatchEntry] = []  # the newest first; replaced whole, and only for a change
        self.scanned = False
        self._runs = workspace / "runs"
        self._folders: dict[str, BatchEntry | None] = {}  # None for what is not a batch, or not yet
        self._turn = 0

    @property
    def running(self) -> list[BatchEntry]:
        return [batch for batch in self.batches if batch.state == "running"]

    def entry(self, folder: Path) -> BatchEntry | None:
        return self._folders.get(folder.name)

    def scan(self, also: Path | None = None) -> None:
        """`also` is a batch to look at out of turn."""
        folders = {name: self._folders.get(name) for name in self._names()}
        self._turn = (self._turn + 1) % (len(folders) // _QUIET_CHECKED_AT_ONCE + 1)
        for place, (name, known) in enumerate(folders.items()):
            if known is None or known.state == "running":
                folders[name] = _describe(self._runs / name)
            elif place // _QUIET_CHECKED_AT_ONCE == self._turn or (also and name == also.name):
                changed = stamp(known.folder / STATUS_FILE) != known.written
                folders[name] = _describe(known.folder) if changed else known
        if folders != self._folders:
            self._folders = folders
            self.batches = sorted(filter(None, folders.values()), key=lambda batch: -batch.status.created)
        self.scanned = True

    def _names(self) -> list[str]:
        try:
            return sorted(os.listdir(self._runs))  # noqa: PTH208 - paths would cost more than the listing
        except OSError:
            return []


def stamp(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _describe(folder: Path) -> BatchEntry | None:
    written, status = stamp(folder / STATUS_FILE), None
    try:
        if not is_batch(folder):
            return None
        listing = describe_batch(folder)
        status, error = listing.status, listing.error
    except Exception as failure:  # one damaged batch must not hide the others
        error = explain(failure)
    if status:
        return BatchEntry(folder, status.state, status.model_copy(update={"live": []}), status.error, written)
    blank = BatchStatus(title=folder.name, created=(stamp(folder) or 0) / 1e9, total=0)
    reason = (error or "").replace(f"{folder}/", "").replace(str(folder), "It")
    return BatchEntry(folder, "broken", blank, reason, written)
