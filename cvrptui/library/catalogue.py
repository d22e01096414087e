"""CVRPLIB's instances with their best-known costs, and the conventions behind those costs.

The 10,000 XML instances have a file of their own, which is read only when one of them may be meant.
"""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Protocol, TypeVar, cast

from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance

DATA = Path(__file__).with_name("data")

XML_SET, XML_CUSTOMERS, XML_COUNT = "XML", 100, 10_000
# The sets of instances with time windows, mixed fleets and the other rules of real fleets.
FLEET_SETS = (
    "Solomon",
    "GH200",
    "GH400",
    "GH600",
    "GH800",
    "GH1000",
    "HFVRP",
    "MDVRPTW",
    "MTVRPTWR",
    "PCVRPTW",
    "SDVRPTW",
    "VRPB",
)


class _NamedInSet(Protocol):
    """A catalogue entry, or a row of the list of instances."""

    @property
    def name(self) -> str: ...
    @property
    def set(self) -> str: ...


Member = TypeVar("Member", bound=_NamedInSet)


@dataclass(frozen=True)
class Entry:
    """An instance of the catalogue."""

    name: str
    set: str
    customers: int
    capacity: float
    max_distance: float | None
    service_time: float
    rounding: Rounding
    exact_routes: int | None  # the number of routes that the best-known cost assumes
    bks: float
    optimal: bool  # the best-known cost is proven optimal
    bks_as_of: str  # the date or the source of the cost; empty for an undated listing of CVRPLIB
    cvrplib_id: int | None  # its number in CVRPLIB's download addresses
    fingerprint: str  # see `Instance.fingerprint`

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.exact_routes, exact=self.exact_routes is not None)


@cache
def entries() -> tuple[Entry, ...]:
    """All but the XML instances."""
    with (DATA / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return tuple(map(_parse_entry, csv.DictReader(file)))


@cache
def xml_entries() -> tuple[Entry, ...]:
    return tuple(map(_parse_xml_entry, _xml_rows_by_name().values()))


def asks_for_xml(word: str) -> bool:
    """Only a name or pattern that starts with XML reaches those instances, or they would drown all others."""
    return word.upper().startswith(XML_SET)


def entry_named(name: str) -> Entry | None:
    """The entry of this name, in any letter case."""
    if asks_for_xml(name):
        row = _xml_rows_by_name().get(name.upper())
        return None if row is None else _parse_xml_entry(row)
    return _by_name().get(name.lower())


def select_entries(words: Iterable[str]) -> list[Entry]:
    """As `select_by_name`, in the whole catalogue."""
    picked: dict[Entry, None] = {}
    for word in [words] if isinstance(words, str) else words:
        picked |= dict.fromkeys(select_by_name(word, xml_entries() if asks_for_xml(word) else entries()))
    return list(picked)


def select_by_name(words: Iterable[str], among: Sequence[Member]) -> list[Member]:
    """Those that the words pick out: names, patterns, sets and "all", in any letter case."""
    picked: dict[Member, None] = {}
    for word in [words] if isinstance(words, str) else words:
        key = word.lower().removesuffix(".vrp")
        matches = [
            each
            for each in among
            if key in ("all", each.set.lower(), each.name.lower()) or fnmatchcase(each.name.lower(), key)
        ]
        if not matches:
            valid = [name for each in among for name in (each.set, each.name)]
            raise InputError(f"there is no instance or set {word!r}. {suggestion(word[:200], valid)}")
        picked |= dict.fromkeys(matches)
    return list(picked)


def identify(instance: Instance) -> Entry | None:
    """The entry with this very data. An edited copy has none, whatever it is called.

    Where several entries share the data, the file's name decides, then its NAME, then its conventions.
    """

    def likeness(entry: Entry) -> tuple[bool, ...]:
        return (
            entry.name.lower() in instance.name.lower(),
            entry.name.lower() in instance.stated_name.lower(),
            entry.rounding == instance.rounding,
            entry.exact_routes == instance.vehicles,
        )

    return max(entries_with_same_data(instance), key=likeness, default=None)


def entries_with_same_data(instance: Instance) -> list[Entry]:
    """All entries with the instance's data.

    There may be several, which differ in their conventions alone: M-n200-k16 and M-n200-k17, or E-n51-k5
    and CMT1.
    """
    # The fingerprint does not cover how coordinates become distances, so that is compared here.
    if instance.matrix is None and (instance.metric != "euclidean" or instance.rounding in ("ceil", "trunc")):
        return []
    sized = _by_size().get(instance.customers, [])
    found = [entry for entry in sized if entry.fingerprint == instance.fingerprint]
    if not found and _may_be_xml(instance) and (row := _xml_rows_by_fingerprint().get(instance.fingerprint)):
        return [_parse_xml_entry(row)]
    return found


def _may_be_xml(instance: Instance) -> bool:
    points = instance.coordinates
    return instance.customers == XML_CUSTOMERS and points is not None and points.item(-1).is_integer()


@cache
def _by_size() -> dict[int, list[Entry]]:
    by_size: dict[int, list[Entry]] = {}
    for entry in entries():
        by_size.setdefault(entry.customers, []).append(entry)
    return by_size


@cache
def _by_name() -> dict[str, Entry]:
    return {entry.name.lower(): entry for entry in entries()}


def _parse_entry(row: dict[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        set=row["set"],
        customers=int(row["customers"]),
        capacity=float(row["capacity"]),
        max_distance=float(row["max_distance"]) if row["max_distance"] else None,
        service_time=float(row["service_time"] or 0),
        rounding=cast(Rounding, row["rounding"]),
        exact_routes=int(row["exact_routes"]) if row["exact_routes"] else None,
        bks=float(row["bks"]),
        optimal=row["optimal"] == "yes",
        bks_as_of=row["bks_as_of"],
        cvrplib_id=int(row["cvrplib_id"]) if row["cvrplib_id"] else None,
        fingerprint=row["fingerprint"],
    )


@cache
def _xml_rows_by_name() -> dict[str, list[str]]:
    with (DATA / "catalogue-xml100.csv").open(encoding="utf-8", newline="") as file:
        _header, *rows = csv.reader(file)
    return {row[0]: row for row in rows}


@cache
def _xml_rows_by_fingerprint() -> dict[str, list[str]]:
    return {row[-1]: row for row in _xml_rows_by_name().values()}


def _parse_xml_entry(row: list[str]) -> Entry:
    name, capacity, bks, fingerprint = row
    return Entry(
        name=name,
        set=XML_SET,
        customers=XML_CUSTOMERS,
        capacity=float(capacity),
        max_distance=None,
        service_time=0.0,
        rounding="round",
        exact_routes=None,
        bks=float(bks),
        optimal=True,  # by its authors' table; docs/library.md says where that is in doubt
        bks_as_of="",
        cvrplib_id=None,
        fingerprint=fingerprint,
    )
