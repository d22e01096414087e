"""Reading a batch folder, whether it is running, finished or was killed. Opening one runs nothing."""

import json
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cvrptui.bounds.certificate import FalseBoundError
from cvrptui.experiment.plan.data_sets import member_problem
from cvrptui.experiment.plan.planned import Plan, PlannedInstance, Run
from cvrptui.experiment.results import RunDetails, RunRow, statuses_to_retry, with_bound
from cvrptui.experiment.storage.bounds import BoundLog, StoredBound
from cvrptui.experiment.storage.journal import JournalReader
from cvrptui.experiment.storage.manifest import FORMAT_VERSION, Manifest, Start
from cvrptui.experiment.storage.members import read_set_copy, set_copy_path
from cvrptui.experiment.storage.migrations import upgrade_manifest, upgrade_row
from cvrptui.experiment.storage.snapshot import unpack_instance
from cvrptui.experiment.storage.status import BatchStatus, read_status
from cvrptui.experiment.storage.tally import Tally
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

MANIFEST_FILE = "batch.json"
JOURNAL_FILE = "journal.log"
GRID_FILE = "grid.toml"
RESULTS_FILE = "results.parquet"
CANCEL_FOLDER = "cancel"
CANCEL_ALL = "all"


class Batch:
    """A batch folder as it was when opened. `refresh` follows one that is running."""

    def __init__(self, folder: Path, manifest: Manifest | None = None) -> None:
        """A caller that has the folder's manifest passes it, since a large one is slow to read."""
        self.folder = folder
        self.manifest = manifest or read_manifest(folder)
        self.rows: dict[str, RunRow] = {}  # the latest record of each run that has ended, by its key
        self.recovered: dict[str, RunDetails] = {}  # runs that the journal lost but the parquet files hold
        self.bounds = BoundLog(folder)
        self.false_bounds: dict[str, str] = {}  # by instance name: how one of its runs disproves its bound
        self._journal = JournalReader(folder / JOURNAL_FILE)
        self._offsets: dict[str, int] = {}  # where each run's line starts in the journal
        # The version of cvrptui that wrote the journal lines being read. Rows of format 1 do not state it.
        self._written_by = _version_of(self.manifest.starts[:1])
        self.refresh()
        self._recover_lost_rows()

    @property
    def plan(self) -> Plan:
        return self.manifest.plan

    @property
    def damage(self) -> str | None:
        """A message if runs may have been lost to damage in the journal."""
        if self._journal.damaged_lines and len(self.rows) < self.plan.run_count:
            return f"{JOURNAL_FILE} has damaged lines. Continue the batch to redo their runs."
        return None

    def refresh(self) -> list[RunRow]:
        """Read what was stored since the last call. The plan may have grown.

        Returns the new rows, and the earlier ones whose lower bound has changed.
        """
        fresh: dict[str, RunRow] = {}
        for offset, head in self._journal.new_heads():
            if "format_version" in head:
                self._follow_manifest(head)
            elif "revision" in head:
                if head["revision"] > self.manifest.revision:
                    self._adopt(read_manifest(self.folder))
            elif row := self._add_row(head):
                self._offsets[row.run] = offset
                self.recovered.pop(row.run, None)
                fresh[row.run] = row
        newly_bounded = self.bounds.refresh()
        return list((fresh | self._certify(newly_bounded, fresh)).values())

    def ended_runs(self) -> Iterator[tuple[Run, RunRow]]:
        """Each run that has a row, in the plan's order."""
        return ((run, self.rows[run.key]) for run in self.plan.runs() if run.key in self.rows)

    def finished_runs(self) -> Iterator[tuple[Run, RunRow]]:
        """Those of the ended runs that continuing the batch does not try again."""
        retried = statuses_to_retry(self.plan)
        return ((run, row) for run, row in self.ended_runs() if row.status not in retried)

    def details(self, key: str) -> RunDetails:
        """The routes, trace, replay frames, pool and log of a run that has ended."""
        body = self._journal.body_at(self._offsets[key]) if key in self._offsets else None
        return RunDetails.from_json(body) if body else self.recovered.get(key, RunDetails())

    def bound(self, instance: PlannedInstance) -> StoredBound | None:
        """The instance's best lower bound, unless it has none or a run has disproved it."""
        return None if instance.name in self.false_bounds else self.bounds.best(instance.problem_key)

    def lacking_bounds(self) -> list[PlannedInstance]:
        """An instance for each lower bound that the grid asks for and that is still to be computed."""
        seconds = self.plan.bound_seconds
        if seconds is None:
            return []
        groups = self.plan.instances_by_problem.items()
        return [instances[0] for problem, instances in groups if not self.bounds.is_done(problem, seconds)]

    def status(self) -> BatchStatus:
        """The totals and, while the batch runs, the runs in progress."""
        stored = read_status(self.folder)
        if stored and stored.state == "running":
            return stored
        status = Tally(self.rows.values()).status(self.manifest)
        status.bounds_done = status.bounds_total - len(self.lacking_bounds())
        return status.model_copy(update={"error": stored.error}) if stored else status

    def problem(self, instance: PlannedInstance) -> Problem:
        return read_problem(self.folder, instance)

    def cancel(self, key: str = CANCEL_ALL) -> None:
        """Ask the running batch to end one run, or all of them, keeping the best solutions so far."""
        try:
            (self.folder / CANCEL_FOLDER).mkdir(exist_ok=True)
            (self.folder / CANCEL_FOLDER / key).touch()
        except OSError as error:
            raise InputError(f"Cannot cancel in {self.folder}: {error.strerror}.") from None

    def _follow_manifest(self, record: dict[str, Any]) -> None:
        """Take in the journal's copy of the manifest. A large plan is slow to parse, so an old one is not."""
        _refuse_newer_format(record, self.folder)
        self._written_by = _version_of([Start.model_validate(start) for start in record["starts"][-1:]])
        if len(record["starts"]) > len(self.manifest.starts):
            self._adopt(_parse_manifest(record, self.folder))

    def _adopt(self, manifest: Manifest) -> None:
        self.manifest, earlier, self.rows = manifest, self.rows, {}
        for row in earlier.values():
            self._add_row(row.as_dict())

    def _add_row(self, values: dict[str, Any]) -> RunRow | None:
        """Returns None for a run that the plan has dropped."""
        run = self.plan.run(values["run"])
        if run is None:
            return None
        values = upgrade_row(values, self.plan, run.instance, self._written_by)
        # Most text repeats from row to row, so sharing it saves much memory in a large batch.
        values |= {key: sys.intern(value) for key, value in values.items() if type(value) is str}
        row = relabel(RunRow(**values), run)
        self.rows[row.run] = row
        return row

    def _certify(self, problems: Iterable[str], new_runs: Iterable[str]) -> dict[str, RunRow]:
        """Hold the rows of these problems, and of those runs' problems, against their bounds.

        Returns the rows that this has changed.
        """
        if not self.bounds:
            return {}
        runs = filter(None, map(self.plan.run, new_runs))
        changed: dict[str, RunRow] = {}
        for problem in {*problems, *(run.instance.problem_key for run in runs)}:
            instances, bound = self.plan.instances_by_problem.get(problem, []), self.bounds.best(problem)
            if bound is None:
                continue
            keys = (run.key for instance in instances for run in self.plan.runs_on(instance))
            rows = [self.rows[key] for key in keys if key in self.rows]
            try:
                certified = [bound.certify(row) for row in rows]
            except FalseBoundError as error:
                self.false_bounds |= {instance.name: str(error) for instance in instances}
                certified = [with_bound(row, None) for row in rows]
            changed |= {new.run: new for old, new in zip(rows, certified, strict=True) if new != old}
        self.rows.update(changed)
        return changed

    def _recover_lost_rows(self) -> None:
        if len(self.rows) >= self.plan.run_count or not (self.folder / RESULTS_FILE).exists():
            return
        stored = read_status(self.folder)
        if stored and stored.done <= len(self.rows) and not self._journal.damaged_lines:
            return
        from cvrptui.experiment.storage.recovery import stored_runs

        for values, details in stored_runs(self.folder, but_not=self.rows.keys()):
            if row := self._add_row(values):
                self.recovered[row.run] = details
        self._certify([], self.recovered)


