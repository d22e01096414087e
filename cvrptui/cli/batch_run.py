"""Runs a batch from start to exit code, for `batch` and `reproduce`."""

import shlex
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from cvrptui.cli.output import ExitCode, say, show
from cvrptui.cli.progress import BatchProgress
from cvrptui.cli.signals import StopRequest
from cvrptui.experiment.execute.job import Pool
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.execute.runner import Observer, budget_finder, run_pending
from cvrptui.experiment.gates import missed_gates
from cvrptui.experiment.plan.planned import Plan, Run
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.results import BAD, UNFINISHED, ended_badly
from cvrptui.experiment.storage.batch import GRID_FILE, Batch, is_batch
from cvrptui.experiment.storage.continuing import require_continuable
from cvrptui.experiment.storage.history import new_batch_folder
from cvrptui.experiment.storage.manifest import Start, software, usable_cores
from cvrptui.experiment.storage.store import open_store
from cvrptui.problem.text import counted, format_duration, printable

# Beyond this, writing the tables would hold up a stop. The journal has every run, and continuing writes them.
_MOST_RUNS_TABLED_ON_STOP = 1000


def run_batch(
    prepared: Prepared,
    workspace: Path,
    *,
    out: Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    quiet: bool = False,
) -> int:
    plan = prepared.plan
    _warn(prepared)
    with StopRequest(abrupt=True) as stop:
        pool = _open_pool(plan, workers, cluster)
        start = Start(workers=pool.size, cluster=cluster, software=software(), machine=pool.machine)
        stop.abrupt = False
        with closing(pool):
            folder = out or new_batch_folder(workspace, plan.title)
            with open_store(folder, prepared, start) as store:
                if not quiet:
                    say(f"{_outlook(plan, store.pending(), pool.size)} Writing to {folder}")
                with BatchProgress(len(store.finished), plan.run_count, quiet) as progress:
                    completed = run_pending(
                        store, pool, Observer(progress.ended, progress.tick, stop.requested)
                    )
                if completed or store.tally.statuses.total() <= _MOST_RUNS_TABLED_ON_STOP:
                    stop.abrupt = completed  # every run is stored, and each file is replaced whole
                    batch = Batch(folder)
                    tables = _write_outputs(batch, completed)
    if not completed:
        again = shlex.join(["cvrptui", "batch", str(folder / GRID_FILE), "--out", str(folder)])
        say(f"Stopped, with the best solutions so far kept. To continue: {again}")
        return stop.exit_code or ExitCode.INTERRUPTED
    if not quiet:
        show(tables)
        say(f"Stored in {folder}")
    return _verdict(batch)


def list_runs(prepared: Prepared, out: Path | None, workers: int | None) -> None:
    plan, finished = prepared.plan, set()
    _warn(prepared)
    if out and is_batch(out):
        batch = Batch(out)
        require_continuable(batch, plan)
        finished = {key for key, row in batch.rows.items() if row.status not in UNFINISHED}
    budget_of = budget_finder(plan)
    runs = [run for run in plan.runs() if run.key not in finished]
    for run in runs:
        show(printable(f"{run}: {budget_of(run)}"))
    show(_outlook(plan, runs, workers or _default_workers(plan)))


def _open_pool(plan: Plan, workers: int | None, cluster: str | None) -> Pool:
    if cluster:
        from cvrptui.experiment.execute.cluster.pool import ClusterPool

        return ClusterPool(cluster, workers, say)
    return LocalPool(workers or _default_workers(plan))


def _default_workers(plan: Plan) -> int:
    return max(1, usable_cores() // max((solver.threads for solver in plan.solvers), default=1))


def _warn(prepared: Prepared) -> None:
    for warning in prepared.warnings:
        say(f"warning: {warning}")


def _outlook(plan: Plan, runs: Iterable[Run], workers: int) -> str:
    budget_of = budget_finder(plan)
    limits = [budget_of(run).seconds for run in runs]
    timed = [limit for limit in limits if limit]
    workers = max(min(workers, len(limits)), 1)
    text = f"{counted(len(limits), 'run')} on {counted(workers, 'worker')}"
    if len(limits) < plan.run_count:
        text += f" ({plan.run_count - len(limits)} already done)"
    if timed:
        text += f", about {format_duration(max(sum(timed) / workers, max(timed)))}"
    if len(timed) < len(limits):
        untimed = f"{len(limits) - len(timed)} that end" if timed else "which end"
        text += f"{' plus' if timed else ','} {untimed} by iterations or by their own rule"
    return text + "." + (f" Not installed, so left out: {', '.join(plan.missing)}." if plan.missing else "")


def _write_outputs(batch: Batch, completed: bool) -> str:
    """Returns the text to print."""
    from cvrptui.experiment.storage.frames import write_frames
    from cvrptui.report.tables.stored import write_tables

    write_frames(batch)
    tables = write_tables(batch)
    if batch.plan.paper and completed:
        from cvrptui.papers import write_reproduction

        return write_reproduction(batch)
    return tables


def _verdict(batch: Batch) -> int:
    # A reproduction reports a missed fleet in brackets, as the papers do.
    bad = [
        row for row in batch.rows.values() if (row.status in BAD if batch.plan.paper else ended_badly(row))
    ]
    if bad:
        kinds = ", ".join(sorted({row.status for row in bad}))
        say(f"error: {len(bad)} of {counted(batch.plan.run_count, 'run')} did not end well ({kinds}).")
    missed = missed_gates(batch)
    for gate in missed:
        say(f"error: missed the gate {gate}.")
    return ExitCode.FAILED if bad or missed else ExitCode.DONE
