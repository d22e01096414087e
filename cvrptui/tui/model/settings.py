"""Converts between a method's settings and the text in the fields of a form."""

import json
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cvrptui.experiment.plan.solvers import SolverTable
from cvrptui.methods.base import NO_DEFAULT, Expression, Params

_OWN_SETTING = "A setting of your solver's own."
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


@dataclass(frozen=True)
class Setting:
    name: str
    schema: dict[str, Any]  # JSON Schema

    @property
    def default(self) -> Any:
        return self.schema.get("default")

    @property
    def options(self) -> list[str]:
        if self.schema.get("type") == "boolean":
            return ["false", "true"]
        return list(map(format_value, self.schema.get("enum", ())))

    @property
    def hint(self) -> str:
        limits = [
            f"{word} {self._value_schema[key]:g}"
            for key, word in _BOUNDS.items()
            if key in self._value_schema
        ]
        bounds = f" {', '.join(limits).capitalize()}." if limits else ""
        axis = (
            " Commas between values run each."
            if self._value_schema.get("type") in ("integer", "number")
            else ""
        )
        return f"{self.schema.get('description', '')}{bounds}{axis}".strip()

    def parse(self, text: str) -> Any:
        if text == self.default:  # such as "10", which would otherwise become a number
            return text
        kind = self._value_schema.get("type")
        if kind == "string" and not self.options and not text.startswith("["):
            return text
        value = parse_value(text)
        return [value] if kind == "array" and not isinstance(value, list) else value

    def format_value(self, value: Any) -> str:
        if isinstance(value, list) and (
            self.options or self._value_schema.get("type") in ("integer", "number")
        ):
            return ", ".join(map(format_value, value))
        return format_value(value)

    @property
    def _value_schema(self) -> dict[str, Any]:
        """The schema of the value itself, without the None that an optional setting also allows."""
        kind: dict[str, Any] = self.schema.get("anyOf", [self.schema])[0]
        return kind


def list_settings(table: SolverTable) -> list[Setting]:
    """Those of a user's own solver come first, and those that a method inherits come last."""
    params: type[Params] = table.method.params
    schemas = params.model_json_schema().get("properties", {})

    def inheritance_depth(name: str) -> int:
        return sum(name in getattr(base, "model_fields", ()) for base in params.__mro__)

    own = [Setting(name, _guess_schema(default)) for name, default in table.own_settings.items()]
    return own + [Setting(name, schemas[name]) for name in sorted(schemas, key=inheritance_depth)]


def _guess_schema(default: Any) -> dict[str, Any]:
    """Only its default tells the type of a user's setting. A "number" is read as any value, or as a sweep."""
    schema = {"type": "boolean" if isinstance(default, bool) else "number", "description": _OWN_SETTING}
    if isinstance(default, Expression | list | dict):  # typed into a field, it would mean something else
        return {"description": f"{_OWN_SETTING} By default it is {format_value(default)}."}
    return schema if default is NO_DEFAULT else schema | {"default": default}


def parse_value(text: str) -> Any:
    """Read text as a TOML value, except that words need no quotes and a list needs no brackets."""
    for source in (text, f"[{text}]"):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {source}")["value"]
    return [word.strip() for word in text.split(",")] if "," in text else text


def format_value(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False, default=str)
