"""Writes the files that say what a batch runs: its manifest, its grid, and its copies of the instances."""

import json
import shutil
from collections import defaultdict
from pathlib import Path
from typing import Any

import tomli_w

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.storage.batch import (
    GRID_FILE,
    MANIFEST_FILE,
    snapshot_path,
)
from cvrptui.experiment.storage.members import pack_data_set, set_copy_path
from cvrptui.experiment.storage.portable import portable_grid
from cvrptui.experiment.storage.snapshot import pack_instance
from cvrptui.formats.atomic import remove_abandoned_parts, write_atomically


def write_manifest(folder: Path, record: dict[str, Any]) -> None:
    write_atomically(folder / MANIFEST_FILE, json.dumps(record, indent=1))


def write_grid(folder: Path, plan: Plan) -> None:
    write_atomically(folder / GRID_FILE, tomli_w.dumps(portable_grid(plan, folder)))


def write_plan_files(folder: Path, prepared: Prepared) -> None:
    write_grid(folder, prepared.plan)
    for name in ("instances", "solutions"):
        (folder / name).mkdir(exist_ok=True)
    for leftover in folder.glob(".parts-*"):
        shutil.rmtree(leftover, ignore_errors=True)
    remove_abandoned_parts(folder)
    members: defaultdict[str, list[int]] = defaultdict(list)  # their indices, by file
    for instance in prepared.plan.instances:
        if instance.index is None:
            packed = pack_instance(prepared.problems[instance.name].instance)
            write_atomically(snapshot_path(folder, instance), packed)
        else:
            members[instance.file].append(instance.index)
    for file, indices in members.items():
        write_atomically(
            set_copy_path(folder, file), pack_data_set(prepared.problems.data_sets[file], indices)
        )
