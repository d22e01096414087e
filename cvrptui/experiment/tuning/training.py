"""The batch in which a tuning's trials race. Its plan gains a solver with each trial."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from cvrptui.experiment.execute.job import WorkerPool
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.runner import RunDispatcher, open_pool
from cvrptui.experiment.execute.workload import budget_finder
from cvrptui.experiment.plan.planned import Run, short_hash
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.results import RunDetails, RunRow
from cvrptui.experiment.storage.batch import Batch, is_batch, read_manifest
from cvrptui.experiment.storage.continuing.differences import require_same_tuning
from cvrptui.experiment.storage.continuing.preparing import prepare_batch
from cvrptui.experiment.storage.frames import write_frames
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.manifest import Start, software
from cvrptui.experiment.storage.store import Store, open_store
from cvrptui.experiment.tuning.race import Race, label_trial, stored_settings
from cvrptui.experiment.tuning.tuning import Tuning
from cvrptui.methods.attempt import Status
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, format_duration


def plan_training(tuning: Tuning, workspace: Path, out: Path | None) -> Prepared:
    """With the trials that `out` holds already, or else with the first."""
    first = tuning.solver_table(tuning.first_settings) | {"label": label_trial(1, tuning.first_settings)}
    prepared = prepare_batch(tuning.training_grid([first]), workspace, out)
    identity = {
        "settings to search": short_hash({key: str(values) for key, values in tuning.space.items()}),
        "instances": short_hash(sorted(instance.id for instance in prepared.plan.instances)),
        "seeds": short_hash(tuning.seeds),
    }
    if out and is_batch(out):
        stored = read_manifest(out).plan
        require_same_tuning(out, stored.tuning, identity)
        tables = [
            tuning.solver_table(stored_settings(tuning, solver))
            | solver.model_dump(include={"label", "seeds", "instances"}, exclude_none=True)
            for solver in stored.solvers
        ]
        prepared = prepare_batch(tuning.training_grid(tables), workspace, out)
    return replace(prepared, plan=prepared.plan.revised(tuning=identity))


def run_training(
    tuning: Tuning,
    prepared: Prepared,
    workspace: Path,
    *,
    out: Path | None,
    workers: int | None,
    cluster: str | None,
    observer: BatchObserver,
) -> tuple[Path, Race | None]:
    """Returns the batch's folder, and the race unless it was stopped."""
    with closing(open_pool(prepared.plan, workers, cluster, observer)) as pool:
        start = Start(workers=pool.size, cluster=cluster, software=software(), machine=pool.machine)
        folder = out or new_batch_folder(workspace, prepared.plan.title)
        with open_store(folder, prepared, start) as store:
            rows = {run.key: row for run, row in Batch(folder, store.manifest).finished_runs()}
            race = Race(tuning, prepared.plan, rows)
            workload = _describe_workload(tuning, race, pool.size)
            observer.on_start(folder, workload, len(rows), len(rows) + race.most_runs_left)
            completed = _RaceDispatcher(store, pool, observer, race).run()
            store.record_workers(pool.size, pool.machine)
            observer.on_runs_over(completed)
            if completed:
                write_frames(Batch(folder, store.manifest))
            return folder, race if completed else None


class _RaceDispatcher(RunDispatcher):
    """Makes the runs that a race asks for, and keeps the stored plan up with it."""

    def __init__(self, store: Store, pool: WorkerPool, observer: BatchObserver, race: Race) -> None:
        super().__init__(store, pool, observer, tours={})
        self._race, self._waiting = race, race.most_runs_left

    def _fill_pool(self) -> None:
        while self._pool.has_room and (run := self._race.next_run(self._pool.size)):
            self._follow_race()
            self._start(run)
        self._follow_race()

    def _reason_to_skip(self, run: Run) -> tuple[Status, str] | None:
        """An edit of the solver's code must not count against the settings that happen to come next."""
        reason = super()._reason_to_skip(run)
        if reason and reason[0] == "failed":
            raise InputError(f"{reason[1]}.")
        return reason

    def _add(self, run: Run, row: RunRow, details: RunDetails) -> None:
        super()._add(run, row, details)
        if row.status != "cancelled" or run.key in self._cancelled:  # or else the whole tuning is stopping
            self._race.record(run, row)
            self._follow_race()

    def _follow_race(self) -> None:
        self._waiting = self._race.most_runs_left
        if self._race.plan is not self._plan:
            self._plan, self._budget_of = self._race.plan, budget_finder(self._race.plan)
            self._store.revise_plan(self._plan)


def _describe_workload(tuning: Tuning, race: Race, workers: int) -> str:
    plan, runs, workers = race.plan, race.most_runs_left, max(workers, 1)
    text = f"at most {counted(runs, 'run')} on {counted(workers, 'worker')}"
    budget_of = budget_finder(plan)
    limits = [budget_of(Run(instance, plan.solvers[0], 0)).seconds or 0.0 for instance in plan.instances]
    duration = (
        f", up to {format_duration(runs * sum(limits) / len(limits) / workers)}"
        if runs and all(limits)
        else ""
    )
    return f"{counted(tuning.keys.trials, 'trial')}: {text}{duration}, and then the test."
