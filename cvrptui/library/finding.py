"""From the names, paths and patterns that users type to instance files."""

import glob
import os
import re
import shlex
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePath

from cvrptui.library.catalogue import entries, entry_named, identify
from cvrptui.library.store import installed, stored_solution
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.formats.reading import INSTANCE_SUFFIXES, count_customers, instance_name, read_instance

WORKSPACE_SET, IMPORTED_SET = "workspace", "imported"
_MATRICES = "matrices"  # the folder in instances/ for tables of distances, which are not instances
_LARGEST_LISTED_BYTES = 4_000_000  # a larger file is not read just to list it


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
    name: str  # what `locate` takes
    set: str  # a catalogue set, "workspace" or "imported"
    customers: int | None  # None for a file that is very large or cannot be read
    bks: float | None
    path: Path | None  # None if it is not installed
    capacity: float | None = None  # None for a customer list, which needs one given
    optimal: bool = False
    rounding: Rounding | None = None  # what "auto" means for it
    fleet: str | None = None


def locate(name_or_path: str | os.PathLike[str], workspace: Path, base: Path | None = None) -> Path:
    """The file for a path (relative to `base`), a name in the workspace's instances/, or a library name."""
    wanted = os.fspath(name_or_path)
    direct = _from(base, wanted)
    for path in (direct, workspace / "instances" / wanted, workspace / wanted):
        if _is_file(path):
            return path
    known = _named_files(workspace)
    stem = re.sub(r"\.vrp$", "", wanted, flags=re.IGNORECASE)
    for name in (wanted, stem):
        if found := known.get(name) or {key.lower(): path for key, path in known.items()}.get(name.lower()):
            return found
    if entry := entry_named(stem):
        raise NotInstalledError(entry.name)
    raise _not_found(wanted, direct, [*known, *(entry.name for entry in entries())])


def expand(pattern: str, workspace: Path, base: Path | None = None) -> list[str]:
    """What `locate` takes, for each instance that a name, path or pattern stands for."""
    if not re.search(r"[*?\[]", pattern) or _is_file(_from(base, pattern)):
        return [_checked(pattern, workspace, base)]
    known = list(dict.fromkeys([*(entry.name for entry in entries()), *_named_files(workspace)]))
    names = [name for name in known if "/" not in pattern and fnmatchcase(name.lower(), pattern.lower())]
    paths = _matching_paths(pattern, base)
    # A file in `base` whose name is also matched counts once.
    stems = {instance_name(path).lower() for path in paths}
    matches = paths + [name for name in names if name.lower() not in stems]
    if not matches:
        hint = "" if "/" in pattern else " " + suggestion(pattern, known)
        raise InputError(f"no instance matches {pattern!r}.{hint}")
    return sorted(matches, key=natural_order)


def listings(workspace: Path) -> list[Listing]:
    """The workspace's files, then imported ones, then the catalogue."""
    library, own = installed(), _workspace_files(workspace)
    imported = {name: path for name, path in library.items() if not entry_named(name) and name not in own}

    return [
        *(_file_listing(name, WORKSPACE_SET, path) for name, path in own.items()),
        *(_file_listing(name, IMPORTED_SET, imported[name]) for name in sorted(imported, key=natural_order)),
        *(
            Listing(
                e.name,
                e.set,
                e.customers,
                e.bks,
                library.get(e.name),
                e.capacity,
                e.optimal,
                e.rounding,
                str(e.fleet),
            )
            for e in entries()
            if e.name not in own
        ),
    ]


def best_known_solution(name: str) -> Path | None:
    """The .sol file that came with a fetched or imported instance, which the checker has confirmed."""
    entry = entry_named(name)
    return stored_solution(entry) if entry else None


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts X-n101 before X-n1001."""
    parts = re.split(r"([0-9]+)", name.lower())
    return [(len(part.lstrip("0")), part.lstrip("0")) if n % 2 else (0, part) for n, part in enumerate(parts)]


def _from(base: Path | None, path: str) -> Path:
    return (base or Path()) / os.path.expanduser(path)  # noqa: PTH111 (Path's raises without a home)


def _is_file(path: Path) -> bool:
    """Pipes count, so that /dev/stdin works."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return False


def _checked(name: str, workspace: Path, base: Path | None) -> str:
    """A single name, in the catalogue's spelling if it is the catalogue's."""
    try:
        path = locate(name, workspace, base)
    except NotInstalledError as error:
        return error.name
    return path.stem if installed().get(path.stem) == path and path != _from(base, name) else name


def _matching_paths(pattern: str, base: Path | None) -> list[str]:
    found = glob.glob(str(_from(None, pattern)), root_dir=base, recursive=True)  # noqa: PTH207 (it may be absolute)
    # "data/*" should not take in the solutions and notes beside the instances.
    any_suffix = re.search(r"\.\w+$", pattern)
    return [
        path
        for path in found
        if _is_file(_from(base, path)) and (any_suffix or has_instance_suffix(Path(path)))
    ]


def has_instance_suffix(path: PurePath) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(INSTANCE_SUFFIXES) and not path.name.startswith(".")


def _workspace_files(workspace: Path) -> dict[str, Path]:
    """By name. Files that would share one go by their paths in instances/."""
    folder = workspace / "instances"
    folders = (each for each in os.walk(folder) if Path(each[0]) != folder / _MATRICES)
    paths = [Path(parent, name) for parent, _, names in folders for name in names]
    by_name: dict[str, list[Path]] = {}
    for path in sorted(filter(has_instance_suffix, paths), key=lambda path: natural_order(str(path))):
        by_name.setdefault(instance_name(path), []).append(path)
    return {
        name if len(group) == 1 else path.relative_to(folder).as_posix(): path
        for name, group in by_name.items()
        for path in group
    }


def _named_files(workspace: Path) -> dict[str, Path]:
    return installed() | _workspace_files(workspace)


def _not_found(wanted: str, path: Path, names: list[str]) -> InputError:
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


def _file_listing(name: str, group: str, path: Path) -> Listing:
    try:
        status = path.stat()
    except OSError:
        return Listing(name, group, None, None, path)
    if status.st_size > _LARGEST_LISTED_BYTES or not path.is_file():
        return Listing(name, group, None, None, path)
    return _read_listing(name, group, path, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4096)
def _read_listing(name: str, group: str, path: Path, version: tuple[int, int]) -> Listing:
    """`version` makes the cache miss when the file has changed."""
    try:
        instance = read_instance(path)
    except InputError:
        return Listing(name, group, count_customers(path), None, path)
    size, capacity = instance.customers, instance.capacity
    if entry := identify(instance):
        return Listing(
            name, group, size, entry.bks, path, capacity, entry.optimal, entry.rounding, str(entry.fleet)
        )
    return Listing(
        name, group, size, None, path, capacity, False, instance.rounding, str(Fleet(instance.vehicles))
    )
