"""CVRPLIB's instances with their best-known costs, and the conventions behind those costs."""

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


class _NamedInSet(Protocol):
    """A catalogue entry, or a row of the list of instances."""

    @property
    def name(self) -> str: ...
    @property
    def set(self) -> str: ...


Member = TypeVar("Member", bound=_NamedInSet)


@dataclass(frozen=True)
class Entry:
    """A row of data/catalogue.csv."""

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
    with (DATA / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return tuple(map(_parse_entry, csv.DictReader(file)))


def entry_named(name: str) -> Entry | None:
    """The entry of this name, in any letter case."""
    return _by_name().get(name.lower())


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
    return [entry for entry in sized if entry.fingerprint == instance.fingerprint]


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
