"""The part of a cluster batch that runs on a Dask worker."""

import pickle
import threading
import time

from cvrptui.bounds.certificate import BoundReport
from cvrptui.experiment.execute.cluster.workers import find_mismatch
from cvrptui.experiment.execute.job import Job, UpdateMaker
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.storage.manifest import software
from cvrptui.methods.attempt import Attempt

_REPORT_SECONDS = 0.3
_this_thread = threading.local()


def run_job(
    job: Job, packed_problem: bytes, versions: dict[str, str], topic: str, task_key: str
) -> tuple[Attempt, BoundReport | None]:
    """Run a job in a subprocess, as a local batch does, so that a crash cannot take the Dask worker down.

    `versions` are the batch's. Updates are published as events of `topic`.
    """
    from distributed import get_worker

    worker = get_worker()
    if not hasattr(_this_thread, "pool"):
        _this_thread.pool, _this_thread.software = LocalPool(1), software()
    # Dask may move the job of a lost worker to any other, even to one that the batch has refused.
    if mismatch := find_mismatch(worker.address, _this_thread.software, versions):
        return Attempt("failed", mismatch), None
    pool: LocalPool = _this_thread.pool
    pool.submit(job, lambda: packed_problem)
    updates, report_at = UpdateMaker(), time.monotonic() + _REPORT_SECONDS
    while True:
        for ended in pool.poll(0.1):
            return ended.attempt, ended.bound
        # Dask cannot interrupt a task, but marks one that was cancelled or whose client has gone.
        task = worker.state.tasks.get(task_key)
        if task is None or task.state == "cancelled":
            pool.cancel(job.key)
        elif time.monotonic() > report_at:
            running, report_at = pool.running[job.key], time.monotonic() + _REPORT_SECONDS
            update = updates.make(running.attempt, running.compiling, running.bound)
            worker.log_event(topic, pickle.dumps((job.key, update)))
