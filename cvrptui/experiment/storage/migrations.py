"""All that is needed to open and continue batches of an older format.

Format 2 added a problem's options and route rules, digests of files, and the row fields `distance`,
`cpu_seconds`, `conventional_fleet` and `version`. Format 3 added the rules of real fleets, a route's vehicle
and trips, and `left_out` in rows and traces. Stored records are upgraded as they are read, and the journal's
lines are never rewritten.
"""

import tomllib
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cvrptui.experiment.plan.planned import Plan, PlannedInstance
from cvrptui.library.loading import load_instance
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options

Record = dict[str, Any]

_LARGEST_INT32 = 2**31 - 1  # format 1 took this for a distance, where it means that there is no road


def upgrade_manifest(stored: Record) -> Record:
    """The content of a batch.json, in the current shape. Its `format_version` stays as it was written."""
    if stored.get("format_version") != 1:
        return stored
    plan = stored["plan"]
    instances = [_upgrade_instance(instance) for instance in plan["instances"]]
    solvers = [_upgrade_solver(solver) for solver in plan["solvers"]]
    return stored | {"plan": plan | {"instances": instances, "solvers": solvers}}


def upgrade_row(stored: Record, plan: Plan, instance: PlannedInstance, version: str | None) -> Record:
    """Fill in the fields that an older row lacks. `version` is that of the cvrptui that wrote it."""
    if "left_out" not in stored and stored["cost"] is not None and stored["status"] != "infeasible":
        stored = stored | {"left_out": 0}
    if stored.get("version") is not None:
        return stored
    return stored | {
        "distance": stored["cost"] if stored.get("distance") is None else stored["distance"],
        "conventional_fleet": plan.fleet_is_convention(instance),
        "version": version,
    }


def is_unchanged_since_format_1(
    copy: Instance, now: Instance | None, files: dict[str, Path], options: ProblemOptions, created: datetime
) -> bool:
    """Whether an instance's files are those that its copy was read from. Format 1 has no digests of them.

    `files` are those that still exist, by role. `now` is how they read today, or None if they cannot be read.
    """
    if now is not None:
        return _same_stops(copy, now) and _same_matrix(copy, now)
    if "instance" not in files:
        return True
    if "matrix" in options and "matrix" not in files:
        try:  # the list of customers can still be compared, with the copy's matrix in place of the file
            return _same_stops(copy, load_instance(files["instance"], {**options, "matrix": copy.matrix}))
        except InputError:
            pass
    return all(path.stat().st_mtime < created.timestamp() for path in files.values())


def _upgrade_instance(stored: Record) -> Record:
    """Format 1 has a field for each option, and an exact fleet only as a benchmark's convention."""
    options = {"capacity": stored["capacity"], "matrix": stored["matrix"], "fleet": stored["fleet_choice"]}
    fleet = stored["fleet"] | {"conventional": stored["fleet"]["exact"]}
    return stored | {"options": check_options(options), "fleet": fleet}


def _upgrade_solver(stored: Record) -> Record:
    """Format 1 does not say which settings the user changed, but the defaults of its release are known."""
    defaults = _format_1_defaults()
    defaults = defaults["all"] | defaults.get(stored["method"], {})
    non_default = [key for key, value in stored["params"].items() if value != defaults.get(key)]
    return stored | {"non_default": non_default}


@cache
def _format_1_defaults() -> Record:
    return tomllib.loads(Path(__file__).with_name("format_1_defaults.toml").read_text(encoding="utf-8"))


def _same_stops(copy: Instance, now: Instance) -> bool:
    """Ignores what format 1 did not read, such as a column of service times."""
    fields = ["demands", "capacity", "coordinates", "metric", "vehicles", "max_distance"]
    if copy.max_distance is not None:
        fields.append("service_time")
    return all(np.array_equal(getattr(copy, field), getattr(now, field)) for field in fields)


def _same_matrix(copy: Instance, now: Instance) -> bool:
    if copy.matrix is None or now.matrix is None:
        return copy.matrix is now.matrix
    mirrored = (copy.matrix == 0) & (now.matrix == copy.matrix.T)  # a triangle that was padded with zeros
    no_road = (copy.matrix >= _LARGEST_INT32) & np.isinf(now.matrix)
    return bool(np.all((copy.matrix == now.matrix) | mirrored | no_road))
