"""From a grid's list of instances to loaded problems, each under a name of its own."""

import logging
from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

from cvrptui.experiment.plan.digests import file_digest
from cvrptui.experiment.plan.grid import Grid, InstanceTable
from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.library.catalogue import entries
from cvrptui.library.finding import NotInstalledError, expand, locate
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import OPTIONS, ProblemOptions, with_absolute_paths
from cvrptui.problem.problem import Problem

_log = logging.getLogger(__name__)


class LoadedInstance(NamedTuple):
    planned: PlannedInstance
    problem: Problem
    name_is_fixed: bool = False  # an earlier start of the batch stored runs under this name


class GridInstances(NamedTuple):
    loaded: dict[str, LoadedInstance]  # by name
    order: list[str]  # their names and those of the instances that are not installed, as the grid lists them


class InstanceLoader:
    """Finds and reads instance files. `base` is the folder that the grid's relative paths start from."""

    def __init__(self, workspace: Path, base: Path) -> None:
        self.workspace, self.base = workspace, base
        self._catalogue_names = {entry.name for entry in entries()}

    def expand(self, pattern: str) -> list[str]:
        """The catalogue name or absolute path of each instance that a name, path or pattern stands for."""
        return [
            use if use in self._catalogue_names else str(self.locate(use))
            for use in expand(pattern, self.workspace, self.base)
        ]

    def locate(self, use: str) -> Path:
        return locate(use, self.workspace, self.base).resolve()

    def load(self, entry: InstanceTable) -> LoadedInstance:
        """`entry` is one of those that `expand_entries` returns."""
        path = self.locate(entry.use)
        _log.debug("reading %s with the options %s", path, entry.options)
        digests = digests_by_role(input_files(path, entry.options))
        planned, problem = plan_instance(load_instance(path, entry.options), entry)
        return LoadedInstance(planned.model_copy(update={"file_digests": digests}), problem)


def input_files(path: Path, options: ProblemOptions) -> dict[str, Path]:
    """The files that an instance is read from, by their role."""
    return {"instance": path} | ({"matrix": Path(options["matrix"])} if "matrix" in options else {})


def digests_by_role(files: dict[str, Path]) -> dict[str, str]:
    return {role: digest for role, path in files.items() if (digest := file_digest(path))}


def plan_instance(instance: Instance, entry: InstanceTable) -> tuple[PlannedInstance, Problem]:
    """Decide an instance's rounding, fleet and best-known cost."""
    problem, reference = apply_conventions(instance, entry.options)
    planned = PlannedInstance(
        name=entry.name or instance.name,
        use=entry.use,
        options=entry.options,
        customers=instance.customers,
        fingerprint=instance.fingerprint,
        metric=instance.metric,
        rounding=problem.rounding,
        fleet=problem.fleet,
        reference=reference,
    )
    return planned, problem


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
        raise InputError(
            f"bks is the best-known cost of one instance, and here it would apply to {most}. "
            'Give each its own, as in { use = "week12.csv", bks = 1234 }.'
        )
    return list(expanded.values())


def load_entries(wanted: list[InstanceTable], loader: InstanceLoader, skip_missing: bool) -> GridInstances:
    # An instance that is listed twice counts once. One that is not installed is only its name.
    found: dict[Hashable, LoadedInstance | str] = {}
    unnamed: defaultdict[str, list[Hashable]] = defaultdict(list)  # the keys in `found`, by file
    for entry in wanted:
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
        variants = [each for key in keys if isinstance(each := found[key], LoadedInstance)]
        found.update(zip(keys, _name_by_options(variants), strict=True))
    return _index_by_name(list(found.values()))


def format_option(key: str, value: Any) -> str:
    return ",".join(OPTIONS[key].kind.format(value))


def _name_by_options(variants: list[LoadedInstance]) -> list[LoadedInstance]:
    """Where one file is listed several times, add to each name the options that set it apart."""
    shown = [
        {
            key: Path(str(value)).name if key == "matrix" else format_option(key, value)
            for key, value in variant.planned.options.items()
        }
        for variant in variants
    ]
    renamed = []
    for variant, own in zip(variants, shown, strict=True):
        distinct = [f"{key}={text}" for key, text in own.items() if any(o.get(key) != text for o in shown)]
        if distinct and not variant.name_is_fixed:
            variant = variant._replace(
                planned=variant.planned.renamed(" ".join([variant.planned.name, *distinct]))
            )
        renamed.append(variant)
    return renamed


def _index_by_name(found: list[LoadedInstance | str]) -> GridInstances:
    instances = GridInstances({}, [])
    for each in found:
        if isinstance(each, str):
            instances.order.append(each)
            continue
        name = each.planned.name
        if name in instances.loaded:
            raise InputError(
                f"two different instances are named {name!r}. "
                f'Tell them apart with {{ use = "{each.planned.use}", name = "..." }}.'
            )
        instances.loaded[name] = each
        instances.order.append(name)
    if not instances.loaded:
        raise InputError(
            f"none of its instances is installed. Run: cvrptui instances fetch {' '.join(instances.order)}"
        )
    return instances
