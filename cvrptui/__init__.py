"""A terminal dashboard and batch runner for the capacitated vehicle routing problem."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = ["InputError", "Instance", "Result", "load_results", "load_trace", "read_instance", "solve"]

if TYPE_CHECKING:
    from cvrptui.api import InputError, Instance, Result, load_results, load_trace, read_instance, solve
else:
    # Loaded on first use, so that `cvrptui --help` need not wait for numpy.
    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module("cvrptui.api"), name)
        raise AttributeError(f"module 'cvrptui' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
