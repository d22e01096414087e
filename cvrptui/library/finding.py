"""From the names, paths and patterns that users type to instance files."""

import glob
import os
import re
import shlex
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePath

from cvrptui.library.catalogue import Entry, entries, entry_named, identify
from cvrptui.library.store import installed, stored_solution
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.formats.data_sets.selection import split_selection
from cvrptui.problem.formats.reading import (
    INSTANCE_SUFFIXES,
    TEXT_SUFFIXES,
    count_customers,
    instance_name,
    may_hold_instance,
    read_instance,
)

WORKSPACE_SET, IMPORTED_SET = "workspace", "imported"
_MATRICES = "matrices"  # the folder in instances/ for tables of distances, which are not instances
_LARGEST_LISTED_BYTES = 4_000_000  # a larger file is not read just to list it
# Nor are workbooks and parquet files, whose readers are slow to import.
_SLOW_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


class NotInstalledError(InputError):
    """The catalogue knows the instance, but its file is not on this machine."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name
        self.command = f"cvrptui instances fetch {shlex.quote(name)}"

    def __str__(self) -> str:
        return f"{self.name} is not installed. Get it with: {self.command}"


@dataclass(frozen=True)
class Listing:
    """A row of the list of instances."""

    name: str  # what `locate` takes
    set: str  # a catalogue set, "workspace" or "imported"
    customers: int | None  # None for a file that cannot be read, or would be slow to read
    bks: float | None
    path: Path | None  # None if it is not installed
    capacity: float | None = None  # None for a customer list, which needs one given
    optimal: bool = False
    rounding: Rounding | None = None  # what "auto" means for it
    fleet: str | None = None


def locate(name_or_path: str | os.PathLike[str], workspace: Path, base: Path | None = None) -> Path:
    """The file for a path (relative to `base`), a name in the workspace's instances/, or a library name.

    A selection from a data set, as in set.pkl#17, stays at the end of the path.
    """
    wanted = os.fspath(name_or_path)
    direct = _relative_to(base, wanted)
    for path in (direct, workspace / "instances" / wanted, workspace / wanted):
        if _is_file(path):
            return path
    known = _named_files(workspace)
    stem = re.sub(r"\.vrp$", "", wanted, flags=re.IGNORECASE)
    for name in (wanted, stem):
        if found := known.get(name) or {key.lower(): path for key, path in known.items()}.get(name.lower()):
            return found
    file, selection = split_selection(wanted)
    if selection:
        return Path(f"{locate(file, workspace, base)}#{selection}")
    if entry := entry_named(stem):
        raise NotInstalledError(entry.name)
    raise _not_found_error(wanted, direct, [*known, *(entry.name for entry in entries())])


def expand(pattern: str, workspace: Path, base: Path | None = None) -> list[str]:
    """The instances that a name, path or pattern stands for, each as a name or path that `locate` takes."""
    if not re.search(r"[*?\[]", pattern) or _is_file(_relative_to(base, pattern)):
        return [_canonical_name(pattern, workspace, base)]
    files = _named_files(workspace)
    known = list(dict.fromkeys([*(entry.name for entry in entries()), *files]))
    names = [name for name in known if "/" not in pattern and fnmatchcase(name.lower(), pattern.lower())]
    paths = _matching_paths(pattern, base)
    # A file in `base` whose name is also matched counts once.
    stems = {instance_name(path).lower() for path in paths}
    matches = {path: _relative_to(base, path) for path in paths}
    # A catalogue instance that is not installed has no file yet, and will be a .vrp file.
    matches |= {name: files.get(name, Path(f"{name}.vrp")) for name in names if name.lower() not in stems}
    if not matches:
        hint = "" if "/" in pattern else " " + suggestion(pattern, known)
        raise InputError(f"no instance matches {pattern!r}.{hint}")
    return sorted(matches if _names_a_suffix(pattern) else _without_companions(matches), key=natural_order)


def listings(workspace: Path) -> list[Listing]:
    """The workspace's files, then imported ones, then the catalogue."""
    library, own = installed(), _workspace_files(workspace)
    imported = {name: path for name, path in library.items() if not entry_named(name) and name not in own}
    return [
        *(_file_listing(name, WORKSPACE_SET, path) for name, path in own.items()),
        *(_file_listing(name, IMPORTED_SET, imported[name]) for name in sorted(imported, key=natural_order)),
        *(_entry_listing(e.name, e.set, library.get(e.name), e) for e in entries() if e.name not in own),
    ]


def best_known_solution(name: str) -> Path | None:
    """The .sol file that came with a fetched or imported instance, which the checker has confirmed."""
    entry = entry_named(name)
    return stored_solution(entry) if entry else None


