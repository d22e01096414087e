"""The folder for what takes long to make and can be made again: compiled kernels, and road networks."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_cache_path


def find_cache() -> Path | None:
    """The user's cache folder, or else a temporary one, as for a cron job without a home folder."""
    user = os.getuid()
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ.get("CVRPTUI_CACHE") or user_cache_path("cvrptui")),
        lambda: Path(tempfile.gettempdir(), f"cvrptui-{user}"),
    ]
    for place in places:
        try:
            root = place()
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so another user's folder will not do.
            if root.stat().st_uid == user and os.access(root, os.W_OK):
                return root
        except (OSError, RuntimeError):
            continue
    return None
