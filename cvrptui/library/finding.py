"""From the names, paths and patterns that users type to instance files."""

import glob
import os
import re
import shlex
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from cvrptui.formats.data_sets.reader import DATA_SET_SUFFIXES
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.formats.reading import (
    INSTANCE_SUFFIXES,
    TEXT_SUFFIXES,
    instance_name,
    may_hold_instance,
)
from cvrptui.library.catalogue import (
    FLEET_SETS,
    XML_SET,
    asks_for_xml,
    entries,
    entry_named,
    fleet_entries,
    matching,
    refuse_ambiguous,
    xml_entries,
)
from cvrptui.library.store import installed, installed_file, installed_xml, stored_solution
from cvrptui.problem.errors import InputError, suggestion

_OTHER_TABLES = ("matrices", "vehicles")  # the folders in instances/ for tables that are not instances


class NotInstalledError(InputError):
    """The catalogue knows the instance, but its file is not on this machine."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name
        self.command = f"cvrptui instances fetch {shlex.quote(name)}"

    def __str__(self) -> str:
        return f"{self.name} is not installed. Get it with: {self.command}"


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
    refuse_ambiguous(stem)
    if entry := entry_named(stem):
        if installed_path := installed_file(entry):
            return installed_path
        raise NotInstalledError(entry.name)
    catalogue = xml_entries() if asks_for_xml(wanted) else (*entries(), *fleet_entries())
    raise _not_found_error(wanted, direct, [*known, *(entry.name for entry in catalogue)])


def expand(pattern: str, workspace: Path, base: Path | None = None) -> list[str]:
    """The instances that a name, path or pattern stands for, each as a name or path that `locate` takes."""
    if pattern.upper() == XML_SET and pattern not in _named_files(workspace):
        pattern += "100_*"
    if _is_fleet_set(pattern, workspace, base):
        return [entry.name for entry in matching(pattern, fleet_entries())]
    if not re.search(r"[*?\[]", pattern) or _is_file(_relative_to(base, pattern)):
        return [_canonical_name(pattern, workspace, base)]
    files = (installed_xml() if asks_for_xml(pattern) else {}) | _named_files(workspace)
    # A pattern of names does not take in a whole data set, which may be a thousand times as much work.
    files = {name: path for name, path in files.items() if not has_suffix(path, DATA_SET_SUFFIXES)}
    known = list(dict.fromkeys([*(entry.name for entry in entries()), *files]))
    names, paths = _matching_names(pattern, known), _matching_paths(pattern, base)
    if not names and not paths and asks_for_xml(pattern):
        # A pattern stands for the XML instances that are installed, since few people have all 10,000.
        # If it matches none of those, it stands for the catalogue's, so that the user hears what to fetch.
        names = _matching_names(pattern, [entry.name for entry in xml_entries()])
    if not names and not paths and not _names_a_suffix(pattern):
        # Only then does it reach the real fleets, or X-* would take in the backhaul instances too.
        names = [entry.name for entry in matching(pattern, fleet_entries())]
    # A file in `base` whose name is also matched counts once.
    stems = {instance_name(path).lower() for path in paths}
    matches = {path: _relative_to(base, path) for path in paths}
    # A catalogue instance that is not installed has no file yet, and will be a .vrp file.
    matches |= {name: files.get(name, Path(f"{name}.vrp")) for name in names if name.lower() not in stems}
    if not matches:
        hint = "" if "/" in pattern else " " + suggestion(pattern, known)
        raise InputError(f"no instance matches {pattern!r}.{hint}")
    return sorted(matches if _names_a_suffix(pattern) else _without_companions(matches), key=natural_order)


def best_known_solution(name: str) -> Path | None:
    """The .sol file that came with a fetched or imported instance, which the checker has confirmed."""
    entry = entry_named(name)
    return stored_solution(entry) if entry else None


def has_instance_suffix(path: PurePath) -> bool:
    """Whether a file may hold an instance, by its name alone. Hidden files do not."""
    return has_suffix(path, INSTANCE_SUFFIXES) and not path.name.startswith(".")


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


def _is_fleet_set(name: str, workspace: Path, base: Path | None) -> bool:
    return name.lower() in map(str.lower, FLEET_SETS) and not (
        _is_file(_relative_to(base, name)) or name in _named_files(workspace)
    )


def _canonical_name(name: str, workspace: Path, base: Path | None) -> str:
    """The name as the library spells it, or as given for any other file. An unknown name is refused."""
    try:
        path = locate(name, workspace, base)
    except NotInstalledError as error:
        return error.name
    if path == _relative_to(base, name):
        return name
    entry = entry_named(f"{path.parent.name}/{path.stem}") or entry_named(path.stem)
    if entry and path == installed_file(entry):
        return entry.name
    return path.stem if path == installed().get(path.stem) else name


def _matching_names(pattern: str, names: list[str]) -> list[str]:
    return [name for name in names if "/" not in pattern and fnmatchcase(name.lower(), pattern.lower())]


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


def has_suffix(path: PurePath, suffixes: tuple[str, ...]) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(suffixes)


def _is_text_format(path: PurePath) -> bool:
    return has_suffix(path, TEXT_SUFFIXES)


def _is_listed(path: Path) -> bool:
    if has_suffix(path, DATA_SET_SUFFIXES):
        return not path.name.startswith(".")
    return has_instance_suffix(path) and may_hold_instance(path)


def workspace_files(workspace: Path) -> dict[str, Path]:
    """The files in instances/ by name. Files that would share a name go by their paths in that folder.

    But a text file keeps its name beside other kinds: week.csv is still week when week.xlsx is added.
    """
    folder = workspace / "instances"
    others = [folder / name for name in _OTHER_TABLES]
    folders = (each for each in os.walk(folder) if Path(each[0]) not in others)
    paths = [Path(parent, name) for parent, _, names in folders for name in names]
    by_name: dict[str, list[Path]] = {}
    for path in sorted(filter(_is_listed, paths), key=lambda path: natural_order(str(path))):
        by_name.setdefault(instance_name(path), []).append(path)
    files = {}
    for name, group in by_name.items():
        claimants = list(filter(_is_text_format, group)) or list(filter(has_instance_suffix, group)) or group
        for path in group:
            files[name if claimants == [path] else path.relative_to(folder).as_posix()] = path
    return files


def _named_files(workspace: Path) -> dict[str, Path]:
    return installed() | workspace_files(workspace)


def _not_found_error(wanted: str, path: Path, names: list[str]) -> InputError:
    if wanted and os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
        return InputError(f"{wanted}: this is a folder. Name a file in it, or in a grid use '{wanted}/*'.")
    if "/" not in wanted and not has_instance_suffix(path) and not has_suffix(path, DATA_SET_SUFFIXES):
        return InputError(f"there is no instance or file {wanted!r}. {suggestion(wanted[:200], names)}")
    try:
        beside = [file.name for file in path.parent.iterdir() if _is_listed(file)]
    except (OSError, ValueError):
        beside = []
    choices = beside if "/" in wanted else beside + names
    return InputError(
        f"{path}: there is no such file. {suggestion(path.name[:200], choices) if choices else ''}".strip()
    )
