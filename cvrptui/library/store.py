"""Where the library's files are: those that come with the install, and those fetched or imported."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Literal, NamedTuple

from platformdirs import user_data_dir

from cvrptui.formats.atomic import make_folder, write_atomically
from cvrptui.formats.decoding import read_text
from cvrptui.formats.reading import read_instance
from cvrptui.formats.solution import WrittenSolution, format_solution, read_solution
from cvrptui.formats.stop_names import match_solution
from cvrptui.library.catalogue import (
    DATA,
    FLEET_SETS,
    XML_SET,
    Entry,
    asks_for_xml,
    entries_with_same_data,
    entry_named,
    fleet_entries,
)
from cvrptui.library.reference import catalogue_cost
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_cost


class Outcome(NamedTuple):
    """What became of one instance that was to be fetched or imported."""

    name: str
    status: Literal["added", "present", "skipped", "failed"]
    detail: str = ""


def data_folder() -> Path | None:
    """Where fetched and imported files go. None for a user without a home folder, as in containers."""
    if chosen := os.environ.get("CVRPTUI_DATA"):
        return Path(chosen).absolute()
    try:
        folder = Path(user_data_dir("cvrptui", appauthor=False))
    except (KeyError, RuntimeError, OSError):
        return None
    return folder if folder.is_absolute() else None


def installed() -> dict[str, Path]:
    """The library's instance files by name, without reading them. See also the next two."""
    folder = data_folder()
    return _shipped() | (_instance_files(folder / "instances") if folder else {})


def installed_fleets() -> dict[str, Path]:
    """The benchmarks with real fleets, by their names in the catalogue. Each set has a folder of its own."""
    folder = data_folder()
    stored = {name: _instance_files(folder / "instances" / name) if folder else {} for name in FLEET_SETS}
    paths = ((each, stored[each.set].get(each.file_stem) or _shipped_file(each)) for each in fleet_entries())
    return {entry.name: path for entry, path in paths if path}


def installed_xml() -> dict[str, Path]:
    """The XML instances, which have a folder of their own so that other names are found quickly."""
    # Those that were imported before the catalogue knew them lie among the other files.
    among_others = {name: path for name, path in installed().items() if _is_xml(name)}
    folder = xml_folder()
    return among_others | (_instance_files(folder) if folder else {})


def xml_folder() -> Path | None:
    """None until an XML instance has been fetched or imported."""
    folder = data_folder()
    path = folder / "instances" / XML_SET if folder else None
    return path if path and os.path.isdir(path) else None  # noqa: PTH112 (Path's raises without permission)


def installed_file(entry: Entry) -> Path | None:
    return _stored_file(entry, "vrp") or _shipped_file(entry)


def is_intact(entry: Entry) -> bool:
    """Whether the entry's file is installed and has the catalogue's data."""
    path = installed_file(entry)
    try:
        return path is not None and entry in entries_with_same_data(read_instance(path))
    except InputError:
        return False


def stored_solution(entry: Entry) -> Path | None:
    """None also for a solution that was best known when it was stored, but has since been beaten."""
    path = _stored_file(entry, "sol")
    try:
        cost = read_solution(path).stated_cost if path else None  # `store_solution` wrote the checker's cost
    except InputError:
        return None
    return path if cost is not None and _reaches_bks(entry, cost) else None


def has_outdated_solution(entry: Entry) -> bool:
    return _stored_file(entry, "sol") is not None and stored_solution(entry) is None


def store_instance(name: str, text: str) -> Path:
    """For an instance that is not the catalogue's."""
    path = writable_folder() / f"{name}.vrp"
    write_atomically(path, text)
    return path


def store_entry(entry: Entry, text: str) -> None:
    write_atomically(_new_file(entry, "vrp"), text)


def store_solution(entry: Entry, instance: Instance, written: WrittenSolution) -> str | None:
    """Keep a solution that the checker confirms as best known. Otherwise, return the reason not to."""
    solution = match_solution(instance, written).solution
    verdict = check(Problem(instance, entry.rounding, entry.fleet or Fleet(instance.vehicles)), solution)
    if verdict.violations:
        return verdict.messages[0]
    if not _reaches_bks(entry, verdict.cost):
        return f"it costs {format_cost(verdict.cost)}, and the best known is {format_cost(entry.bks)}"
    write_atomically(_new_file(entry, "sol"), format_solution(solution.by_vehicle(instance), verdict.cost))
    return None


def writable_folder() -> Path:
    folder = data_folder()
    if folder is None:
        raise InputError("there is no home folder to keep instances in. Set CVRPTUI_DATA to a folder.")
    return make_folder(folder / "instances", "Set CVRPTUI_DATA to a folder that you can write in.")


def files_by_lower_name(folder: Path) -> dict[str, Path]:
    """The .vrp files in a folder. Some file systems ignore letter case, so names must differ in more."""
    return {name.lower(): path for name, path in _instance_files(folder).items()}


def unused_name(stem: str, text: str, taken: Mapping[str, Path]) -> str:
    """The first of stem, stem-2, stem-3 and so on that is free, or whose file has this very text.

    `taken` is what `files_by_lower_name` returns.
    """
    name, number = stem, 1
    while path := taken.get(name.lower()):
        with suppress(InputError):
            if read_text(path) == text:
                return path.stem
        number += 1
        name = f"{stem}-{number}"
    return name


def _reaches_bks(entry: Entry, cost: float) -> bool:
    return catalogue_cost(entry).is_hit(cost)


def _is_xml(name: str) -> bool:
    return asks_for_xml(name) and entry_named(name) is not None


def _place(entry: Entry, extension: str) -> Path:
    """Where its file belongs, inside the library's folder."""
    return Path(entry.set if entry.set in (XML_SET, *FLEET_SETS) else "", f"{entry.file_stem}.{extension}")


def _new_file(entry: Entry, extension: str) -> Path:
    path = writable_folder() / _place(entry, extension)
    make_folder(path.parent)
    return path


def _stored_file(entry: Entry, extension: str) -> Path | None:
    folder, place = data_folder(), _place(entry, extension)
    places = [place, Path(place.name)] if entry.set == XML_SET else [place]
    paths = [folder / "instances" / place for place in places] if folder else []
    return next(filter(os.path.isfile, paths), None)  # Path's own test raises without permission


def _shipped_file(entry: Entry) -> Path | None:
    return (_demo_files("CVRPTW", ".txt") if entry.set in FLEET_SETS else _shipped()).get(entry.name)


@cache
def _shipped() -> dict[str, Path]:
    """The plain instances that come with the install: our own one, and those of VRPSolverEasy."""
    return _demo_files("CVRP", ".vrp") | _instance_files(DATA)


@cache
def _demo_files(kind: str, suffix: str) -> dict[str, Path]:
    try:
        package = metadata.distribution("VRPSolverEasy")
    except metadata.PackageNotFoundError:
        return {}
    return _instance_files(Path(str(package.locate_file(f"VRPSolverEasy/demos/data/{kind}"))), suffix)


def _instance_files(folder: Path, suffix: str = ".vrp") -> dict[str, Path]:
    try:
        return {path.stem: path for path in folder.iterdir() if path.suffix == suffix}
    except OSError:
        return {}
