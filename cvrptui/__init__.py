"""A terminal dashboard and batch runner for the capacitated vehicle routing problem."""

__version__ = "0.1.0"
