"""From a grid's list of instances to loaded problems, each under a name of its own."""

import logging
from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

from cvrptui.experiment.plan.data_sets import Problems, SetSelection, plan_members
from cvrptui.experiment.plan.grid import Grid, InstanceTable
from cvrptui.experiment.plan.planned import PlannedInstance, plan_problem
from cvrptui.formats.data_sets.reader import is_data_set, read_selection
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.formats.digests import file_digest
from cvrptui.library.catalogue import entry_named
from cvrptui.library.finding import NotInstalledError, expand, locate
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.instance.fingerprint import rule_digests
from cvrptui.problem.options import FILE_OPTIONS, OPTIONS, ProblemOptions, named_files, with_absolute_paths
from cvrptui.problem.problem import Problem

_log = logging.getLogger(__name__)


class LoadedInstance(NamedTuple):
    planned: PlannedInstance
    problem: Problem
    name_is_fixed: bool = False  # an earlier start of the batch stored runs under this name


class GridInstances(NamedTuple):
    planned: dict[str, PlannedInstance]  # by name
    problems: Problems
    order: list[str]  # their names and those of the instances that are not installed, as the grid lists them


class InstanceLoader:
    """Finds and reads instance files. `base` is the folder that the grid's relative paths start from."""

    def __init__(self, workspace: Path, base: Path) -> None:
        self.workspace, self.base = workspace, base

    def expand(self, pattern: str) -> list[str]:
        """The catalogue name or absolute path of each instance that a name, path or pattern stands for."""
        return [
            use if _is_catalogue_name(use) else str(self.locate(use))
            for use in expand(pattern, self.workspace, self.base)
        ]

    def locate(self, use: str) -> Path:
        file, selection = split_selection(locate(use, self.workspace, self.base))
        path = Path(file).resolve()
        return Path(f"{path}#{selection}") if selection else path

    def is_data_set(self, use: str) -> bool:
        """`use` is one of those that `expand` returns."""
        return not _is_catalogue_name(use) and (bool(split_selection(use).selection) or is_data_set(use))

    def select(self, entry: InstanceTable) -> SetSelection:
        """As `load`, for an entry that is a data set."""
        _log.debug("reading the data set %s with the options %s", entry.use, entry.options)
        (data, indices), file = read_selection(entry.use), split_selection(entry.use).file
        if "bks" in entry.options and len(indices) > 1:
            raise _shared_bks_error(len(indices))
        digests = digests_by_role({"instance": Path(file)})
        return SetSelection(entry.name or data.name, file, data, indices, entry.options, digests)

    def load(self, entry: InstanceTable) -> LoadedInstance:
        """`entry` is one of those that `expand_entries` returns."""
        path = self.locate(entry.use)
        _log.debug("reading %s with the options %s", path, entry.options)
        digests = digests_by_role(input_files(path, entry.options))
        planned, problem = plan_instance(load_instance(path, entry.options), entry)
        return LoadedInstance(planned.model_copy(update={"file_digests": digests}), problem)


def _is_catalogue_name(use: str) -> bool:
    return (entry := entry_named(use)) is not None and entry.name == use


def input_files(path: Path, options: ProblemOptions) -> dict[str, Path]:
    """The files that an instance is read from, by their role."""
    return {"instance": path} | named_files(options)


def digests_by_role(files: dict[str, Path]) -> dict[str, str]:
    return {role: digest for role, path in files.items() if (digest := file_digest(path))}


def plan_instance(instance: Instance, entry: InstanceTable) -> tuple[PlannedInstance, Problem]:
    """Decide an instance's rounding, fleet and best-known cost."""
    problem, reference = apply_conventions(instance, entry.options)
    name = entry.name or (entry.use if _is_catalogue_name(entry.use) else instance.name)
    planned = plan_problem(name, entry.use, entry.options, problem, reference)
    return planned.model_copy(update={"rule_digests": rule_digests(instance)}), problem


def expand_entries(grid: Grid, loader: InstanceLoader) -> list[InstanceTable]:
    """An entry for each instance, with absolute paths, and the grid's options added to its own."""
    expanded: dict[str, InstanceTable] = {}
    sharing_bks: defaultdict[int | None, set[str]] = defaultdict(set)  # by entry number, or None for the grid
    for number, listed in enumerate(grid.instances):
        options = with_absolute_paths(grid.options | listed.options, loader.base)
        for use in loader.expand(listed.use):
            entry = InstanceTable(use=use, name=listed.name, options=options)
            expanded[repr(entry)] = entry
            if "bks" in options:
                sharing_bks[number if "bks" in listed.options else None].add(repr((use, options)))
    if (most := max(map(len, sharing_bks.values()), default=0)) > 1:
        raise _shared_bks_error(most)
    return list(expanded.values())


