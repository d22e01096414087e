"""Reading TOML, and turning pydantic's findings into errors that say what to do."""

import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from cvrptui.formats.decoding import read_text
from cvrptui.problem.errors import InputError, suggestion

M = TypeVar("M", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None


def refuse_unknown_keys(data: Iterable[str], valid: Collection[str], where: str) -> None:
    for key in data:
        if key not in valid:
            raise InputError(f"{where}: unknown key {key!r}. {suggestion(key, valid)}")


def validate(model: type[M], data: Mapping[str, Any], where: str, also_valid: Iterable[str] = ()) -> M:
    """Make a model of a table's data, or raise InputError.

    `also_valid` names keys that the caller took out of `data`, to offer in place of a mistyped one.
    """
    if model.model_config.get("extra") == "forbid":
        refuse_unknown_keys(data, [*model.model_fields, *also_valid], where)
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{where}: {_explain(error)}") from None


def _explain(error: ValidationError) -> str:
    """A sentence on the first key that pydantic found fault with."""
    findings = error.errors()
    first = findings[0]
    message = first["msg"].removeprefix("Value error, ").rstrip(".")
    if not first["loc"]:
        return f"{message}."
    key = first["loc"][0]
    if first["type"] == "missing":
        return f"{key} is missing."
    # A setting that takes several types has a finding for each.
    findings = [finding for finding in findings if finding["loc"][:1] == (key,)]
    choices = [
        choice
        for finding in findings
        if finding["type"] == "literal_error"
        for choice in finding["ctx"]["expected"].split("'")[1::2]
    ]
    if choices and isinstance(first["input"], str):
        return f"{key} cannot be {first['input']!r}. {suggestion(first['input'], choices)}"
    wanted = [
        finding["msg"].removeprefix("Value error, ").removeprefix("Input should be ") for finding in findings
    ]
    if first["msg"].startswith("Input should be "):
        return f"{key} must be {', or '.join(dict.fromkeys(wanted))}, not {first['input']!r:.80}."
    return f"{key} = {first['input']!r:.80}: {message}."
