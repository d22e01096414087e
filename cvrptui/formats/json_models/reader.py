"""Telling which tool's input a JSON document is."""

from collections.abc import Callable
from typing import Any

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models.loggibud import is_loggibud, read_loggibud
from cvrptui.formats.json_models.ortools import is_ortools, read_ortools
from cvrptui.formats.json_models.vroom import is_vroom, read_vroom
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted_list

Document = dict[str, Any]

# For each tool, a function that recognises its documents and one that reads them.
_MODELS: list[tuple[Callable[[Document], bool], Callable[[Document, str, ProblemOptions], Draft]]] = [
    (is_vroom, read_vroom),
    (is_loggibud, read_loggibud),
    (is_ortools, read_ortools),
]


def is_json_model(document: Any) -> bool:
    return isinstance(document, dict) and ("routes" in document or any(fits(document) for fits, _ in _MODELS))


def read_json_model(document: Any, source: str, options: ProblemOptions) -> Draft:
    keys = document if isinstance(document, dict) else {}
    for recognises, read in _MODELS:
        if recognises(keys):
            return read(keys, source, options)
    if "routes" in keys:
        raise InputError(f"{source}: this JSON holds routes, so it is a solution, not an instance.")
    raise InputError(
        f"{source}: this JSON is none of the kinds that can be read: OR-Tools' data model, VROOM's input, "
        f"LoggiBUD, GeoJSON points or a list of records. Its keys are {quoted_list(keys) or 'none'}."
    )
