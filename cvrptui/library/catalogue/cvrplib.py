"""CVRPLIB's instances with their best-known costs, and the conventions behind those costs.

The 10,000 XML instances have a file of their own, which is read only when one of them may be meant.
"""

import csv
from functools import cache
from typing import cast

from cvrptui.library.catalogue.entry import DATA, Entry
from cvrptui.problem.conventions import Rounding
from cvrptui.problem.instance import Instance

XML_SET, XML_CUSTOMERS, XML_COUNT = "XML", 100, 10_000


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


def cvrplib_entry_named(name: str) -> Entry | None:
    """The entry of this name, in any letter case."""
    if asks_for_xml(name):
        row = _xml_rows_by_name().get(name.upper())
        return None if row is None else _parse_xml_entry(row)
    return _by_name().get(name.lower())


def cvrplib_entries_with_data(instance: Instance) -> list[Entry]:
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
        rounding="round",
        bks=float(bks),
        optimal=True,  # by its authors' table; docs/library.md says where that is in doubt
        fingerprint=fingerprint,
    )
