"""Finding a customer list's header row, and what each of its columns holds."""

import re
import unicodedata
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.numbers import quoted
from cvrptui.problem.formats.tables.cells import DELIMITERS, Row, rows

# For each role, its spellings in ranks: a "demand" column wins over a "weight" column beside it.
_SPELLINGS = {
    "x": ["x xcoord xcoordinate coordx coordinatex xpos posx xposition positionx xkoordinate easting east"],
    "y": ["y ycoord ycoordinate coordy coordinatey ypos posy yposition positiony ykoordinate northing north"],
    "latitude": ["lat latitude latitud latitudine breite breitengrad breedtegraad enlem"],
    "longitude": [
        "lon lng long longitude longitud longitudine lange langengrad laengengrad lengtegraad boylam"
    ],
    "demand": [
        "demand demands demande demanda domanda bedarf nachfrage vraag talep",
        "quantity qty q dem load amount menge quantite cantidad quantidade quantita miktar ordersize "
        "weight gewicht poids peso kg volume volumen pallets paletten units parcels packages boxes",
        "orders delivery deliveries",
    ],
    "name": [
        "name nom nombre nome naam label",
        "customer client kunde kundenname cliente klant musteri company store shop",
        "location site stop place ort title",
        "address adresse description city",
    ],
    "id": ["id", "no nr num number # custno custid node code kundennummer kundennr", "index idx"],
    "depot": ["depot isdepot depotflag"],
    "type": ["type typ tipo kind role category"],
}
_ROLES = {
    spelling: (role, rank)
    for role, ranks in _SPELLINGS.items()
    for rank, spellings in enumerate(ranks)
    for spelling in spellings.split()
}
_OWNERS = re.compile(
    "^(?:customer|client|cust|node|location|loc|stop|site|store|order|delivery|total|gps|geo)"
)
_UNMISTAKABLE = re.compile("latitude|longitude|demand")  # wherever in a title they stand
_UNITS = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|[ _](?:in[ _])?(?:kgs?|t|tons|lbs?|l|m3|km|m|deg|degrees|dd|units)$"
)
_TIME_WINDOW = re.compile(
    "timewindow|zeitfenster|^(?:tw|window)(?:start|end|open|close|early|late|from|to|\\d)?$|^readytime$"
    "|^due(?:date|time)$|^time(?:from|to)$|^(?:start|end)time$"
    "|^(?:earliest|latest)|^(?:open|opening|close|closing)(?:time|s)?$"
)
_PICKUP = re.compile("^(?:pickup|backhaul)s?(?:demand|quantity|qty|amount)?$")
_TITLE_ROWS = 50


class Header(NamedTuple):
    row: Row
    delimiter: str
    columns: dict[str, int]  # by role


def simplified(text: str) -> str:
    """Small letters without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def find_header(text: str, source: str) -> Header | None:
    """The row near the top that names the most roles, under whichever delimiter."""
    best, most = None, 1
    for delimiter in DELIMITERS:
        with suppress(InputError):  # a wrong delimiter can make nonsense of quotes
            for row in islice(rows(text[:200_000], delimiter, source), _TITLE_ROWS):
                roles = {found[0] for found in map(_role, row.cells) if found}
                if len(roles) > most and roles - {"name", "id", "depot", "type"}:
                    best, most = (row, delimiter), len(roles)
        if best and delimiter == DELIMITERS[-2] and most > 2:
            break  # spaces are a last resort, since a title is made of words too
    if best is None:
        return None
    row, delimiter = best
    return Header(row, delimiter, _columns(row, source))


def unsupported_columns(header: Header) -> dict[int, str]:
    """The columns that, if filled in, make this another problem."""
    kinds = {_TIME_WINDOW: "time windows", _PICKUP: "pickups"}
    titles = enumerate(map(_key, header.row.cells))
    return {column: what for column, key in titles for pattern, what in kinds.items() if pattern.search(key)}


def _key(title: str) -> str:
    return re.sub("[^a-z0-9]", "", _UNITS.sub("", simplified(title[:100]))) or title


def _role(title: str) -> tuple[str, float] | None:
    key = _key(title)
    if _PICKUP.search(key):
        return None
    if key in _ROLES:
        return _ROLES[key]
    inside = _UNMISTAKABLE.search(key)
    role, rank = _ROLES.get(inside[0] if inside else _OWNERS.sub("", key), ("", 0))
    return (role, rank + 0.5) if role else None


def _columns(row: Row, source: str) -> dict[str, int]:
    found = sorted((role[1], column, role[0]) for column, role in enumerate(map(_role, row.cells)) if role)
    best: dict[str, tuple[float, int]] = {}
    for rank, column, role in found:
        best_rank, first = best.setdefault(role, (rank, column))
        if first != column and rank == best_rank and role not in ("name", "id", "type"):
            raise InputError(
                f"{source}:{row.line}: both {quoted(row.cells[first])} and {quoted(row.cells[column])} "
                f"could be the {role}. Call one of them {role!r} and the other something else."
            )
    return {role: column for role, (_, column) in best.items()}
