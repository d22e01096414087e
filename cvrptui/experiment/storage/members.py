"""How a batch stores a data set's members: as a few lists in its manifest, and one copy of their data."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, short_hash
from cvrptui.formats.data_sets.own_form import pack_own_form, unpack_own_form
from cvrptui.library.reference import FILE_SET, Reference
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.data_set import DataSet

Record = dict[str, Any]


def fold_plan(plan: Plan) -> Record:
    """The plan as JSON data. Members that follow each other share the record of the first of them."""
    records = []
    for shared, group in groupby(plan.instances, PlannedInstance.shared_with_siblings):
        if shared is None:
            records += [instance.model_dump(mode="json") for instance in group]
        else:
            records.append(_fold_members(list(group)))
    has_plain_order = plan.order == [instance.name for instance in plan.instances]
    rest = plan.model_dump(mode="json", exclude={"instances", "order"} if has_plain_order else {"instances"})
    return {"title": plan.title, "instances": records, **rest}


def unfold_plan(record: Record) -> Record:
    """What `Plan` validates."""
    instances = [instance for stored in record["instances"] for instance in _unfold(stored)]
    return {"order": [instance.name for instance in instances], **record, "instances": instances}


def set_copy_path(folder: Path, file: str) -> Path:
    return folder / "instances" / f"set-{short_hash(file)}.npz"


def pack_data_set(data: DataSet, indices: Sequence[int]) -> bytes:
    """Of the instances that are not among `indices` only the depot is kept, so that no index changes."""
    wanted = np.zeros(len(data), dtype=bool)
    wanted[indices] = True
    if not wanted.all():
        nodes = np.repeat(wanted, data.customers + 1)
        nodes[data.starts[:-1]] = True
        starts = np.concatenate([[0], np.cumsum(data.customers * wanted + 1)])
        data = replace(data, coordinates=data.coordinates[nodes], demands=data.demands[nodes], starts=starts)
    return pack_own_form(data)


def read_set_copy(path: Path) -> DataSet:
    status = path.stat()
    return _read_version(path, (status.st_ino, status.st_size, status.st_ctime_ns))


@lru_cache(maxsize=2)
def _read_version(path: Path, version: tuple[int, ...]) -> DataSet:
    """`version` makes the cache miss once a continued batch has replaced the copy."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return unpack_own_form(stored)


def _fold_members(members: list[PlannedInstance]) -> Record:
    columns = {
        "index": [member.index for member in members],
        "customers": [member.customers for member in members],
        "fingerprint": [member.fingerprint for member in members],
        "reference": [_fold_reference(member.reference) for member in members],
    }
    return members[0].model_dump(mode="json") | {"members": columns}


def _fold_reference(reference: Reference | None) -> Record | float | None:
    """The file's own reference is stored as its cost alone."""
    if reference is None:
        return None
    return reference.bks if reference.set == FILE_SET else asdict(reference)


def _unfold(record: Record) -> Iterable[PlannedInstance]:
    first = PlannedInstance.model_validate(record)
    if "members" not in record:
        return [first]
    columns = (record["members"][key] for key in ("index", "customers", "fingerprint", "reference"))
    return [
        first.sibling(index, customers, fingerprint, _unfold_reference(reference))
        for index, customers, fingerprint, reference in zip(*columns, strict=True)
    ]


def _unfold_reference(stored: Record | float | None) -> Reference | float | None:
    if not isinstance(stored, dict):
        return stored
    return replace(Reference(**stored), fleet=Fleet(**stored["fleet"]))
