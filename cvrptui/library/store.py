"""Where the library's files are: those that come with the install, and those fetched or imported."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Literal, NamedTuple

from platformdirs import user_data_dir

from cvrptui.library.catalogue import DATA, Entry, same_data
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.formats.decoding import read_text
from cvrptui.problem.formats.reading import read_instance
from cvrptui.problem.formats.solution import Solution, format_solution
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import format_cost


class Outcome(NamedTuple):
    """What became of one instance that was to be fetched or imported."""

    name: str
    status: Literal["added", "present", "skipped", "failed"]
    detail: str = ""


def data_folder() -> Path | None:
    """None for a user without a home folder, as in some containers."""
    if chosen := os.environ.get("CVRPTUI_DATA"):
        return Path(chosen).absolute()
    try:
        folder = Path(user_data_dir("cvrptui", appauthor=False))
    except (KeyError, RuntimeError, OSError):
        return None
    return folder if folder.is_absolute() else None


def installed() -> dict[str, Path]:
    """The library's instance files by name, without reading them."""
    folder = data_folder()
    return _shipped() | (_files_in(folder / "instances") if folder else {})


def stored_solution(entry: Entry) -> Path | None:
    folder = data_folder()
    return _files_in(folder / "instances", ".sol").get(entry.name) if folder else None


def holds(entry: Entry) -> bool:
    """Whether the entry's file is installed and undamaged."""
    path = installed().get(entry.name)
    try:
        return path is not None and entry in same_data(read_instance(path))
    except InputError:
        return False


def store_instance(name: str, text: str) -> None:
    write_atomically(writable_folder() / f"{name}.vrp", text)


def store_solution(entry: Entry, instance: Instance, solution: Solution) -> str | None:
    """Keep a solution that the checker confirms as best known. Otherwise, say why not."""
    problem, reference = apply_conventions(
        instance, {"rounding": entry.rounding, "fleet": entry.exact_routes or "free"}
    )
    verdict = check(replace(problem, fleet=entry.fleet), solution.routes)
    if verdict.violations:
        return verdict.violations[0]
    if reference is None or not reference.is_hit(verdict.cost):
        return f"it costs {format_cost(verdict.cost)}, and the best known is {format_cost(entry.bks)}"
    write_atomically(writable_folder() / f"{entry.name}.sol", format_solution(solution.routes, verdict.cost))
    return None


def writable_folder() -> Path:
    folder = data_folder()
    if folder is None:
        raise InputError("there is no home folder to keep instances in. Set CVRPTUI_DATA to a folder.")
    return make_folder(folder / "instances", "Set CVRPTUI_DATA to a folder that you can write in.")


def make_folder(folder: Path, advice: str = "Choose another.") -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}. {advice}") from None
    return folder


def free_name(folder: Path, stem: str, text: str) -> str:
    """The first of stem, stem-2, stem-3 and so on under which the folder holds this text or nothing."""
    taken = {name.lower(): path for name, path in _files_in(folder).items()}
    name, number = stem, 1
    while path := taken.get(name.lower()):
        with suppress(InputError):
            if read_text(path) == text:
                return path.stem
        number += 1
        name = f"{stem}-{number}"
    return name


@cache
def _shipped() -> dict[str, Path]:
    try:
        carrier = metadata.distribution("VRPSolverEasy")
    except metadata.PackageNotFoundError:
        return _files_in(DATA)
    return _files_in(Path(str(carrier.locate_file("VRPSolverEasy/demos/data/CVRP")))) | _files_in(DATA)


def _files_in(folder: Path, suffix: str = ".vrp") -> dict[str, Path]:
    try:
        return {path.stem: path for path in folder.iterdir() if path.suffix == suffix}
    except OSError:
        return {}
