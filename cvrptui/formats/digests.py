"""Hashes of files, by which a change to an instance file, a map or a solver's code is noticed."""

import hashlib
import stat
from functools import lru_cache
from pathlib import Path


def file_digest(path: Path) -> str | None:
    """A hash of the file's content. None if it is missing, cannot be read, or is not a regular file."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            return None  # reading a pipe would use up its content
        return _hash_content(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=4096)
def _hash_content(path: Path, version: tuple[int, ...]) -> str:
    """`version` makes the cache miss once the file has been written to or replaced."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
