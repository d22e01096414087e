"""Stores a batch of this real fleet in the current format, stopped before its last run.

    python tests/data/real-fleet/store_batch.py

Run it once for a new format. It refuses to replace a stored batch, which later releases must open as it is.
"""

import shutil
import sys
import tempfile
import threading
from pathlib import Path
from unittest.mock import patch

import cvrptui
from cvrptui.experiment.storage.manifest import FORMAT_VERSION

HERE = Path(__file__).parent
TARGET = HERE.parent / f"batch-format-{FORMAT_VERSION}"

if TARGET.exists():
    sys.exit(f"{TARGET} exists already.")
stop = threading.Event()
with tempfile.TemporaryDirectory(prefix="routing-") as scratch, patch("platform.node", lambda: "example"):
    workspace = Path(shutil.copytree(HERE, scratch, dirs_exist_ok=True))
    outcome = cvrptui.run_batch(
        workspace / "grid.toml",
        workspace=workspace,
        workers=1,
        stop=stop,
        progress=lambda row: row.seed < 3 or stop.set(),
    )
    shutil.copytree(outcome.folder, TARGET, ignore=shutil.ignore_patterns(".*"))
