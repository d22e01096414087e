"""Downloading catalogue instances into the library. Nothing else in cvrptui uses the web."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from cvrptui.library.catalogue import Entry, chosen, entries, same_data
from cvrptui.library.downloading import Downloader, DownloadError
from cvrptui.library.mirrors import addresses, chosen_mirrors
from cvrptui.library.store import Outcome, holds, store_instance, store_solution, writable_folder
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import decode
from cvrptui.problem.formats.reading import parse_instance
from cvrptui.problem.formats.solution import parse_solution
from cvrptui.problem.instance import Instance


class Progress(NamedTuple):
    done: int
    total: int
    name: str
    outcome: Outcome | None  # None as the instance's turn begins


def fetch(
    names_or_sets: Iterable[str],
    on_progress: Callable[[Progress], None] = lambda _: None,
    *,
    mirrors: Sequence[str] = (),
    force: bool = False,
    downloader: Downloader | None = None,
) -> list[Outcome]:
    """Get each instance that is missing, with its best-known solution. One failure does not stop the rest."""
    wanted, mirrors = chosen(names_or_sets, entries()), chosen_mirrors(mirrors)
    downloader = downloader or Downloader()
    outcomes = []
    for done, entry in enumerate(wanted):
        on_progress(Progress(done, len(wanted), entry.name, None))
        present = not force and holds(entry)
        outcomes.append(Outcome(entry.name, "present") if present else _fetch_one(entry, mirrors, downloader))
        on_progress(Progress(done + 1, len(wanted), entry.name, outcomes[-1]))
    return outcomes


def _fetch_one(entry: Entry, mirrors: Sequence[str], downloader: Downloader) -> Outcome:
    writable_folder()  # fail before the download
    faults = []
    for address in addresses(entry, "vrp", mirrors):
        try:
            data = downloader.get(address)
            instance = parse_instance(data, address)
        except DownloadError as error:
            faults.append(f"{address}: {error}.")
        except InputError as error:
            faults.append(str(error))
        else:
            if entry in same_data(instance):
                store_instance(entry.name, decode(data, address).text)
                return Outcome(entry.name, "added", _fetch_solution(entry, instance, mirrors, downloader))
            faults.append(f"{address}: the data does not match the catalogue's fingerprint.")
    return Outcome(entry.name, "failed", " ".join(faults))


def _fetch_solution(entry: Entry, instance: Instance, mirrors: Sequence[str], downloader: Downloader) -> str:
    """A remark on how it went, since the instance is of use without one."""
    fault = None
    for address in addresses(entry, "sol", mirrors):
        try:
            solution = parse_solution(decode(downloader.get(address), address).text, address)
        except (DownloadError, InputError):
            continue
        if (fault := store_solution(entry, instance, solution)) is None:
            return "with its best-known solution"
    return f"without the published solution: {fault}" if fault else "without a solution"
