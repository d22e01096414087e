"""The part of a cluster batch that runs on a Dask worker."""

import pickle
import threading
import time

from distributed import get_worker

from cvrptui import __version__
from cvrptui.experiment.execute.job import Job, UpdateMaker
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.methods.attempt import Attempt

_REPORT_SECONDS = 0.3
_this_thread = threading.local()


def run_job(job: Job, packed_instance: bytes, version: str, topic: str, task_key: str) -> Attempt:
    """Runs it in a subprocess, as a local batch would, so that a crash cannot take the Dask worker down."""
    worker = get_worker()
    if version != __version__:  # a worker that joined late has not been checked
        return Attempt("failed", f"{worker.address} has cvrptui {__version__}, and the batch has {version}")
    if not hasattr(_this_thread, "pool"):
        _this_thread.pool = LocalPool(1)
    pool: LocalPool = _this_thread.pool
    pool.submit(job, lambda: packed_instance)
    updates, report_at = UpdateMaker(), time.monotonic() + _REPORT_SECONDS
    while True:
        for ended in pool.poll(0.1):
            return ended.attempt
        # Dask cannot interrupt a task, but marks one that was cancelled or whose client has gone.
        task = worker.state.tasks.get(task_key)
        if task is None or task.state == "cancelled":
            pool.cancel(job.run.key)
        elif time.monotonic() > report_at:
            running, report_at = pool.running[job.run.key], time.monotonic() + _REPORT_SECONDS
            worker.log_event(
                topic, pickle.dumps((job.run.key, updates.make(running.attempt, running.compiling)))
            )
