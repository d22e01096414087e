"""What `import cvrptui` offers to scripts and notebooks. The commands call the same functions."""

import cvrptui


def __getattr__(name: str) -> object:
    """`from cvrptui.api import solve` gives the same as `from cvrptui import solve`."""
    if name in cvrptui.__all__:
        return getattr(cvrptui, name)
    raise AttributeError(f"module 'cvrptui.api' has no attribute {name!r}")
