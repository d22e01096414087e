"""The one place that names the methods."""

from importlib import import_module

from cvrptui.methods.base import AnyMethod
from cvrptui.problem.errors import InputError, suggestion

DEFAULT_METHOD = "ruin-recreate"

# A method's name, and the module under cvrptui.methods whose METHOD it is.
_MODULES = {
    "ruin-recreate": "ruin_recreate",
}


def method_names() -> list[str]:
    return list(_MODULES)


def find_method(name: str) -> AnyMethod:
    if name not in _MODULES:
        raise InputError(f"There is no method {name!r}. {suggestion(name, method_names())}")
    method: AnyMethod = import_module(f"cvrptui.methods.{_MODULES[name]}").METHOD
    return method
