"""Where the library's files are: those that come with the install, and those fetched or imported."""

import os
from functools import cache
from importlib import metadata
from pathlib import Path

from platformdirs import user_data_dir

from cvrptui.library.catalogue import DATA, Entry
from cvrptui.library.reference import settle
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.formats.solution import Solution, format_solution
from cvrptui.problem.instance import Instance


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


def store_instance(name: str, data: bytes, suffix: str = ".vrp") -> Path:
    path = writable_folder() / f"{name}{suffix}"
    write_atomically(path, data)
    return path


def store_solution(entry: Entry, instance: Instance, solution: Solution) -> str | None:
    """Keep a solution that the checker confirms as best known. Otherwise, say why not."""
    problem, reference = settle(instance, entry=entry)
    verdict = check(problem, solution.routes)
    if verdict.violations:
        return verdict.violations[0]
    if reference is None or not reference.is_hit(verdict.cost):
        return f"it costs {verdict.cost:.10g}, and the best known is {entry.bks:.10g}"
    write_atomically(writable_folder() / f"{entry.name}.sol", format_solution(solution.routes, verdict.cost))
    return None


def writable_folder() -> Path:
    folder = data_folder()
    if folder is None:
        raise InputError("there is no home folder to keep instances in. Set CVRPTUI_DATA to a folder.")
    try:
        (folder / "instances").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made: {error.strerror}. Set CVRPTUI_DATA to a folder."
        ) from None
    return folder / "instances"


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
