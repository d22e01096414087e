"""Times as people type them, in minutes: 90, 90 min, 1.5h, 8:30, 8:30 PM, and periods such as 8:00-12:00.

Each function raises ValueError with the rest of a sentence, such as "is no time ...". Its caller knows where
the text stands.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from cvrptui.problem.conventions import LARGEST_VALUE

_HOUR, _HALF_DAY, _DAY = 60, 720, 1440
_LONGEST_TEXT = 200
_WORKBOOK_DAY_ZERO = date(1899, 12, 31)  # a workbook shows a duration of 26:00 as 1900-01-01 02:00

_NO_RULE = re.compile(r"-*|n/?a|none|any ?(?:time)?|all day|unlimited|no limit|inf")
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?"
_MINUTES_IN = {
    "d|days?,?": _DAY,
    "h|hrs?|hours?|std|stunden?": _HOUR,
    "m|mins?|minut(?:e[ns]?|os|i)|'": 1,
    "s|se[ck]s?|seconds?|sekunden": 1 / 60,
}
_AMOUNT = re.compile(rf"({_NUMBER}) ?({'|'.join(_MINUTES_IN)})(?![a-z])\.? ?")
_CLOCK = re.compile(
    r"(\d{1,4})(?:(:|\.| ?h ?)([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?m?\.?|(uhr|h|o'clock))?"
)
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ t]?")
_CLOCK_SIGN = re.compile(r"\d(?::|h)\d\d|\d ?(?:[ap]\.? ?m\b|uhr|o'clock)|noon")
_FOUR_DIGIT_CLOCK = re.compile(r"(?<![\d.,:])0\d[0-5]\d(?![\d.,:])")
_UNTIL = re.compile(r"(?:before|by|until|till?|to|bis|vor|<=?|≤) ?(.+)")
_FROM = re.compile(r"(?:after|from|between|ab|von|nach|>=?|≥) ?(.+)")
_RANGE_SIGN = re.compile(r" ?(?:-+|~|\.\.+|(?<![a-z])(?:to|until|till|bis|and|a|à)(?= )) ?")
_PAIR = re.compile(r"[\[(]'?([^,']+)'?, ?'?([^,']+)'?[\])]")


class SeveralPeriodsError(ValueError):
    pass


@dataclass(frozen=True)
class TimeReader:
    """Reads the cells of one column, whose other cells and header say what a bare number means."""

    unit: float = 1.0  # the minutes in a plain number
    by_the_clock: bool = False  # other cells are times of day, so 11 and 8.00 are too
    has_four_digit_clock: bool = False  # as 0830 shows
    first_day: date | None = None  # the times of cells with a date count from its midnight

    @classmethod
    def for_times_of_day(
        cls, cells: Iterable[str], unit: float = 1.0, first_day: date | None = None
    ) -> "TimeReader":
        text = " | ".join(map(_tidy, set(cells)))
        days = [day for found in _DATE.finditer(text) if (day := _day(found)) and day.year > 1900]
        text = _DATE.sub("", text)
        four_digits = _FOUR_DIGIT_CLOCK.search(text) is not None
        dotted = unit == _HOUR and re.search(r"\d\.(?:15|30|45)\b", text) is not None
        by_the_clock = four_digits or dotted or _CLOCK_SIGN.search(text) is not None
        return cls(unit, by_the_clock, four_digits, first_day or min(days, default=None))

    def time(self, text: str) -> float | None:
        """A time of day or a duration. None if the text sets no rule."""
        text = _tidy(text)
        if _NO_RULE.fullmatch(text):
            return None
        minutes = self._minutes(text)
        if minutes >= LARGEST_VALUE:
            raise ValueError("is beyond the limit of 2^53 minutes")
        return minutes

    def period(self, text: str) -> tuple[float, float] | None:
        """Its start and its end, which is infinite if it has none. None if the text sets no rule."""
        text = _tidy(text)
        if _NO_RULE.fullmatch(text):
            return None
        first, last = _ends(text)
        start, end = self.time(first) or 0.0, self.time(last)
        if end is None:
            return start, math.inf
        if _half_of_day(last) == "p" and not _half_of_day(first) and 0 < start <= end - _HALF_DAY:
            start += _HALF_DAY  # as in 2-4 pm
        return start, end_of_period(start, end)

    def _minutes(self, text: str) -> float:
        if found := _DATE.match(text):
            return self._with_date(found, text[found.end() :])
        if (clock := _CLOCK.fullmatch(text)) and (minutes := self._on_the_clock(clock)) is not None:
            return minutes
        if not re.fullmatch(_NUMBER, text):
            return _sum_of_amounts(text.removeprefix("pt"))
        number = _number(text)
        if self.by_the_clock and self.unit == 1 and number <= 24:
            if not number.is_integer():
                raise ValueError("is unclear among times of day. Write it as 8:30")
            return number * _HOUR
        return number * self.unit

    def _on_the_clock(self, clock: re.Match[str]) -> float | None:
        digits, sign, minutes, seconds, half, word = clock.groups()
        hours, rest = int(digits), int(minutes or 0) + float(seconds or 0) / 60
        if half:
            if hours > 12 and half == "a":
                raise ValueError("is no time of day")
            return (hours % 12 + 12 * (half == "p")) * _HOUR + rest
        if self.has_four_digit_clock and clock[0].isdecimal() and len(digits) > 2:
            return hours // 100 * _HOUR + hours % 100
        is_named = word not in (None, "h")
        if sign not in (None, ".") or is_named or (sign and self.by_the_clock and hours <= 24):
            return hours * _HOUR + rest
        return None

    def _with_date(self, found: re.Match[str], rest: str) -> float:
        day = _day(found)
        first_day = _WORKBOOK_DAY_ZERO if day and day.year <= 1900 else self.first_day
        if day is None or first_day is None or not (rest or first_day == _WORKBOOK_DAY_ZERO):
            raise ValueError("is a date, but a time such as 8:30 is needed")
        local_time = re.sub(r"(?:z|[+-]\d\d:?\d\d)$", "", rest)
        return (day - first_day).days * _DAY + (self._minutes(local_time) if rest else 0)


def end_of_period(start: float, end: float) -> float:
    """00:00 as an end is the midnight that follows."""
    if end == 0 < start < _DAY:
        return _DAY
    if end < start:
        raise ValueError("ends before it begins. Write 5 in the afternoon as 17:00, and 2 at night as 26:00")
    return end


def parse_period(text: str) -> tuple[float, float] | None:
    """A period that stands by itself, and not in a column."""
    return TimeReader.for_times_of_day([text]).period(text)


def _tidy(text: str) -> str:
    text = re.sub("[–—−‒]", "-", " ".join(text[:_LONGEST_TEXT].lower().split())).replace("：", ":")
    return re.sub(r"\b(?:12 )?noon\b", "12:00", text).replace("midnight", "0:00")


def _ends(text: str) -> tuple[str, str]:
    if found := _PAIR.fullmatch(text.replace("[[", "[").replace("]]", "]")):
        return found[1], found[2]
    if found := _UNTIL.fullmatch(text):
        text = f"-{found[1]}"
    opened = _FROM.fullmatch(text)
    # A date's hyphens part nothing.
    hidden = _DATE.sub(lambda day: day[0].replace("-", "_"), opened[1] if opened else text)
    parts = [part.replace("_", "-") for part in _RANGE_SIGN.split(hidden)]
    if len(re.findall(r"\d[\d:.h]*", _DATE.sub("", text))) > 2 and (
        len(parts) > 2 or re.search("[;/&]|, ", text)
    ):
        raise SeveralPeriodsError("has several periods")
    if len(parts) != 2 and not (opened and len(parts) == 1):
        raise ValueError("is no period such as 08:00-12:00")
    return parts[0], "".join(parts[1:])


def _half_of_day(text: str) -> str | None:
    return clock[5] if (clock := _CLOCK.fullmatch(text)) else None


def _day(found: re.Match[str]) -> date | None:
    with suppress(ValueError):
        return date(*map(int, found.groups()))
    return None


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError("could be read in two ways. Leave out the thousands separator")
    return float(text.replace(",", "."))


def _sum_of_amounts(text: str) -> float:
    """As in "1 h 30 min", and in "0 days 00:10:00", which is how pandas writes a duration."""
    total, position = 0.0, 0
    while found := _AMOUNT.match(text, position):
        size = next(size for words, size in _MINUTES_IN.items() if re.fullmatch(words, found[2]))
        total, position = total + _number(found[1]) * size, found.end()
    if position and (clock := re.fullmatch(r"(\d\d?):(\d\d):(\d\d(?:\.\d+)?)", text[position:])):
        return total + int(clock[1]) * _HOUR + int(clock[2]) + float(clock[3]) / 60
    if not position or position < len(text):
        raise ValueError("is negative" if re.match(r"-\d", text) else "is no time such as 8:30 or 90 min")
    return round(total, 9)