def relabel(row: RunRow, run: Run) -> RunRow:
    """Under its solver's present label. A user may change that, and it grows with each axis of the grid."""
    label, variant = run.solver.label, run.solver.variant
    return row if row.solver == label else replace(row, solver=label, variant=variant)


def snapshot_path(folder: Path, instance: PlannedInstance) -> Path:
    return folder / "instances" / f"{instance.id}.npz"


def read_problem(folder: Path, instance: PlannedInstance) -> Problem:
    """The problem as the batch in that folder ran it, from its own copy of the instance."""
    if instance.data_set is not None:
        return member_problem(read_data_set_copy(folder, instance), instance)
    path = snapshot_path(folder, instance)
    with _reading_copy(path, instance.name):
        return Problem(unpack_instance(path.read_bytes()), instance.rounding, instance.fleet)


def read_data_set_copy(folder: Path, member: PlannedInstance) -> DataSet:
    """The copy of a member's data set. Its instances that are not in the batch have no customers."""
    path = set_copy_path(folder, member.file)
    with _reading_copy(path, member.data_set or member.name):
        return read_set_copy(path)


@contextmanager
def _reading_copy(path: Path, name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: the batch's copy of {name} is missing or damaged.") from None


def is_batch(folder: Path) -> bool:
    return (folder / MANIFEST_FILE).exists() or (folder / JOURNAL_FILE).exists()


def read_manifest(folder: Path) -> Manifest:
    """Read batch.json or, if that is damaged, the copy of it in the journal."""
    if not is_batch(folder):
        raise InputError(f"{folder} is not a batch folder. `cvrptui runs` lists the batches.")
    try:
        return _parse_manifest(json.loads((folder / MANIFEST_FILE).read_bytes()), folder)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    copies = [
        head for _, head in JournalReader(folder / JOURNAL_FILE).new_heads() if "format_version" in head
    ]
    if not copies:
        raise InputError(f"{folder / MANIFEST_FILE} is damaged, and {JOURNAL_FILE} has no copy of it.")
    return _parse_manifest(copies[-1], folder)


def _parse_manifest(data: Any, folder: Path) -> Manifest:
    _refuse_newer_format(data, folder)
    return Manifest.from_record(upgrade_manifest(data))


def _refuse_newer_format(data: Any, folder: Path) -> None:
    version = data.get("format_version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format {version}, and this cvrptui reads up to {FORMAT_VERSION}. Upgrade it."
        )


def _version_of(starts: list[Start]) -> str | None:
    return starts[0].software.get("cvrptui") if starts else None
