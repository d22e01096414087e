"""The values that a tuning may give a setting: a range of numbers, or a list of choices."""

import json
import math
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, model_validator

from cvrptui.experiment.plan.grid import TomlTable
from cvrptui.experiment.plan.solvers import SolverTable
from cvrptui.experiment.plan.validation import refuse_unknown_keys, validate

_DIGITS = 4  # no tuning can tell more, and a paper has to print them

Settings = dict[str, Any]


class SettingRange(TomlTable):
    """Such as `{ from = 1, to = 50, log = true }`. If both ends are ints, so are the values."""

    low: int | float = Field(alias="from")
    high: int | float = Field(alias="to")
    log: bool = False

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.low >= self.high:
            raise ValueError("from must be less than to")
        if self.log and self.low <= 0:
            raise ValueError("with log = true, from must be above 0")
        return self

    @property
    def is_whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    @property
    def examples(self) -> list[Any]:
        """Its middle, and then its ends."""
        middle = math.sqrt(self.low * self.high) if self.log else (self.low + self.high) / 2
        return [self.tidy(middle), self.low, self.high]

    def tidy(self, value: float) -> float:
        if self.is_whole:
            return round(value)
        decimals = _DIGITS - 1 - math.floor(math.log10(value if self.log else self.high - self.low))
        return min(max(round(value, decimals), self.low), self.high)

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int if self.is_whole else int | float) and self.low <= value <= self.high

    def __str__(self) -> str:
        return f"{self.low} to {self.high}" + (", log" if self.log else "")


@dataclass(frozen=True)
class SettingChoices:
    examples: list[Any]  # all of them

    def __contains__(self, value: object) -> bool:
        return value in self.examples

    def __str__(self) -> str:
        return ", ".join(map(format_value, self.examples))


Space = dict[str, SettingRange | SettingChoices]  # by the setting's name


def find_space(table: SolverTable, defaults: Settings) -> Space:
    """The settings of a solver's table that are a range, or list several values."""
    space: Space = {}
    for key, values in table.axes().items():
        if len(values) > 1:
            space[key] = SettingChoices(values)
        elif isinstance(values[0], dict) and not {"from", "to"}.isdisjoint(values[0]):
            takes_decimals = isinstance(defaults.get(key), float) or _is_declared_decimal(table, key)
            space[key] = _parse_range(values[0], takes_decimals, f"{table.where}: {key}")
    return space


def format_value(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _parse_range(data: dict[str, Any], takes_decimals: bool, where: str) -> SettingRange:
    """`{ from = 0, to = 1 }` for a probability means every number between, and not just the two."""
    refuse_unknown_keys(data, ("from", "to", "log"), where)
    ends = {
        key: float(end) for key, end in data.items() if takes_decimals and type(end) is int and key != "log"
    }
    return validate(SettingRange, data | ends, where, also_valid=data)


def _is_declared_decimal(table: SolverTable, key: str) -> bool:
    schema = table.method.params.model_json_schema()["properties"].get(key, {})
    return any(option.get("type") == "number" for option in schema.get("anyOf", [schema]))