def _shared_bks_error(instances: int) -> InputError:
    return InputError(
        f"bks is the best-known cost of one instance, and here it would apply to {instances}. "
        'Give each its own, as in { use = "week12.csv", bks = 1234 }.'
    )


def load_entries(wanted: list[InstanceTable], loader: InstanceLoader, skip_missing: bool) -> GridInstances:
    # An instance that is listed twice counts once. One that is not installed is only its name.
    found: dict[Hashable, LoadedInstance | SetSelection | str] = {}
    unnamed: defaultdict[str, list[Hashable]] = defaultdict(list)  # the keys in `found`, by file
    for entry in wanted:
        if loader.is_data_set(entry.use):
            selection = found[repr(entry)] = loader.select(entry)
            if entry.name is None:
                unnamed[selection.file].append(repr(entry))
            continue
        try:
            loaded = loader.load(entry)
        except NotInstalledError as error:
            if not skip_missing:
                raise InputError(f"{error} Or set skip_missing = true to run without it.") from None
            found[error.name] = error.name
            continue
        key = (loaded.planned.id, loaded.planned.fleet, loaded.planned.options.get("bks"))
        if key not in found:
            found[key] = loaded
            if entry.name is None:
                unnamed[entry.use].append(key)
    for keys in unnamed.values():
        variants = [each for key in keys if not isinstance(each := found[key], str)]
        found.update(zip(keys, _name_by_options(variants), strict=True))
    return _index_by_name(list(found.values()))


def format_option(key: str, value: Any) -> str:
    return ",".join(OPTIONS[key].kind.format(value))


def _name_by_options(variants: list[LoadedInstance | SetSelection]) -> list[LoadedInstance | SetSelection]:
    """Where one file is listed several times, add to each name the options that set it apart."""
    shown = list(map(_options_to_show, variants))
    renamed = []
    for variant, own in zip(variants, shown, strict=True):
        distinct = [f"{key}={text}" for key, text in own.items() if any(o.get(key) != text for o in shown)]
        if distinct and not variant.name_is_fixed:
            if isinstance(variant, SetSelection):
                variant = variant._replace(name=" ".join([variant.name, *distinct]))
            else:
                name = " ".join([variant.planned.name, *distinct])
                variant = variant._replace(planned=variant.planned.renamed(name))
        renamed.append(variant)
    return renamed


def _options_to_show(variant: LoadedInstance | SetSelection) -> dict[str, str]:
    if isinstance(variant, SetSelection):  # `bks` is that of one member, whose index sets it apart
        return {key: format_option(key, value) for key, value in variant.options.items() if key != "bks"}
    return {
        key: Path(str(value)).name if key in FILE_OPTIONS else format_option(key, value)
        for key, value in variant.planned.options.items()
    }


def _index_by_name(found: list[LoadedInstance | SetSelection | str]) -> GridInstances:
    planned: dict[str, PlannedInstance] = {}
    problems: dict[str, Problem] = {}
    data_sets: dict[str, DataSet] = {}
    order: list[str] = []
    files: dict[str, str] = {}  # of each instance and data set, by its name
    for each in found:
        if isinstance(each, str):
            order.append(each)
            continue
        if isinstance(each, SetSelection):
            name, file, instances = each.name, each.file, plan_members(each)
            data_sets[file] = each.data
        else:
            name, file, instances = each.planned.name, each.planned.use, [each.planned]
            problems[name] = each.problem
        if files.setdefault(name, file) != file:
            raise _name_clash(name, file)
        for instance in instances:
            earlier = planned.setdefault(instance.name, instance)
            if earlier is instance:
                order.append(instance.name)
            elif instance.data_set is None or (earlier.id, earlier.reference) != (
                instance.id,
                instance.reference,
            ):
                raise _name_clash(instance.name, instance.use)
    if not planned:
        raise InputError(
            f"none of its instances is installed. Run: cvrptui instances fetch {' '.join(order)}"
        )
    return GridInstances(planned, Problems(planned, problems, data_sets), order)


def _name_clash(name: str, use: str) -> InputError:
    return InputError(
        f'two different instances are named {name!r}. Tell them apart with {{ use = "{use}", name = "..." }}.'
    )
