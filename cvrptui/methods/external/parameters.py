"""Reads the parameters of a user's Python function from its source, without running or importing it."""

import ast
import json
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from cvrptui.methods.base import NO_DEFAULT, Expression
from cvrptui.methods.external.sources import find_top_module

_GIVEN_BY_POSITION = 3  # the problem, the seconds and the seed
_MOST_IMPORTS_FOLLOWED = 8


def read_parameters(target: str, folder: str) -> dict[str, Any]:
    """The default of each further parameter of "module:function". Empty if no `def` of it is found."""
    module, _, name = target.partition(":")
    with suppress(OSError, SyntaxError, ValueError, ImportError, RecursionError):  # the run will report it
        for _ in range(_MOST_IMPORTS_FOLLOWED):
            spec = _find_module(module, folder)
            if spec is None or not (spec.origin or "").endswith(".py"):
                break
            body = ast.parse(Path(str(spec.origin)).read_bytes()).body
            functions = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
            if name in functions:
                return _defaults(functions[name].args, body)
            imported = {
                alias.asname or alias.name: ("." * node.level + (node.module or ""), alias.name)
                for node in body
                if isinstance(node, ast.ImportFrom)
                for alias in node.names
            }
            if name not in imported:
                break
            relative, name = imported[name]
            module = resolve_name(
                relative, module if spec.submodule_search_locations else module.rpartition(".")[0]
            )
    return {}


def _find_module(module: str, folder: str) -> ModuleSpec | None:
    spec = find_top_module(module, folder)
    for inner in module.split(".")[1:]:
        spec = spec and PathFinder.find_spec(inner, list(spec.submodule_search_locations or []))
    return spec


def _defaults(arguments: ast.arguments, module: list[ast.stmt]) -> dict[str, Any]:
    constants = {
        target.id: node.value
        for node in module
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }
    positional = [*arguments.posonlyargs, *arguments.args]
    padded = [*[None] * (len(positional) - len(arguments.defaults)), *arguments.defaults]
    pairs = list(zip(positional, padded, strict=True))[_GIVEN_BY_POSITION:]
    pairs += zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    return {each.arg: _evaluate(default, constants) if default else NO_DEFAULT for each, default in pairs}


def _evaluate(default: ast.expr, constants: dict[str, ast.expr]) -> Any:
    """As JSON would give it back, or else as it is written."""
    literal = constants.get(default.id, default) if isinstance(default, ast.Name) else default
    try:
        return json.loads(json.dumps(ast.literal_eval(literal), allow_nan=False))
    except (ValueError, TypeError):
        return Expression(ast.unparse(default))
