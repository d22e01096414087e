"""The headers of a customer list that give a stop a rule, such as a time window or a pickup."""

import re
from typing import NamedTuple

from cvrptui.formats.customers.vocabulary import header_key, is_pickup_header

WINDOW_ROLES = ("earliest", "latest", "window")
TIME_ROLES = (*WINDOW_ROLES, "release")

# The patterns are for a header's key. A column with one of these headers can be nothing but a time window.
_SURELY_A_WINDOW = re.compile(
    "timewindow|zeitfenster|^(?:tw|window)(?:start|end|open|close|early|late|from|to|\\d)?$|^readytime$"
    "|^due(?:date|time)$|^time(?:from|to)$|^(?:start|end)time$"
    "|^(?:earliest|latest)|^(?:open|opening|close|closing)(?:time|s)?$"
)
_OF_A_WINDOW = (
    "(?:(?:deliver(?:y|ed)?|service|arrival|visit|liefer)?(?:time)?(?:windows?|slot)?|tw|zeitfenster"
    "|availab(?:le|ility)|open(?:ing)?(?:hours)?)\\d?"
)
_UNIT = "(?:time)?(?:s|sec|seconds|min|mins|minutes|h|hours)?\\d?"
_ROLES = {
    "window": f".*(?:timewindows?|zeitfenster|lieferzeit|offnungszeit(?:en)?){_UNIT}|tw\\d?"
    "|(?:delivery|service|time)?(?:window|slot)s?\\d?|(?:opening|open|business|delivery)(?:hours|times)\\d?"
    "|horarios?|horaires?|ventana(?:horaria)?|janela|creneau|时间窗|時間帯|окно",
    "earliest": f"earliest.*|{_OF_A_WINDOW}(?:start|begin|opens?|opening|early|from|after|von|ab){_UNIT}"
    "|ready(?:time|at|from|by)?|tw(?:a|min)|notbefore|fruhestens",
    "latest": f"latest.*|{_OF_A_WINDOW}(?:end|ende|closes?|closing|late|to|until|by|before|bis){_UNIT}"
    "|.*deadline.*|due(?:date|time|at|by)?|tw(?:l|max)|notafter|spatestens",
    "release": f"released?(?:date|at)?{_UNIT}",
    "prize": "prizes?",
    "needs": "needs?|(?:required)?skills?(?:required|needed)?|requires",
    "vehicle": "(?:required|assigned|fixed)?(?:vehicle|van|truck)(?:name|id|type)?",
}
# These words are just as likely to head a place, a date or a remark.
_NEEDS_CLOCK_TIMES = re.compile(
    "(?:deliver(?:y|ed)?)?(?:from|to|by|von|bis|ab)|start|end|ende|begin|after|before|until|early|late|slot"
    "|ready|due|released?(?:date)?|lieferzeit"
)
_PAIRED = re.compile(
    "(?:pickup|dropoff)(?:lat|lon|lng|x$|y$|address|location|id$|node|stop|from|index)"
    "|^(?:pair|paired|pairing|sibling|precedence)(?:id|with)?$"
)


class RuleGuess(NamedTuple):
    role: str  # empty for a window whose header does not tell which part of it this is
    is_sure: bool = False  # otherwise the column counts only beside an option, such as --speed
    needs_clock_times: bool = False


def guess_rule(header: str) -> RuleGuess | None:
    key = header_key(header)
    if is_pickup_header(header):
        return RuleGuess("pickup", is_sure=True)
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, key)), "")
    if _SURELY_A_WINDOW.search(key):
        return RuleGuess(role, is_sure=True)
    return RuleGuess(role, needs_clock_times=bool(_NEEDS_CLOCK_TIMES.fullmatch(key))) if role else None


def pairs_stops(header: str) -> bool:
    """Whether a column says where a stop's goods are picked up, or which other stop belongs to it."""
    return _PAIRED.search(header_key(header)) is not None


def is_break_header(header: str) -> bool:
    return (
        re.fullmatch("(?:driver|lunch)?breaks?(?:start|end|time|duration)?", header_key(header)) is not None
    )
