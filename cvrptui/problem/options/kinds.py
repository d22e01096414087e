"""The kinds of value that an option can have: how each is validated, read from text and written as text."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, ClassVar

from cvrptui.problem.errors import InputError, suggestion, wrong_argument
from cvrptui.problem.text import format_amount

RULE_ROLES = ("earliest", "latest", "window", "release", "pickup", "prize", "needs", "vehicle")
MATRIX_ROLES = ("distance", "time")  # these name a measure of the matrix, and no column of the list
COLUMN_ROLES = ("name", "x", "y", "lat", "lon", "demand", "service", *RULE_ROLES, *MATRIX_ROLES)

_LARGEST_NUMBER = 2**53  # up to here a float holds every whole number
_FLEET_SIZE = re.compile(r"(?:(exactly)|at most)?\s*(\d{1,15})", re.ASCII)


@dataclass(frozen=True)
class Kind(ABC):
    """In each method, `name` is what an error calls the option."""

    metavar: str = ""  # stands for the value in --help
    repeatable: ClassVar[bool] = False

    @abstractmethod
    def check(self, value: Any, name: str) -> Any:
        """The value in its standard form. Raises InputError if it is not of this kind."""

    def parse(self, texts: Sequence[str], name: str) -> Any:
        """The value that was typed, for `check` to judge. Only a repeatable option has several texts."""
        return texts[-1]

    def format(self, value: Any) -> list[str]:
        """The texts from which `parse` gets this value."""
        return [str(value)]

    def as_rule(self, value: Any) -> Any:
        """A value in its standard form, as `Instance` takes it."""
        return value


@dataclass(frozen=True)
class Amount(Kind):
    zero_allowed: bool = False

    def check(self, value: Any, name: str) -> float:
        if _is_number(value) and 0 <= value < _LARGEST_NUMBER and (value or self.zero_allowed):
            return float(value)
        lowest = "0 or more" if self.zero_allowed else "above 0"
        raise wrong_argument(name, f"a number, {lowest} and below 2^53", value)

    def parse(self, texts: Sequence[str], name: str) -> Any:
        return number_or_text(texts[-1])

    def format(self, value: Any) -> list[str]:
        return [repr(value).removesuffix(".0")]


class Count(Kind):
    def check(self, value: Any, name: str) -> int:
        if _is_count(value):
            return int(value)
        raise wrong_argument(name, "a whole number from 1 up", value)

    def parse(self, texts: Sequence[str], name: str) -> Any:
        return number_or_text(texts[-1])


class Switch(Kind):
    def check(self, value: Any, name: str) -> bool:
        value = value.item() if getattr(value, "shape", None) == () else value  # numpy's own booleans
        if isinstance(value, bool):
            return value
        raise wrong_argument(name, "true or false", value)

    def parse(self, texts: Sequence[str], name: str) -> Any:
        return {"true": True, "yes": True, "false": False, "no": False}.get(texts[-1].lower(), texts[-1])

    def format(self, value: Any) -> list[str]:
        return ["true" if value else "false"]

    @staticmethod
    def opposite(flag: str) -> str:
        return flag.replace("--", "--no-", 1)


class Name(Kind):
    def check(self, value: Any, name: str) -> str:
        # A sheet called 2026, or a depot with the id 1, is easily written without quotes.
        if (isinstance(value, str) and value.strip()) or (_is_number(value) and isinstance(value, Integral)):
            return str(value)
        raise wrong_argument(name, "a name", value)


class NameOrPlace(Name):
    """A place becomes text such as "52.5,13.4". The reader takes that as a place unless a row is so named."""

    def check(self, value: Any, name: str) -> str:
        if isinstance(value, str | Integral):
            return super().check(value, name)
        with suppress(TypeError):
            if len(value) == 2 and all(_is_number(part) and abs(part) < _LARGEST_NUMBER for part in value):
                return ",".join(format_amount(float(part)) for part in value)
        raise wrong_argument(name, "a row's name or a pair of coordinates", value)


class MatrixSource(Kind):
    """A file's path. Python may pass the table itself, as an array, nested lists or a frame."""

    def check(self, value: Any, name: str) -> Any:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        if hasattr(value, "__len__") or hasattr(type(value), "collect"):  # a lazy frame has no length
            return value
        raise wrong_argument(name, "a file's path", value)


class Columns(Kind):
    repeatable = True

    def check(self, value: Any, name: str) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise wrong_argument(name, 'a table of roles and headers, such as { demand = "Boxes" }', value)
        return self._headers_by_role(list(value.items()), name)

    def parse(self, texts: Sequence[str], name: str) -> Any:
        for text in texts:
            if "=" not in text:
                raise wrong_argument(name, "ROLE=HEADER, such as demand=Boxes", text)
        return self._headers_by_role([text.split("=", 1) for text in texts], name)

    def format(self, value: Any) -> list[str]:
        return [f"{role}={header}" for role, header in value.items()]

    def _headers_by_role(self, pairs: Sequence[Sequence[Any]], name: str) -> dict[str, str]:
        headers: dict[str, str] = {}
        for given_role, header in pairs:
            role = str(given_role).strip().lower()
            if role not in COLUMN_ROLES:
                raise InputError(
                    f"{name}: there is no role {given_role!r}. The roles are {', '.join(COLUMN_ROLES)}."
                )
            if role in headers:
                raise InputError(f"{name}: the role {role} is given twice. Keep one.")
            headers[role] = Name().check(header, f"{name}: the header of {role}")
        return headers


@dataclass(frozen=True)
class OneOf(Kind):
    choices: tuple[str, ...] = ()

    def check(self, value: Any, name: str) -> str:
        if isinstance(value, str) and value in self.choices:
            return value
        raise InputError(f"{name} cannot be {value!r:.80}. {suggestion(str(value), self.choices)}")


class FleetRule(Kind):
    def check(self, value: Any, name: str) -> str | int:
        if _is_count(value):
            return int(value)
        text = value.strip().lower() if isinstance(value, str) else ""
        if text in ("auto", "free", "fewest"):
            return text
        if (size := _FLEET_SIZE.fullmatch(text)) and int(size[2]):
            return f"exactly {int(size[2])}" if size[1] else int(size[2])
        raise wrong_argument(name, 'auto, free, fewest, "exactly K" or a number of vehicles from 1 up', value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_count(value: Any) -> bool:
    return _is_number(value) and 1 <= value < 2**62 and value == int(value)


def number_or_text(text: str) -> int | float | str:
    """Text that is no number is returned as it is, so that the error can quote it."""
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(text)
    return text
