"""What is kept between commands: graphs and streets for each map, and tables for each set of places."""

import hashlib
import os
import time
import zipfile
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from cvrptui.formats.atomic import make_folder, remove_abandoned_parts, write_atomically
from cvrptui.formats.cache import find_cache
from cvrptui.formats.limits import MEGABYTE
from cvrptui.problem.errors import InputError

_MOST_BYTES = 1024 * MEGABYTE  # of each kind of arrays
_ADVICE = "Name a folder that you can write to in CVRPTUI_CACHE."


def cache_folder(kind: str) -> Path:
    if (root := find_cache()) is None:
        raise InputError(f"--roads needs a cache folder, and there is none. {_ADVICE}")
    return make_folder(root.absolute() / "roads" / kind, _ADVICE)


def cache_key(*parts: str | bytes) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def load_arrays(kind: str, key: str, most_seconds: float = np.inf) -> dict[str, Any] | None:
    """None if they are missing, too old or damaged. A zip file has checksums, so damage shows."""
    path = cache_folder(kind) / f"{key}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file:
        if time.time() - os.fstat(file.fileno()).st_mtime <= most_seconds:
            return dict(np.load(file, allow_pickle=False))
    return None


def save_arrays(kind: str, key: str, **arrays: Any) -> None:
    """The oldest files make room. A full disk costs only the time to work the arrays out again."""
    folder, packed = cache_folder(kind), BytesIO()
    np.savez(packed, **arrays)
    with suppress(OSError, InputError):
        remove_abandoned_parts(folder)
        room = _MOST_BYTES - packed.tell()
        for path in sorted(folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime):
            room -= path.stat().st_size
            if room < 0:
                path.unlink()
        write_atomically(folder / f"{key}.npz", packed.getvalue())
