"""Which column to suggest as the demand, when no header is recognised as one."""

import re
import shlex
from itertools import islice

from cvrptui.formats.customers.header import Header
from cvrptui.formats.customers.vocabulary import guess_role
from cvrptui.formats.numbers import is_number
from cvrptui.formats.units import measure_named
from cvrptui.problem.options import ProblemOptions, gives_legs
from cvrptui.problem.text import fold_text

_AMOUNT = re.compile(
    "weight|gewicht|poids|peso|load|volum|quantit|qty|menge|anzahl|pallet|palette|crate|kiste|carton|box"
    r"|parcel|packag|paket|colis|piece|case|item|unit|lit(?:er|re)|\b(?:kgs?|lbs?|tons?|tonnes?|m3|cbm|pcs)\b"
)
_NO_AMOUNT = re.compile(
    r"id\b|\b(?:no|nr|num|ref|key|cp|cap|cep|pin|tel|fax|sku|ean|row|seq)\b|numm?er|number\b(?! of)|code"
    "|index|post|zip|plz|phone|telefon|mobil|date|datum|year|jahr|week|day|zone|route|floor|house|priorit"
    "|pri[cz]e|preis|account|invoice|sequence|unnamed|#"
)


def demand_example(header: Header, options: ProblemOptions) -> str:
    """A column of numbers that is named like an amount, or else one that looks like no id or postcode."""
    below = [row for row in islice(header.table.rows(), 60) if row.line > header.row.line]
    named, others = [], []
    for column, title in enumerate(header.row.cells[:200]):
        cells = [row.cell(column) for row in below if row.cell(column)]
        words = fold_text(re.sub("(?<=[a-z])(?=[A-Z])|_", " ", title[:100]))
        if not title or not cells or not all(map(is_number, cells)) or column in header.columns.values():
            continue
        if _NO_AMOUNT.search(words) or guess_role(title) or measure_named(title).kind:
            continue
        if _AMOUNT.search(words):
            named.append(title)
        elif (header.has_places() or gives_legs(options)) and not _look_like_codes(cells):
            others.append(title)
    return next((shlex.quote(title[:60]) for title in named + others), "HEADER")


def _look_like_codes(cells: list[str]) -> bool:
    """Codes are long and equally long, or start with 0, or count the rows."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return any(len(cell) >= 20 or cell.startswith(("-", "+")) for cell in cells)
    first = int(cells[0])
    counts_rows = len(cells) > 2 and list(map(int, cells)) == list(range(first, first + len(cells)))
    return counts_rows or min(map(len, cells)) >= 4 or any(re.match(r"0\d", cell) for cell in cells)
