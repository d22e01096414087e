"""Copying the instances of a folder or a zip archive into the library."""

from collections.abc import Callable, Iterator
from pathlib import Path, PurePath

from cvrptui.library.bundles import open_bundle
from cvrptui.library.catalogue import Entry, entry_named, identify
from cvrptui.library.finding import has_instance_suffix, natural_order
from cvrptui.library.store import (
    Outcome,
    free_name,
    holds,
    installed,
    store_instance,
    store_solution,
    writable_folder,
)
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import decode
from cvrptui.problem.formats.reading import instance_name, parse_instance
from cvrptui.problem.formats.solution import parse_solution
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import file_stem


def import_instances(path: Path) -> Iterator[Outcome]:
    """A catalogue instance is kept under the catalogue's name, with its solution; any other under its own."""
    with open_bundle(path) as bundle:
        writable_folder()
        solutions = {
            instance_name(source).lower(): read
            for source, read in bundle.items()
            if source.lower().endswith(".sol")
        }
        for source in sorted(bundle, key=natural_order):
            if not has_instance_suffix(PurePath(source)):
                continue
            try:
                data = bundle[source]()
                instance = parse_instance(data, source)
            except InputError as error:
                # Notes and tables often lie beside instances, so only a .vrp file has to be one.
                meant = source.lower().removesuffix(".gz").endswith(".vrp")
                yield Outcome(instance_name(source), "failed" if meant else "skipped", str(error))
                continue
            text = decode(data, source).text
            if entry := identify(instance):
                yield _keep_known(entry, instance, text, solutions.get(instance.name.lower()))
            else:
                yield _keep_other(instance, text)


def _keep_known(
    entry: Entry, instance: Instance, text: str, read_solution: Callable[[], bytes] | None
) -> Outcome:
    present = holds(entry)
    if not present:
        store_instance(entry.name, text)
    remarks = [] if instance.name == entry.name else [f"from {instance.name}"]
    if read_solution:
        source = f"{instance.name}.sol"
        try:
            fault = store_solution(
                entry, instance, parse_solution(decode(read_solution(), source).text, source)
            )
        except InputError as error:
            fault = str(error)
        remarks.append(f"without its solution: {fault}" if fault else "with its best-known solution")
    return Outcome(entry.name, "present" if present else "added", ", ".join(remarks))


def _keep_other(instance: Instance, text: str) -> Outcome:
    """Never under a catalogue name, and never over another instance."""
    stem, remark = file_stem(instance.name), "not in the catalogue"
    if entry := entry_named(stem):
        stem, remark = f"{stem}-edited", f"its data is not that of the catalogue's {entry.name}"
    name = free_name(writable_folder(), stem, text)
    if name in installed():
        return Outcome(name, "present", remark)
    store_instance(name, text)
    return Outcome(name, "added", remark)