def has_instance_suffix(path: PurePath) -> bool:
    """Whether a file may hold an instance, by its name alone. Hidden files do not."""
    return _has_suffix(path, INSTANCE_SUFFIXES) and not path.name.startswith(".")


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts X-n101 before X-n1001."""
    parts = re.split(r"([0-9]+)", name.lower())
    return [(len(part.lstrip("0")), part.lstrip("0")) if n % 2 else (0, part) for n, part in enumerate(parts)]


def _relative_to(base: Path | None, path: str) -> Path:
    return (base or Path()) / os.path.expanduser(path)  # noqa: PTH111 (Path's raises without a home)


def _is_file(path: Path) -> bool:
    """Pipes count, so that /dev/stdin works."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return False


def _canonical_name(name: str, workspace: Path, base: Path | None) -> str:
    """The name as the library spells it, or as given for any other file. An unknown name is refused."""
    try:
        path = locate(name, workspace, base)
    except NotInstalledError as error:
        return error.name
    return path.stem if installed().get(path.stem) == path and path != _relative_to(base, name) else name


def _matching_paths(pattern: str, base: Path | None) -> list[str]:
    """A pattern such as "data/*" does not take in the solutions and notes beside the instances."""
    found = glob.glob(str(_relative_to(None, pattern)), root_dir=base, recursive=True)  # noqa: PTH207 (it may be absolute)
    return [
        path
        for path in found
        if _is_file(_relative_to(base, path))
        and (_names_a_suffix(pattern) or has_instance_suffix(Path(path)))
    ]


def _names_a_suffix(pattern: str) -> bool:
    return re.search(r"\.\w+$", pattern) is not None


def _without_companions(matches: dict[str, Path]) -> list[str]:
    """Leaves out results and unrelated JSON, and week.xlsx beside week.csv, since both are called week."""
    text_files = {(path.parent, instance_name(path)) for path in matches.values() if _is_text_format(path)}
    return [
        match
        for match, path in matches.items()
        if _is_text_format(path)
        or ((path.parent, instance_name(path)) not in text_files and may_hold_instance(path))
    ]


def _has_suffix(path: PurePath, suffixes: tuple[str, ...]) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(suffixes)


def _is_text_format(path: PurePath) -> bool:
    return _has_suffix(path, TEXT_SUFFIXES)


def _workspace_files(workspace: Path) -> dict[str, Path]:
    """The files in instances/ by name. Files that would share a name go by their paths in that folder.

    But a text file keeps its name beside other kinds: week.csv is still week when week.xlsx is added.
    """
    folder = workspace / "instances"
    folders = (each for each in os.walk(folder) if Path(each[0]) != folder / _MATRICES)
    paths = [Path(parent, name) for parent, _, names in folders for name in names]
    by_name: dict[str, list[Path]] = {}
    paths = [path for path in paths if has_instance_suffix(path) and may_hold_instance(path)]
    for path in sorted(paths, key=lambda path: natural_order(str(path))):
        by_name.setdefault(instance_name(path), []).append(path)
    files = {}
    for name, group in by_name.items():
        claimants = list(filter(_is_text_format, group)) or group
        for path in group:
            files[name if claimants == [path] else path.relative_to(folder).as_posix()] = path
    return files


def _named_files(workspace: Path) -> dict[str, Path]:
    return installed() | _workspace_files(workspace)


def _not_found_error(wanted: str, path: Path, names: list[str]) -> InputError:
    if wanted and os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
        return InputError(f"{wanted}: this is a folder. Name a file in it, or in a grid use '{wanted}/*'.")
    if "/" not in wanted and not has_instance_suffix(path):
        return InputError(f"there is no instance or file {wanted!r}. {suggestion(wanted[:200], names)}")
    try:
        beside = [file.name for file in path.parent.iterdir() if has_instance_suffix(file)]
    except (OSError, ValueError):
        beside = []
    choices = beside if "/" in wanted else beside + names
    return InputError(
        f"{path}: there is no such file. {suggestion(path.name[:200], choices) if choices else ''}".strip()
    )


def _entry_listing(name: str, group: str, path: Path | None, entry: Entry) -> Listing:
    conventions = (entry.rounding, str(entry.fleet))
    return Listing(name, group, entry.customers, entry.bks, path, entry.capacity, entry.optimal, *conventions)


def _file_listing(name: str, group: str, path: Path) -> Listing:
    unread = Listing(name, group, None, None, path)
    try:
        status = path.stat()
    except OSError:
        return unread
    if status.st_size > _LARGEST_LISTED_BYTES or _has_suffix(path, _SLOW_SUFFIXES) or not path.is_file():
        return unread
    return _read_listing(name, group, path, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4096)
def _read_listing(name: str, group: str, path: Path, version: tuple[int, int]) -> Listing:
    """`version` makes the cache miss when the file has changed."""
    try:
        instance = read_instance(path)
    except InputError:
        return Listing(name, group, count_customers(path), None, path)
    if entry := identify(instance):
        return _entry_listing(name, group, path, entry)
    conventions = (instance.rounding, str(Fleet(instance.vehicles)))
    return Listing(name, group, instance.customers, None, path, instance.capacity, False, *conventions)
