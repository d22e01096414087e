"""The benchmarks with real fleets, from PyVRP/Instances. They are known by the digests of their files."""

import csv
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import chain
from typing import cast

from cvrptui.formats.decoding import read_text
from cvrptui.formats.reading import parse_instance
from cvrptui.library.catalogue.entry import DATA, Entry, FleetRecord
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Rounding
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance

# Those that are also published in Solomon's text format, with the TYPE that their .vrp files state.
_SOLOMON_TYPES = dict.fromkeys(("Solomon", "GH200", "GH400", "GH600", "GH800"), "CVRPTW") | {
    "GH1000": "VRPTW"
}
FLEET_SETS = (*_SOLOMON_TYPES, "HFVRP", "MDVRPTW", "SDVRPTW", "MTVRPTWR", "PCVRPTW", "VRPB")


@cache
def fleet_entries() -> tuple[Entry, ...]:
    with (DATA / "catalogue-fleets.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    namesakes = Counter(row["name"] for row in rows)
    return tuple(
        Entry(
            name=row["name"] if namesakes[row["name"]] == 1 else f"{row['set']}/{row['name']}",
            set=row["set"],
            customers=int(row["customers"]),
            rounding=cast(Rounding, row["rounding"]),
            bks=float(row["bks"]),
            optimal=row["optimal"] == "yes",
            digest=row["digest"],
            fewest_routes=FleetRecord(int(row["fewest_vehicles"]), float(row["fewest_distance"]))
            if row["fewest_vehicles"]
            else None,
        )
        for row in rows
    )


def fleet_entries_named(name: str) -> list[Entry]:
    """By NAME or SET/NAME, in any letter case."""
    return _by_name().get(name.lower(), [])


def fleet_entry_with_data(instance: Instance, text: str | None = None) -> Entry | None:
    """The entry whose published file states just this instance. `text` is that of a file not yet saved."""
    if instance.time_windows is None and instance.pickups is None and not instance.vehicle_types:
        return None
    sized = {entry.digest: entry for entry in fleet_entries() if entry.customers == instance.customers}
    if not sized:
        return None
    for candidate in chain(_own_text(instance, text), _published_texts(instance, sized.values())):
        entry = sized.get(hashlib.sha256(" ".join(candidate.split()).encode()).hexdigest()[:16])
        # The text may lack a rule that the instance has, as when an option has added one.
        if entry and _identity(instance) == _identity_of_text(candidate):
            return entry
    return None


def _identity(instance: Instance) -> tuple[str, int | None]:
    return instance.fingerprint, instance.vehicles


@lru_cache(maxsize=8)
def _identity_of_text(text: str) -> tuple[str, int | None] | None:
    try:
        return _identity(parse_instance(text.encode(), "published"))
    except InputError:
        return None


def _own_text(instance: Instance, text: str | None) -> Iterator[str]:
    if text is not None:
        yield text
    elif os.path.isfile(instance.source_file):  # noqa: PTH113 (Path's raises without permission)
        with suppress(InputError):
            yield read_text(instance.source_file)


def _published_texts(instance: Instance, among: Iterable[Entry]) -> Iterator[str]:
    """The .vrp file that each of these entries would have with this data, if it is of Solomon's kind."""
    entries = [entry for entry in among if entry.set in _SOLOMON_TYPES]
    if not entries or instance.time_windows is None or instance.coordinates is None:
        return
    rest = "\n".join(
        [
            f"DIMENSION : {len(instance.demands)}",
            f"VEHICLES : {instance.vehicles}",
            f"CAPACITY : {instance.capacity:g}",
            f"SERVICE_TIME : {instance.service.max():g}",
            "EDGE_WEIGHT_TYPE : EUC_2D",
            *_section("NODE_COORD_SECTION", instance.coordinates),
            *_section("DEMAND_SECTION", instance.demands[:, None]),
            *_section("TIME_WINDOW_SECTION", instance.time_windows),
            "DEPOT_SECTION 1 -1 EOF",
        ]
    )
    likely_names = (instance.name.lower(), instance.stated_name.lower())
    for entry in sorted(entries, key=lambda entry: entry.file_stem.lower() not in likely_names):
        yield f"NAME : {entry.file_stem}\nTYPE : {_SOLOMON_TYPES[entry.set]}\n{rest}"


def _section(key: str, rows: FloatArray) -> Iterator[str]:
    yield key
    for number, row in enumerate(rows.tolist(), start=1):
        yield " ".join(f"{value:g}" for value in (number, *row))


@cache
def _by_name() -> dict[str, list[Entry]]:
    by_name: dict[str, list[Entry]] = {}
    for entry in fleet_entries():
        for name in (entry.file_stem, f"{entry.set}/{entry.file_stem}"):
            by_name.setdefault(name.lower(), []).append(entry)
    return by_name
