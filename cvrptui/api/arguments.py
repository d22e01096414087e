"""Dealing with Python callers: a wrong argument raises InputError, and a doubt becomes a warning."""

import inspect
import os
import warnings
from pathlib import Path
from typing import Any

from cvrptui.problem.errors import wrong_argument


def as_path(value: object, name: str) -> Path:
    if isinstance(value, str | os.PathLike) and "\0" not in str(value):
        return Path(value)
    raise wrong_argument(name, "a path", value)


def as_builtin(value: Any) -> Any:
    """Turn numpy's numbers and arrays into Python's, which validation expects."""
    return value.tolist() if hasattr(value, "tolist") else value


def warn_caller(text: str) -> None:
    """Issue a warning that points at the user's own line, and not at one of this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("cvrptui."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
