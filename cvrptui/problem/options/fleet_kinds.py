"""The kinds of value that only the options of real fleets have: times, capacities and vehicles."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import time, timedelta
from numbers import Real
from typing import Any

from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.options.kinds import Amount, Count, Kind, MatrixSource, Name, number_or_text
from cvrptui.problem.text import format_amount, quoted
from cvrptui.problem.typed_times import TimeReader, parse_period

DEMAND = "demand"  # among named capacities, it stands for the column of demands under any header

_NAMED_AMOUNT = re.compile(r"\s*(.+?)\s*=\s*([^=,;\s]+)\s*(?:[,;]|$)")


class Duration(Amount):
    """Minutes, or a text such as "1.5h"."""

    def check(self, value: Any, name: str) -> Any:
        if isinstance(value, str | time | timedelta):
            try:
                minutes = TimeReader().time(str(value))
            except ValueError as fault:
                raise InputError(f"{name}: {quoted(str(value))} {fault}.") from None
            value = value if minutes is None else minutes
        return super().check(value, name)


class ServiceTime(Duration):
    """A plain number may be in the unit of the legs, so a time with a unit stays text, such as "10 min"."""

    def check(self, value: Any, name: str) -> Any:
        minutes = super().check(value, name)
        is_plain = isinstance(number_or_text(str(value)), Real)
        return minutes if is_plain else f"{format_amount(minutes)} min"

    def format(self, value: Any) -> list[str]:
        return [value] if isinstance(value, str) else super().format(value)

    def as_rule(self, value: Any) -> Any:
        return TimeReader().time(value) if isinstance(value, str) else value


class Period(Kind):
    """It stays text, such as "08:00-17:00". Python and grids may give its two ends."""

    def check(self, value: Any, name: str) -> str:
        is_pair = isinstance(value, list | tuple) and len(value) == 2
        text = "-".join(map(str, value)) if is_pair else value
        try:
            if isinstance(text, str) and parse_period(text):
                return text.strip()
        except ValueError as fault:
            raise InputError(f"{name}: {quoted(text)} {fault}.") from None
        raise wrong_argument(name, "a period such as 08:00-17:00", value)

    def as_rule(self, value: Any) -> Any:
        return parse_period(value)


class Trips(Count):
    def check(self, value: Any, name: str) -> Any:
        is_unlimited = isinstance(value, str | float) and value in ("unlimited", math.inf)
        return "unlimited" if is_unlimited else super().check(value, name)

    def as_rule(self, value: Any) -> Any:
        return math.inf if value == "unlimited" else value


class Capacities(Amount):
    """One amount, or an amount for each of several columns."""

    repeatable = True

    def check(self, value: Any, name: str) -> Any:
        if not (isinstance(value, Mapping) and value):
            return super().check(value, name)
        return {
            Name().check(header, f"{name}: a header"): Amount().check(amount, f"{name} {header}")
            for header, amount in value.items()
        }

    def parse(self, texts: Sequence[str], name: str) -> Any:
        if not any("=" in text for text in texts):
            return super().parse(texts, name)
        amounts = {}
        for text in texts:
            if "=" in text and _NAMED_AMOUNT.sub("", text):
                raise wrong_argument(name, "a number, or HEADER=AMOUNT such as kg=1200", text)
            for header, amount in _NAMED_AMOUNT.findall(text) or [(DEMAND, text)]:
                if header in amounts:
                    raise InputError(f"{name}: the capacity for {quoted(header)} is given twice. Keep one.")
                amounts[header] = number_or_text(amount)
        return amounts

    def format(self, value: Any) -> list[str]:
        if not isinstance(value, Mapping):
            return super().format(value)
        return [", ".join(f"{header}={Amount().format(amount)[0]}" for header, amount in value.items())]


class VehicleSource(MatrixSource):
    """A table of vehicles, or just their number. Python may pass a list of `VehicleType`."""

    def check(self, value: Any, name: str) -> Any:
        number = number_or_text(value) if isinstance(value, str) else value
        return Count().check(number, name) if isinstance(number, Real) else super().check(value, name)
