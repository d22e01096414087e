"""Writing a batch folder. One process at a time holds it."""

import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.results import RunDetails, RunRow, solution_file, with_bound
from cvrptui.experiment.storage.batch import (
    CANCEL_FOLDER,
    JOURNAL_FILE,
    Batch,
    is_batch,
    relabel,
)
from cvrptui.experiment.storage.continuing.differences import require_continuable
from cvrptui.experiment.storage.journal import JournalWriter
from cvrptui.experiment.storage.manifest import Manifest, Start
from cvrptui.experiment.storage.plan_files import write_grid, write_manifest, write_plan_files
from cvrptui.experiment.storage.status import STATUS_FILE, BatchStatus, LiveBound, LiveRun, Owner, read_status
from cvrptui.experiment.storage.tally import Tally
from cvrptui.formats.solution import format_solution
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution

_LOCK_FILE = ".lock"
_SHARE_OF_TIME_FOR_SCORING = 0.005


class Store:
    """A batch folder that this process has locked and writes to."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        problems: Mapping[str, Problem],
        journal: JournalWriter,
        finished: list[RunRow],
    ) -> None:
        self.folder = folder
        self.manifest = manifest
        self.problems = problems  # by instance name
        self.finished = {row.run for row in finished}  # the keys of the runs that earlier starts finished
        self.ended_count = len(finished)
        self.bounds_done = 0
        self.owner: Owner | None = Owner.of(os.getpid())
        self.manifest_changed = False  # since its last copy in the journal
        self._journal = journal
        relabelled = (relabel(row, run) for row in finished if (run := manifest.plan.run(row.run)))
        self._tally: Tally | None = Tally(relabelled)  # None once the runs are over
        self._status: BatchStatus | None = None
        self._rescore_at = 0.0

    def pending(self) -> Iterator[Run]:
        """The runs that this start has to make."""
        return (run for run in self.manifest.plan.runs() if run.key not in self.finished)

    def add(self, run: Run, row: RunRow, details: RunDetails) -> RunRow:
        """Store a run that has ended. Returns its row, with the fields that depend on the batch filled in."""
        file = None
        if details.solution and row.cost is not None and run.instance.data_set is None:
            file = solution_file(run)
            _write_solution(self.folder / file, self.problems[row.instance], details.solution, row.cost)
        convention = self.manifest.plan.fleet_is_convention(run.instance)
        values = row.as_dict()
        values.update(solution_file=file, conventional_fleet=convention)
        self._journal.append(values, details.as_json())
        row = RunRow(**values)
        assert self._tally
        self._tally.add(row)
        self.ended_count += 1
        return row

    def revise_plan(self, plan: Plan) -> None:
        """Change the solvers while the batch runs. The journal only tells readers to read them again."""
        self.manifest = self.manifest.model_copy(
            update={"plan": plan, "revision": self.manifest.revision + 1}
        )
        self.manifest_changed = True
        write_manifest(self.folder, self.manifest.as_record())
        write_grid(self.folder, plan)
        self._journal.append({"revision": self.manifest.revision}, {})

    def end_runs(self) -> None:
        """Fix the totals, and free the rows behind them, since the tables load a large batch's rows again."""
        self._rescore_at = 0.0
        self._totals()
        self._tally = None

    def record_workers(self, count: int, machine: dict[str, str]) -> None:
        """Add to the record of this start, since workers may join a cluster at any time."""
        start = self.manifest.starts[-1]
        if count > start.workers or machine != start.machine:
            start.workers, start.machine = max(count, start.workers), machine
            self.manifest_changed = True
            write_manifest(self.folder, self.manifest.as_record())

    def publish(
        self, live: list[LiveRun], bounding: Sequence[LiveBound] = (), error: str | None = None
    ) -> None:
        """Rewrite status.json, for the dashboard and `cvrptui runs`."""
        self._journal.sync()
        status = self._totals()
        status.owner, status.updated, status.live, status.error = self.owner, time.time(), live, error
        status.bounds_done, status.bounding = self.bounds_done, list(bounding)
        _replace_file(self.folder / STATUS_FILE, status.model_dump_json())

    def cancel_requests(self) -> set[str]:
        """What other processes have asked for with `Batch.cancel`."""
        return {request.name for request in (self.folder / CANCEL_FOLDER).glob("*")}

    def _totals(self) -> BatchStatus:
        """Scoring takes longer as runs add up. While a large batch runs, only `done` is always current."""
        if self._tally and (self.owner is None or time.monotonic() >= self._rescore_at):
            began = time.thread_time()
            self._status = self._tally.status(self.manifest)
            self._rescore_at = time.monotonic() + (time.thread_time() - began) / _SHARE_OF_TIME_FOR_SCORING
        assert self._status
        self._status.done = self.ended_count
        return self._status


