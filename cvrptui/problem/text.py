"""Turning names and numbers into text that is safe to show or to use as a file name."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import filterfalse

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line in which control characters are spelled out, so that they cannot drive a terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def file_stem(text: str) -> str:
    """A short name that every file system takes and that cannot leave its folder."""
    return re.sub(r"[^A-Za-z0-9_.=+-]+", "_", text).strip("._-")[:60] or "unnamed"


def format_cost(cost: float) -> str:
    """Whole costs without decimals, others to the cent, and tiny ones to three digits."""
    if cost == round(cost):
        return f"{cost:.0f}"
    return f"{cost:.2f}" if abs(cost) >= 1 else f"{cost:.3g}"


def format_amount(amount: float) -> str:
    """A demand or load with the digits that it has."""
    return f"{amount:.0f}" if amount == round(amount) else f"{amount:.15g}"


def format_duration(seconds: float) -> str:
    if seconds < 600:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def format_clock(minutes: float) -> str:
    """A time of day such as 08:30, with its seconds if it has any. The next day's hours go on from 24."""
    hours, seconds = divmod(round(minutes * 60), 3600)
    return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def quoted(text: str) -> str:
    """A user's text for a message: in quotation marks, and cut short if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def list_briefly(names: Iterable[str], most: int = 5) -> str:
    """Names for a sentence: "a, b and c", or with more than `most` of them, "a, b and 7 more"."""
    parts = list(names)
    if len(parts) > most:
        parts[most:] = [f"{len(parts) - most} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def quoted_list(texts: Iterable[str]) -> str:
    """Users' texts to choose from, such as the headers of a table."""
    return list_briefly(map(quoted, texts), most=30)


def fold_text(text: str) -> str:
    """The text in small letters and without accents, for comparing names."""
    if text.isascii():
        return text.lower()
    return "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", text))).casefold()
