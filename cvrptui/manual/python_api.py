"""The reference of what `import cvrptui` offers, from its signatures and docstrings."""

import ast
import inspect
from collections.abc import Iterator
from typing import Any

import cvrptui

_LINE_LENGTH = 88


def describe_api() -> Iterator[str]:
    definitions = {name: _definition(getattr(cvrptui, name)) for name in cvrptui.__all__}
    yield "## Functions"
    for name, node in definitions.items():
        if isinstance(node, ast.FunctionDef):
            yield from [f"### `{name}`", _signature(f"cvrptui.{name}", node), ast.get_docstring(node) or ""]
    yield "## Classes"
    for name, node in definitions.items():
        if isinstance(node, ast.ClassDef):
            yield f"### `{name}`"
            yield from _describe_class(node)


def _definition(offered: Any) -> ast.stmt:
    """The source is read because it keeps the types' short names, which `inspect.signature` spells out."""
    return ast.parse(inspect.getsource(offered)).body[0]


def _signature(name: str, function: ast.FunctionDef) -> str:
    parameters = [each for each in _split_parameters(ast.unparse(function.args)) if each != "self"]
    returns = "" if function.name == "__init__" else f" -> {_type_text(function.returns)}"
    text = f"{name}({', '.join(parameters)}){returns}"
    if len(text) > _LINE_LENGTH:
        text = "\n".join([f"{name}(", *(f"    {each}," for each in parameters), f"){returns}"])
    return f"```py\n{text}\n```"


def _split_parameters(text: str) -> list[str]:
    """Split at the commas that are outside all brackets."""
    parameters: list[str] = []
    for piece in text.split(", "):
        last = parameters[-1] if parameters else ""
        if sum(map(last.count, "([{")) > sum(map(last.count, ")]}")):
            parameters[-1] += f", {piece}"
        else:
            parameters.append(piece)
    return [each.replace("=", " = ", 1).replace("'", '"') for each in parameters]


def _type_text(annotation: ast.expr | None) -> str:
    return ast.unparse(annotation).strip("'") if annotation else "None"


def _describe_class(node: ast.ClassDef) -> Iterator[str]:
    functions = [each for each in node.body if isinstance(each, ast.FunctionDef)]
    for function in functions:
        if function.name == "__init__":
            yield _signature(f"cvrptui.{node.name}", function)
    yield ast.get_docstring(node) or ""
    if bases := [ast.unparse(base) for base in node.bases]:
        yield f"It is a subclass of `{'` and `'.join(bases)}`."
    if fields := list(_fields(node)):
        yield "```py\n" + "\n".join(fields) + "\n```"
    members = [each for each in functions if not each.name.startswith("_") and ast.get_docstring(each)]
    if members:
        yield "\n".join(f"- `{_member_name(each)}`: {_on_one_line(each)}" for each in members)


def _fields(node: ast.ClassDef) -> Iterator[str]:
    """Each public field with its type, and with the comment beside it."""
    lines = inspect.getsource(getattr(cvrptui, node.name)).splitlines()
    for field in node.body:
        if isinstance(field, ast.AnnAssign):
            name, kind = ast.unparse(field.target), _type_text(field.annotation)
            comment = "".join(lines[field.lineno - 1].partition("  # ")[1:])
            if not name.startswith("_") and not kind.startswith("InitVar"):
                yield f"{name}: {kind}{comment}"


def _member_name(function: ast.FunctionDef) -> str:
    if any("property" in ast.unparse(decorator) for decorator in function.decorator_list):
        return function.name
    return f"{function.name}({', '.join(argument.arg for argument in function.args.args[1:])})"


def _on_one_line(function: ast.FunctionDef) -> str:
    return " ".join((ast.get_docstring(function) or "").split())
