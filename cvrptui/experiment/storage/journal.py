"""The append-only file in which a batch stores each run the moment it ends.

A line is a checksum, a JSON head and a JSON body, with tabs between. The head is a run's row, the batch's
manifest, or the number of a revision of that; the body is the run's details. A line that is damaged or cut
short is skipped, and the others are still read.
"""

import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any


class JournalWriter:
    def __init__(self, path: Path) -> None:
        self._file = path.open("a+b", buffering=0)
        self._unsynced = False
        size = self._file.seek(0, os.SEEK_END)
        if size and os.pread(self._file.fileno(), 1, size - 1) != b"\n":
            self._file.write(b"\n")  # a batch that was killed may have left half a line

    def append(self, head: dict[str, Any], body: dict[str, Any]) -> None:
        payload = "\t".join(json.dumps(part, separators=(",", ":")) for part in (head, body)).encode()
        line = memoryview(b"%08x\t%b\n" % (zlib.crc32(payload), payload))
        size = self._file.seek(0, os.SEEK_END)
        try:
            while line:
                line = line[self._file.write(line) :]
        except OSError:
            self._file.truncate(size)
            raise
        self._unsynced = True

    def sync(self) -> None:
        """Make what was appended survive a power cut."""
        if self._unsynced:
            os.fsync(self._file.fileno())
            self._unsynced = False

    def close(self) -> None:
        with self._file:
            self.sync()


class JournalReader:
    """Follows a journal as it grows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._position = 0  # where the next unread line starts
        self.damaged_lines = 0

    def new_heads(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """The offset and head of each whole line since the last call."""
        try:
            file = self._path.open("rb")
        except OSError:
            return
        with file:
            file.seek(self._position)
            for line in file:
                if not line.endswith(b"\n"):
                    return
                offset, self._position = self._position, self._position + len(line)
                if _has_valid_checksum(line):
                    yield offset, json.loads(line[9 : line.index(b"\t", 9)])
                else:
                    self.damaged_lines += 1

    def body_at(self, offset: int) -> dict[str, Any] | None:
        """The body of the line that starts there, or None if it cannot be read."""
        try:
            with self._path.open("rb") as file:
                file.seek(offset)
                line = file.readline()
        except OSError:
            return None
        return json.loads(line[line.index(b"\t", 9) + 1 :]) if _has_valid_checksum(line) else None


def _has_valid_checksum(line: bytes) -> bool:
    return line[:9] == b"%08x\t" % zlib.crc32(memoryview(line)[9:-1]) and b"\t" in line[9:]
