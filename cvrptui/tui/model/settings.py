"""Between a method's parameter model and the text of a form's fields."""

import json
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cvrptui.methods.base import Params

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
        return list(map(spell, self.schema.get("enum", ())))

    @property
    def hint(self) -> str:
        limits = [f"{word} {self._kind[key]:g}" for key, word in _BOUNDS.items() if key in self._kind]
        bounds = f" {', '.join(limits).capitalize()}." if limits else ""
        axis = " Commas between values run each." if self._kind.get("type") in ("integer", "number") else ""
        return f"{self.schema.get('description', '')}{bounds}{axis}".strip()

    def parse(self, text: str) -> Any:
        kind = self._kind.get("type")
        if kind == "string" and not self.options and not text.startswith("["):
            return text
        value = parse_value(text)
        return [value] if kind == "array" and not isinstance(value, list) else value

    def spell(self, value: Any) -> str:
        if isinstance(value, list) and (self.options or self._kind.get("type") in ("integer", "number")):
            return ", ".join(map(spell, value))
        return spell(value)

    @property
    def _kind(self) -> dict[str, Any]:
        """Of a setting that may also be left out, the other case."""
        kind: dict[str, Any] = self.schema.get("anyOf", [self.schema])[0]
        return kind


def settings_of(params: type[Params]) -> list[Setting]:
    """The method's own settings come before those that it inherits."""
    schemas = params.model_json_schema().get("properties", {})

    def inherited_from(name: str) -> int:
        return sum(name in getattr(base, "model_fields", ()) for base in params.__mro__)

    return [Setting(name, schemas[name]) for name in sorted(schemas, key=inherited_from)]


def parse_value(text: str) -> Any:
    """As TOML, except that words need no quotes and a list needs no brackets."""
    for source in (text, f"[{text}]"):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {source}")["value"]
    return [word.strip() for word in text.split(",")] if "," in text else text


def spell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False, default=str)
