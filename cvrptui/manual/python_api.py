"""The reference of what `import cvrptui` offers, from its signatures and docstrings.

Types are taken from the source, because that keeps their short names, which `inspect` would spell out.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import cvrptui

_LINE_LENGTH = 88


def describe_api() -> Iterator[str]:
    offered = {name: getattr(cvrptui, name) for name in cvrptui.__all__}
    yield "## Functions"
    for name, function in offered.items():
        if not inspect.isclass(function):
            yield from [f"### `{name}`", _signature(name, function), inspect.getdoc(function) or ""]
    yield "## Classes"
    for name, class_ in offered.items():
        if inspect.isclass(class_):
            yield f"### `{name}`"
            yield from _describe_class(class_)


def _source(definition: Any) -> str:
    return textwrap.dedent(inspect.getsource(definition))


def _signature(name: str, function: Callable[..., Any]) -> str:
    node = ast.parse(_source(function)).body[0]
    assert isinstance(node, ast.FunctionDef)
    types = {
        each.arg: _type_text(each.annotation) for each in ast.walk(node.args) if isinstance(each, ast.arg)
    }
    parameters: list[str] = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(each[0] == "*" for each in parameters):
            parameters.append("*")
        if parameter.name != "self":
            parameters.append(_parameter_text(parameter, types[parameter.name]))
    returns = "" if node.name == "__init__" else f" -> {_type_text(node.returns)}"
    text = f"cvrptui.{name}({', '.join(parameters)}){returns}"
    if len(text) > _LINE_LENGTH:
        text = "\n".join([f"cvrptui.{name}(", *(f"    {each}," for each in parameters), f"){returns}"])
    return f"```py\n{text}\n```"


def _parameter_text(parameter: inspect.Parameter, type_text: str) -> str:
    name_with_stars = parameter.replace(annotation=parameter.empty, default=parameter.empty)
    default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
    return f"{name_with_stars}: {type_text}{default}".replace("'", '"')


def _type_text(annotation: ast.expr | None) -> str:
    return ast.unparse(annotation).strip("'") if annotation else "None"


def _describe_class(class_: type[Any]) -> Iterator[str]:
    if "def __init__" in _source(class_):
        yield _signature(class_.__name__, class_.__init__)
    yield inspect.getdoc(class_) or ""
    # A base that has no entry of its own is described as part of this class.
    parts = [class_]
    for base in class_.__bases__:
        if base.__name__ in cvrptui.__all__ or issubclass(base, Exception):
            yield f"It is a subclass of `{base.__name__}`."
        elif base.__module__.startswith("cvrptui."):
            parts.insert(0, base)
    if fields := dict(field for part in parts for field in _fields(part)):
        yield "```py\n" + "\n".join(fields.values()) + "\n```"
    if members := dict(member for part in parts for member in _members(part)):
        yield "\n".join(members.values())


def _fields(class_: type) -> Iterator[tuple[str, str]]:
    """Each public field's name, and a line with its type and the comment beside it."""
    source = _source(class_)
    for field in ast.iter_child_nodes(ast.parse(source).body[0]):
        if isinstance(field, ast.AnnAssign):
            name, kind = ast.unparse(field.target), _type_text(field.annotation)
            comment = "".join(source.splitlines()[field.lineno - 1].partition("  # ")[1:])
            if not name.startswith("_") and not kind.startswith("InitVar"):
                yield name, f"{name}: {kind}{comment}"


def _members(class_: type) -> Iterator[tuple[str, str]]:
    """The name of each public method and property that has a docstring, and a list item for it."""
    for name, member in vars(class_).items():
        if name.startswith("_") or not member.__doc__:
            continue
        meaning = " ".join(member.__doc__.split())
        if inspect.isfunction(member):
            arguments = list(inspect.signature(member).parameters)[1:]
            yield name, f"- `{name}({', '.join(arguments)})`: {meaning}"
        elif isinstance(member, property | cached_property):
            yield name, f"- `{name}`: {meaning}"
