"""Copying the instances of a folder or an archive into the library."""

from collections.abc import Callable, Iterator
from pathlib import Path, PurePath

from cvrptui.formats.decoding import decode
from cvrptui.formats.reading import instance_name, parse_instance
from cvrptui.formats.solution import parse_solution
from cvrptui.library.bundles import open_bundle
from cvrptui.library.catalogue import Entry, entries_named, identify
from cvrptui.library.finding import has_instance_suffix, natural_order
from cvrptui.library.store import (
    Outcome,
    files_by_lower_name,
    is_intact,
    store_entry,
    store_instance,
    store_solution,
    unused_name,
    writable_folder,
)
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import file_stem


def import_instances(path: Path) -> Iterator[Outcome]:
    """A catalogue instance is kept under the catalogue's name, with its solution; any other under its own.

    A file that can be read only with options, such as a customer list without a capacity, is skipped.
    """
    with open_bundle(path) as bundle:
        # The folder is listed once, or importing 10,000 files would take quadratic time.
        stored = files_by_lower_name(writable_folder())
        # Sets share names, so a solution beside its instance comes before one in another folder.
        solutions = {
            key: read
            for source, read in bundle.items()
            if source.lower().endswith(".sol")
            for key in _solution_keys(source)
        }
        for source in sorted(bundle, key=natural_order):
            if not has_instance_suffix(PurePath(source)):
                continue
            try:
                data = bundle[source]()
                instance = parse_instance(data, source)
                text = decode(data, source).text
            except InputError as error:
                # Notes and tables often lie beside instances, so only a .vrp file has to be one.
                must_be_one = source.lower().removesuffix(".gz").endswith(".vrp")
                yield Outcome(instance_name(source), "failed" if must_be_one else "skipped", str(error))
                continue
            if entry := identify(instance, text):
                solution = next(filter(None, map(solutions.get, _solution_keys(source))), None)
                yield _store_catalogue_instance(entry, instance, text, solution)
            else:
                yield _store_other_instance(instance, text, stored)


def _solution_keys(source: str) -> tuple[str, str]:
    name = instance_name(source).lower()
    return f"{PurePath(source).parent}/{name}", name


def _store_catalogue_instance(
    entry: Entry, instance: Instance, text: str, read_solution: Callable[[], bytes] | None
) -> Outcome:
    present = is_intact(entry)
    if not present:
        store_entry(entry, text)
    remarks = [] if instance.name == entry.file_stem else [f"from {instance.name}"]
    if read_solution:
        source = f"{instance.name}.sol"
        try:
            solution = parse_solution(decode(read_solution(), source).text, source)
            fault = store_solution(entry, instance, solution)
        except InputError as error:
            fault = str(error)
        remarks.append(f"without its solution: {fault}" if fault else "with its best-known solution")
    return Outcome(entry.name, "present" if present else "added", ", ".join(remarks))


def _store_other_instance(instance: Instance, text: str, stored: dict[str, Path]) -> Outcome:
    """Never under a catalogue name, and never over another instance. A new file is added to `stored`."""
    stem, remark = file_stem(instance.name), "not in the catalogue"
    for entry in entries_named(stem)[:1]:
        stem, remark = f"{stem}-edited", f"its data is not that of the catalogue's {entry.name}"
    name = unused_name(stem, text, stored)
    if name.lower() in stored:
        return Outcome(name, "present", remark)
    stored[name.lower()] = store_instance(name, text)
    return Outcome(name, "added", remark)
