"""Downloading catalogue instances into the library. Nothing else in cvrptui uses the web."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from cvrptui.formats.decoding import decode
from cvrptui.formats.downloading import Downloader, DownloadError
from cvrptui.formats.reading import parse_instance, read_instance
from cvrptui.formats.solution import parse_solution
from cvrptui.library.catalogue import Entry, entries_with_same_data, select_entries
from cvrptui.library.mirrors import choose_mirrors, download_addresses
from cvrptui.library.store import (
    Outcome,
    has_outdated_solution,
    installed_file,
    is_intact,
    store_entry,
    store_solution,
    writable_folder,
)
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance


class FetchProgress(NamedTuple):
    done: int
    total: int
    name: str
    outcome: Outcome | None  # None when the instance's download is about to start


def fetch(
    names_or_sets: Iterable[str],
    on_progress: Callable[[FetchProgress], None] = lambda _: None,
    *,
    mirrors: Sequence[str] = (),
    force: bool = False,
    downloader: Downloader | None = None,
) -> list[Outcome]:
    """Get each instance that is missing, with its best-known solution. One failure does not stop the rest.

    A stored solution that the catalogue's cost has overtaken is asked for again.
    """
    wanted, mirrors = select_entries(names_or_sets), choose_mirrors(mirrors)
    downloader = downloader or Downloader()
    outcomes = []
    for done, entry in enumerate(wanted):
        on_progress(FetchProgress(done, len(wanted), entry.name, None))
        if force or not is_intact(entry):
            outcomes.append(_fetch_instance(entry, mirrors, downloader))
        elif has_outdated_solution(entry) and (path := installed_file(entry)):
            instance = read_instance(path)
            outcomes.append(
                Outcome(entry.name, "present", _fetch_solution(entry, instance, mirrors, downloader))
            )
        else:
            outcomes.append(Outcome(entry.name, "present"))
        on_progress(FetchProgress(done + 1, len(wanted), entry.name, outcomes[-1]))
    return outcomes


def _fetch_instance(entry: Entry, mirrors: Sequence[str], downloader: Downloader) -> Outcome:
    writable_folder()  # raises before anything is downloaded
    faults = []
    for address in download_addresses(entry, "vrp", mirrors):
        try:
            data = downloader.get(address)
            instance = parse_instance(data, address)
        except DownloadError as error:
            faults.append(f"{address}: {error}.")
        except InputError as error:
            faults.append(str(error))
        else:
            if entry in entries_with_same_data(instance, text := decode(data, address).text):
                store_entry(entry, text)
                return Outcome(entry.name, "added", _fetch_solution(entry, instance, mirrors, downloader))
            faults.append(f"{address}: the data does not match the catalogue's fingerprint.")
    return Outcome(entry.name, "failed", " ".join(faults))


def _fetch_solution(entry: Entry, instance: Instance, mirrors: Sequence[str], downloader: Downloader) -> str:
    """Returns a remark for the user. A missing solution is no failure, since the instance is still of use."""
    fault = None
    for address in download_addresses(entry, "sol", mirrors):
        try:
            solution = parse_solution(decode(downloader.get(address), address).text, address)
        except (DownloadError, InputError):
            continue
        if (fault := store_solution(entry, instance, solution)) is None:
            return "with its best-known solution"
    return f"without the published solution: {fault}" if fault else "without a solution"
