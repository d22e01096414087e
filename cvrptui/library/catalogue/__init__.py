"""The public benchmarks with their best-known costs: finding them by name, and knowing them by their data."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Protocol, TypeVar

from cvrptui.library.catalogue.cvrplib import (
    XML_COUNT,
    XML_CUSTOMERS,
    XML_SET,
    asks_for_xml,
    cvrplib_entries_with_data,
    cvrplib_entry_named,
    entries,
    xml_entries,
)
from cvrptui.library.catalogue.entry import DATA, Entry
from cvrptui.library.catalogue.fleets import (
    FLEET_SETS,
    fleet_entries,
    fleet_entries_named,
    fleet_entry_with_data,
)
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance

__all__ = [
    "DATA", "FLEET_SETS", "XML_COUNT", "XML_CUSTOMERS", "XML_SET", "Entry", "asks_for_xml",
    "entries", "entries_named", "entries_with_same_data", "entry_named", "fleet_entries",
    "identify", "matching", "refuse_ambiguous", "select_by_name", "select_entries", "xml_entries",
]  # fmt: skip


class _NamedInSet(Protocol):
    """A catalogue entry, or a row of the list of instances."""

    @property
    def name(self) -> str: ...
    @property
    def set(self) -> str: ...


Member = TypeVar("Member", bound=_NamedInSet)


def entries_named(name: str) -> list[Entry]:
    """The entries of this name, in any letter case. Some sets of real fleets share their names."""
    entry = cvrplib_entry_named(name)
    return [entry] if entry else fleet_entries_named(name)


def entry_named(name: str) -> Entry | None:
    """None also if several have the name."""
    found = entries_named(name)
    return found[0] if len(found) == 1 else None


def refuse_ambiguous(name: str) -> None:
    if len(found := entries_named(name)) > 1:
        choices = " or ".join(entry.name for entry in found)
        raise InputError(f"{name} is in {len(found)} sets. Say which you mean: {choices}.")


def select_entries(words: Iterable[str]) -> list[Entry]:
    """As `select_by_name`, in the whole catalogue."""
    picked: dict[Entry, None] = {}
    for word in [words] if isinstance(words, str) else words:
        refuse_ambiguous(word.removesuffix(".vrp"))
        picked |= dict.fromkeys(
            select_by_name(word, xml_entries() if asks_for_xml(word) else entries(), fleet_entries())
        )
    return list(picked)


def select_by_name(
    words: Iterable[str], among: Sequence[Member], otherwise: Sequence[Member] = ()
) -> list[Member]:
    """Those that the words pick out. A word looks in `otherwise` only if it finds nothing in `among`."""
    picked: dict[Member, None] = {}
    for word in [words] if isinstance(words, str) else words:
        matches = matching(word, among) or matching(word, otherwise)
        if not matches:
            valid = [name for each in (*among, *otherwise) for name in (each.set, each.name)]
            raise InputError(f"there is no instance or set {word!r}. {suggestion(word[:200], valid)}")
        picked |= dict.fromkeys(matches)
    return list(picked)


def matching(word: str, among: Iterable[Member]) -> list[Member]:
    """A word is a set, "all", or a name or pattern that may follow SET/. Letter case does not matter."""
    key = word.lower().removesuffix(".vrp")

    def matches(each: Member) -> bool:
        name, group = each.name.lower(), each.set.lower()
        short = name.removeprefix(f"{group}/")
        pattern = key.removeprefix(f"{group}/")
        return key in ("all", group, name) or fnmatchcase(short, pattern)

    return list(filter(matches, among))


def identify(instance: Instance, text: str | None = None) -> Entry | None:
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

    return max(entries_with_same_data(instance, text), key=likeness, default=None)


def entries_with_same_data(instance: Instance, text: str | None = None) -> list[Entry]:
    """All entries with the instance's data. `text` is that of its file, if that is not on the disk.

    There may be several, which differ in their conventions alone: M-n200-k16 and M-n200-k17, or E-n51-k5
    and CMT1.
    """
    # The fingerprint does not cover how coordinates become distances, so that is compared here.
    if instance.matrix is None and (instance.metric != "euclidean" or instance.rounding in ("ceil", "trunc")):
        return []
    entry = fleet_entry_with_data(instance, text)
    return [entry] if entry else cvrplib_entries_with_data(instance)