@contextmanager
def open_store(folder: Path, prepared: Prepared, start: Start | None) -> Iterator[Store]:
    """Make or continue the batch in `folder`. Without a `start`, another process will run it."""
    with _writing_to(folder), _locked(folder):
        earlier = Batch(folder) if is_batch(folder) else None
        if earlier:
            require_continuable(earlier, prepared.plan)
        manifest = Manifest(
            created=earlier.manifest.created if earlier else datetime.now(UTC),
            starts=(earlier.manifest.starts if earlier else []) + ([start] if start else []),
            revision=earlier.manifest.revision if earlier else 0,
            plan=prepared.plan,
        )
        record = manifest.as_record()
        write_manifest(folder, record)
        write_plan_files(folder, prepared)
        with closing(JournalWriter(folder / JOURNAL_FILE)) as journal:
            journal.append(record, {})
            store = Store(
                folder,
                manifest,
                prepared.problems,
                journal,
                _restore_finished_runs(earlier, journal, prepared.problems) if earlier else [],
            )
            if earlier and (seconds := manifest.plan.bound_seconds):
                problems = manifest.plan.instances_by_problem
                store.bounds_done = sum(earlier.bounds.is_done(problem, seconds) for problem in problems)
            del earlier  # a large batch's rows take much memory
            store.publish([])
            failure = None
            try:
                yield store
            except (OSError, InputError) as error:
                failure = str(error)
                raise
            finally:
                if start:
                    store.owner = None
                    shutil.rmtree(folder / CANCEL_FOLDER, ignore_errors=True)
                    with suppress(OSError):
                        store.publish([], error=failure)
                        if store.manifest_changed:
                            journal.append(manifest.as_record(), {})


def _restore_finished_runs(
    earlier: Batch, journal: JournalWriter, problems: Mapping[str, Problem]
) -> list[RunRow]:
    """Put back any of their journal lines and solution files that were lost, and return their rows."""
    # A batch that counts as running was just launched for this process, so its cancel requests are current.
    status = read_status(earlier.folder)
    if status is None or status.state != "running":
        shutil.rmtree(earlier.folder / CANCEL_FOLDER, ignore_errors=True)
    for key, details in earlier.recovered.items():
        journal.append(with_bound(earlier.rows[key], None).as_dict(), details.as_json())
    finished = [row for _, row in earlier.finished_runs()]
    for row in finished:
        if row.solution_file and row.cost is not None:
            path = earlier.folder / "solutions" / Path(row.solution_file).name
            is_lost = not (path.exists() and path.stat().st_size)
            if is_lost and (solution := earlier.details(row.run).solution):
                _write_solution(path, problems[row.instance], solution, row.cost)
    return finished


def _write_solution(path: Path, problem: Problem, solution: Solution, cost: float) -> None:
    _replace_file(path, format_solution(solution.by_vehicle(problem.instance), cost))


def _replace_file(path: Path, text: str) -> None:
    """Atomic but not synced: these files are written often, and the journal can restore them."""
    temporary = path.with_name(".writing")
    try:
        temporary.write_text(text, encoding="utf-8")
    except OSError:
        temporary.unlink(missing_ok=True)
        raise
    temporary.replace(path)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system releases the lock with its process, so a dead batch blocks nobody."""
    folder.mkdir(parents=True, exist_ok=True)
    if not is_batch(folder) and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise InputError(f"{folder} holds other files and is not a batch. Choose a new or empty folder.")
    try:
        held = FileLock(folder / _LOCK_FILE).acquire(timeout=0.5)
    except Timeout:
        raise InputError(
            f"Another batch is running in {folder}. Wait for it, or choose another --out."
        ) from None
    with held:
        yield


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. "
            f"Runs that were stored are safe. Put that right and continue with --out {folder}."
        ) from None
