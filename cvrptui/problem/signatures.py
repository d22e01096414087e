"""A decorator for public functions, by which a mistyped or missing argument raises InputError."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from cvrptui.problem.errors import InputError, suggestion

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def refusing_wrong_arguments(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        try:
            return function(*args, **kwargs)
        except TypeError:
            signature = inspect.signature(function)
            try:
                signature.bind(*args, **kwargs)
            except TypeError as error:
                raise InputError(_explain(function, signature, list(kwargs), error)) from None
            raise  # the arguments fit, so the error comes from inside the function

    return call


def _explain(
    function: Callable[..., object], signature: inspect.Signature, keywords: list[str], error: TypeError
) -> str:
    name = function.__qualname__.removesuffix(".__init__")
    known = [parameter for parameter in signature.parameters if parameter != "self"]
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    if not takes_any and (unknown := [keyword for keyword in keywords if keyword not in known]):
        return f"{name} has no argument {unknown[0]!r}. {suggestion(unknown[0], known)}"
    return f"{name}: {error}."
