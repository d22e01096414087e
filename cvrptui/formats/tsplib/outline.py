"""Cutting a TSPLIB file into its keywords and sections, and refusing those of other problems."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from cvrptui.formats.numbers import parse_number
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

# Each has a section too, with a row for each vehicle.
VEHICLE_AMOUNTS = (
    "CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION", "VEHICLES_MAX_STOPS", "VEHICLES_MAX_RELOADS",
)  # fmt: skip
# These are only sections, whose rows list nodes.
VEHICLE_NODES = ("VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS")
_SETTINGS = {
    "TYPE", "DIMENSION", "DISTANCE", "SERVICE_TIME", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT",
    *VEHICLE_AMOUNTS,
}  # fmt: skip
_DESCRIPTIONS = {"NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "EDGE_DATA_FORMAT"}
_SECTIONS = {
    "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION",
    "SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION", "RELEASE_TIME_SECTION", "BACKHAUL_SECTION",
    "PRIZE_SECTION", *(f"{key}_SECTION" for key in (*VEHICLE_AMOUNTS, *VEHICLE_NODES)),
}  # fmt: skip
_KNOWN = _SETTINGS | _DESCRIPTIONS | _SECTIONS | {"EOF"}
_ALIASES = {
    "VEHICLE_CAPACITY": "CAPACITY",
    "MAX_VEHICLES": "VEHICLES",
    "NUM_VEHICLES": "VEHICLES",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
}
# Problems that are not supported, by a pattern that their keywords or their TYPE contain.
_OTHER_PROBLEMS = {
    "PICKUP_AND_DELIVERY|PDP": "paired pickups and deliveries",
    "BREAK": "drivers' breaks",
    "MUTUALLY_EXCLUSIVE|^GVRP": "groups of which one customer is served",
    "FIXED_EDGES|EDGE_DATA_SECTION": "fixed edges and edge lists",
    "^A?TSP": "travelling salesman problems",
}
_SOUNDS_LIKE_A_CONSTRAINT = re.compile(
    "_SECTION|CAPACIT|DISTANCE|DURATION|LENGTH|VEHICLE|TRUCK|SALESMEN|DEPOT|SERVICE|DEMAND|SCALE"
    "|TIME_WINDOW|TW$|READY_TIME|DUE_|RELEASE|PICKUP|BACKHAUL|PRIZE"
)
# Possessive repeats (*+) keep matching linear. They are used on single characters only, since Python
# before 3.11.5 matches possessive groups wrongly.
_WORD_LINE = re.compile(r"^[ \t]*+([A-Za-z]\w*+(?: [A-Za-z]++){0,3})[ \t]*+([:=]?)(.*)", re.MULTILINE)
_COMMENT_LINE = re.compile(r"^[ \t]*+(?:#|//).*", re.MULTILINE)
_FILLED_LINE = re.compile(r"\S.*")
_MOST_KEYWORDS = 1000


class Part(NamedTuple):
    """A keyword with its value, or a section with its body, which starts on the keyword's line."""

    key: str
    line: int
    text: str

    def rows(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        line, position = self.line, 0
        for found in _FILLED_LINE.finditer(self.text):
            line += self.text.count("\n", position, found.start())
            position = found.end()
            yield line, found[0]


@dataclass
class Outline:
    """A file's parts, by their keywords."""

    source: str
    parts: dict[str, Part] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def place(self, key: str) -> str:
        """Where the keyword stands, or else its section."""
        part = self.parts.get(key) or self.parts.get(f"{key}_SECTION")
        return f"{self.source}:{part.line}" if part else self.source

    def amount(self, key: str, *, zero_allowed: bool = False) -> float | None:
        if key not in self.parts:
            return None
        value = parse_number(self.parts[key].text, f"{self.place(key)}: {key}")
        if value < 0 or (value == 0 and not zero_allowed):
            raise InputError(f"{self.place(key)}: {key} must be above 0, not {value:g}.")
        return value

    def count(self, key: str) -> int | None:
        value = self.amount(key)
        if value is not None and not value.is_integer():
            raise InputError(f"{self.place(key)}: {key} must be a whole number, not {value:g}.")
        return None if value is None else int(value)

    def word(self, key: str) -> str | None:
        """A keyword's value in capitals with underscores, so that "euc 2d" is EUC_2D."""
        if key not in self.parts:
            return None
        return re.sub(r"[ \t-]+", "_", self.parts[key].text.partition("(")[0].strip()).upper()


def is_tsplib(text: str) -> bool:
    keyword = r"(?:\w++(?<=_SECTION)|(?:DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*+[:=])"
    return re.search(rf"^[ \t]*+{keyword}", text[:200_000], re.MULTILINE | re.IGNORECASE) is not None


def unsupported_problem(word: str) -> str | None:
    return next((what for pattern, what in _OTHER_PROBLEMS.items() if re.search(pattern, word)), None)


def read_outline(text: str, source: str) -> Outline:
    result = Outline(source)
    for count, part in enumerate(
        _parts(_COMMENT_LINE.sub("", text) if "#" in text or "//" in text else text)
    ):
        if count > _MOST_KEYWORDS:
            raise InputError(f"{source}:{part.line}: more than {_MOST_KEYWORDS} keywords. Is this TSPLIB?")
        if part.key == "EOF":
            if part.text.strip():
                result.warnings.append(f"{source}:{part.line}: the text after EOF is ignored.")
        elif part.key in _SECTIONS:
            _add(result, part)
        elif part.key in _SETTINGS:
            _add(result, _setting(part, source))
        elif part.key in _DESCRIPTIONS:
            result.parts.setdefault(part.key, part)
        else:
            _handle_unknown_keyword(result, part)
    return result


def _parts(text: str) -> Iterator[Part]:
    """Each keyword with all text up to the next."""
    key, line, start = "", 1, 0
    for found in _WORD_LINE.finditer(text):
        keyword = _keyword(found)
        if keyword is None:
            continue
        if key:
            yield Part(key, line, text[start : found.start()])
        line += text.count("\n", start, found.start())
        key, start = keyword
        if key == "EOF":
            break
    if key:
        yield Part(key, line, text[start:])


def _keyword(found: re.Match[str]) -> tuple[str, int] | None:
    """A line's keyword and where its value starts. None for a row that has a word for its id."""
    key = found[1].upper().replace(" ", "_")
    key = _ALIASES.get(key, key)
    first = found[1].partition(" ")[0].upper()
    if key not in _KNOWN and first in _KNOWN and not found[2]:
        return first, found.start(1) + len(first)
    return (key, found.start(3)) if key in _KNOWN or key.endswith("_SECTION") or found[2] else None


def _setting(part: Part, source: str) -> Part:
    """The part with just its value as text. Further lines below a keyword are refused."""
    rows = part.rows()
    _, value = next(rows, (0, ""))
    for line, stray in rows:
        raise InputError(f"{source}:{line}: {quoted(stray)} is neither a keyword nor inside a section.")
    return part._replace(text=value.partition("#")[0].strip().strip("\"'“”"))


def _add(result: Outline, part: Part) -> None:
    earlier = result.parts.setdefault(part.key, part)
    if earlier.text != part.text:
        raise InputError(
            f"{result.source}:{part.line}: {part.key} is given twice, here and on line {earlier.line}. "
            "Keep one."
        )


def _handle_unknown_keyword(result: Outline, part: Part) -> None:
    """An unknown keyword is ignored, with a warning, only if it cannot be a constraint."""
    place, key = f"{result.source}:{part.line}", part.key[:60]
    if problem := unsupported_problem(key):
        raise InputError(f"{place}: {problem} are not supported ({key}).")
    # The keywords for vehicles are so alike that the nearest would often be another rule.
    common = [known for known in _SETTINGS | _SECTIONS if not known.startswith("VEHICLES_")]
    if nearest := get_close_matches(key, common, n=1, cutoff=0.8):
        raise InputError(f"{place}: unknown keyword {key}. Did you mean {nearest[0]}?")
    if _SOUNDS_LIKE_A_CONSTRAINT.search(key):
        raise InputError(f"{place}: {key} is not supported. Remove it if the routes need not obey it.")
    _setting(part, result.source)
    result.warnings.append(f"{place}: the unknown keyword {key} is ignored.")
