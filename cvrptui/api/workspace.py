"""The folder in which names of instances, solver configs and batches are looked up."""

import os
from pathlib import Path


def current_workspace() -> Path:
    """The folder that CVRPTUI_WORKSPACE names, or else the current one."""
    return Path(os.environ.get("CVRPTUI_WORKSPACE", ""))
