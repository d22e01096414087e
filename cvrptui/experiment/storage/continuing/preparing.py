"""Makes the plan of a grid whose runs go into a stored batch, or repeat one."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cvrptui import __version__
from cvrptui.experiment.plan.grid import Grid
from cvrptui.experiment.plan.instances import InstanceLoader
from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.plan.planning import Prepared, prepare
from cvrptui.experiment.storage.batch import is_batch, read_manifest
from cvrptui.experiment.storage.continuing.instances import StoredInstanceLoader
from cvrptui.experiment.storage.continuing.solvers import SolverMatcher
from cvrptui.experiment.storage.manifest import Manifest
from cvrptui.experiment.storage.portable import locate_files
from cvrptui.library.reference import Reference
from cvrptui.problem.text import format_cost


class GridSource(NamedTuple):
    """A grid, and where it came from."""

    grid: Grid
    base: Path  # the folder that its relative paths start from
    where: str = "the grid"  # how an error message names it
    title: str = "batch"  # used unless the grid has a title
    from_batch: Path | None = None  # the stored batch whose own grid this is
    loader: InstanceLoader | None = None  # for instances that come from no file


def prepare_batch(source: GridSource, workspace: Path, out: Path | None) -> Prepared:
    """The plan for a batch in `out`. If a batch is there already, the plan continues it."""
    grid, continuing = source.grid, out is not None and is_batch(out)
    if source.from_batch:
        grid = locate_files(grid, read_manifest(source.from_batch).plan, source.base, workspace, continuing)
    arguments = (grid, workspace, source.base, source.where, source.title)
    folder = out if continuing else source.from_batch
    if folder is None:
        return prepare(*arguments, loader=source.loader)
    manifest = read_manifest(folder)
    loader = StoredInstanceLoader(workspace, source.base, folder, manifest, continuing)
    if not continuing:
        prepared = prepare(*arguments, loader=loader)
        return replace(prepared, warnings=prepared.warnings + list(dict.fromkeys(loader.notices)))
    matcher = SolverMatcher(manifest.plan.solvers)
    prepared = prepare(*arguments, loader=source.loader or loader, match_solvers=matcher.match)
    plan, bks_notices = _keep_best_known_costs(prepared.plan, manifest.plan)
    plan = plan.revised(note=plan.note or manifest.plan.note)
    notices = [*_version_notice(manifest), *loader.notices, *bks_notices, *matcher.notices]
    return replace(prepared, plan=plan, warnings=prepared.warnings + list(dict.fromkeys(notices)))


def _keep_best_known_costs(plan: Plan, stored_plan: Plan) -> tuple[Plan, list[str]]:
    """All runs on an instance must have gaps to one cost, though the catalogue or a .sol file has changed."""
    stored = {instance.id: instance for instance in stored_plan.instances}
    instances = []
    notices: dict[str, str] = {}  # a data set gets one for all its members
    for instance in plan.instances:
        old = stored.get(instance.id)
        if (
            old
            and old.reference != instance.reference
            and old.options.get("bks") == instance.options.get("bks")
        ):
            before, now = _format_bks(old.reference), _format_bks(instance.reference)
            if before != now:
                notices.setdefault(
                    instance.data_set or instance.name,
                    f"{instance.name}: the batch keeps the best-known cost that it was started with "
                    f"({before}). A new batch would have {now}.",
                )
            instance = instance.model_copy(update={"reference": old.reference})
        instances.append(instance)
    return plan.revised(instances=instances), list(notices.values())


def _format_bks(reference: Reference | None) -> str:
    return format_cost(reference.bks) if reference else "none"


def _version_notice(manifest: Manifest) -> list[str]:
    earlier = manifest.starts[-1].software.get("cvrptui") if manifest.starts else None
    if earlier in (None, __version__):
        return []
    return [
        f"The batch was last run by cvrptui {earlier}, and this is {__version__}. "
        "The field `version` says which of them made each run."
    ]
