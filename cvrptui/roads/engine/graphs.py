"""The graph that OSRM routes on, built once for each map and profile.

It is partitioned (OSRM's MLD), and not contracted (CH). Contraction makes tables quicker, but takes
unforeseeably long on large maps. docs/benchmarks.md has the measurements.
"""

import json
import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from cvrptui.formats.digests import file_digest
from cvrptui.problem.errors import InputError
from cvrptui.roads.cache import cache_folder, cache_key
from cvrptui.roads.engine.programs import Osrm, failure_reason
from cvrptui.roads.extract import extract_digest, extract_format
from cvrptui.roads.progress import report

_GRAPH = "map.osrm"  # the start of the name of each of its files
_SIZES = "sizes.json"  # written last, and shows when a file has been lost or cut short since


def graph_for(osrm: Osrm, extract: Path, digest: str, profile: str) -> Path:
    """The path to give to osrm-routed. `digest` is the map's, which need not exist once it has a graph."""
    key = cache_key(digest, osrm.version, file_digest(osrm.profile_script(profile)) or "")
    folder = cache_folder("graphs") / f"{profile}-{key}"
    if not _is_whole(folder):
        try:
            with _lock(folder, extract):
                if not _is_whole(folder):
                    _build(osrm, extract, digest, profile, folder)
        except OSError as error:
            raise InputError(
                f"{folder}: the graph of {extract.name} cannot be written: {error.strerror}. Make room, or "
                "name another folder in CVRPTUI_CACHE."
            ) from None
    return folder / _GRAPH


def _lock(folder: Path, extract: Path) -> FileLock:
    """The system releases it with its process, so a killed build blocks nobody."""
    lock = FileLock(folder.with_suffix(".lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        report(f"{extract.name}: waiting for another process that is preparing this map.")
    else:
        lock.release()
    return lock


def _build(osrm: Osrm, extract: Path, digest: str, profile: str, folder: Path) -> None:
    """The graph gets its real name only when it is complete."""
    if extract_digest(extract) != digest:
        raise InputError(f"{extract} has changed since the distances were measured on it.")
    draft = folder.with_suffix(".part")
    for leftover in (draft, folder):
        shutil.rmtree(leftover, ignore_errors=True)
    link, graph = draft / f"map.{extract_format(extract)}", draft / _GRAPH  # OSRM writes beside its input
    steps: dict[str, list[str | Path]] = {
        "reading the roads": ["extract", "--profile", osrm.profile_script(profile), link],
        "dividing them into regions": ["partition", graph],
        "timing the ways through each region": ["customize", graph],
    }
    draft.mkdir()
    try:
        link.symlink_to(extract)
        for number, (doing, (program, *arguments)) in enumerate(steps.items(), start=1):
            report(f"{extract.name}: preparing the map for --profile {profile}, {number} of 3: {doing}.")
            with osrm.running(str(program), *arguments) as process:
                last_lines = deque(process.stdout or (), maxlen=20)
                if exit_code := process.wait():
                    raise InputError(
                        f"{extract}: osrm-{program} failed: {failure_reason(list(last_lines), exit_code)}. "
                        f"Check that the file is complete, and has roads for --profile {profile}."
                    )
        link.unlink()
        (draft / _SIZES).write_text(json.dumps(_file_sizes(draft)))
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _is_whole(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return bool(json.loads((folder / _SIZES).read_text()) == _file_sizes(folder))
    return False


def _file_sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob(f"{_GRAPH}*")}
