"""Sends jobs to a Dask scheduler. Instances and results travel with them, so no file system is shared."""

import logging
import pickle
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from cvrptui import __version__
from cvrptui.experiment.execute.job import Job, RunningJob, Update
from cvrptui.experiment.storage.manifest import describe_machine, software
from cvrptui.problem.errors import InputError

try:
    import distributed
except ImportError:
    raise InputError("--cluster needs Dask. Install it with: pip install 'cvrptui[cluster]'") from None

from cvrptui.experiment.execute.cluster.task import run_job

_CONNECT_SECONDS = 5
_RESIZE_SECONDS = 2.0
# How many parts of each version must agree; None is all.
_MUST_MATCH = {"cvrptui": None, "python": 2, "distributed": None, "numba": 2, "numpy": 2}


class ClusterPool:
    def __init__(self, address: str, most_at_once: int | None, tell: Callable[[str], None]) -> None:
        self.running: dict[str, RunningJob] = {}
        self.size = -1
        self._address, self._most_at_once, self._tell = address, most_at_once, tell
        self._client: Any = _connect(address)
        self._topic = f"cvrptui-{uuid.uuid4().hex}"
        self._events: SimpleQueue[tuple[str, Update | None]] = SimpleQueue()  # None: the job has ended
        self._futures: dict[str, Any] = {}
        self._threads: dict[str, int] = {}  # of each worker, by its address
        self._sent_to: dict[str, str] = {}  # for each running job, that address
        self._instance: tuple[str, Any] = ("", None)
        self._resize_at = 0.0
        try:
            _require_same_versions(self._client)
            self._client.subscribe_topic(self._topic, lambda event: self._events.put(pickle.loads(event[1])))
            self._resize()
        except InputError:
            self.close()
            raise

    @property
    def machine(self) -> dict[str, str]:
        machines = list(self._client.run(describe_machine).values()) or [{"host": self._address}]
        return {key: ", ".join(sorted({machine[key] for machine in machines})) for key in machines[0]}

    @property
    def has_room(self) -> bool:
        return len(self.running) < max(self.size, 1)

    def submit(self, job: Job, packed_instance: Callable[[], bytes]) -> None:
        key, task_key = job.run.key, f"run-{uuid.uuid4().hex}"
        self._require_scheduler()
        if self._instance[0] != job.run.instance.id:
            # As a task and not scattered data, so that the scheduler can remake it when a worker is lost.
            self._instance = (job.run.instance.id, self._client.submit(bytes, packed_instance(), pure=False))
        arguments = (job, self._instance[1], __version__, self._topic, task_key)
        future = self._client.submit(run_job, *arguments, key=task_key, **self._place(key))
        self.running[key], self._futures[key] = RunningJob(job), future
        future.add_done_callback(lambda _: self._events.put((key, None)))

    def cancel(self, key: str) -> None:
        if self.running[key].attempt.status is None:
            self.running[key].attempt.end("cancelled", "cancelled")
            self._futures.pop(key).release()
            self._events.put((key, None))

    def poll(self, seconds: float) -> Iterator[RunningJob]:
        if time.monotonic() > self._resize_at:
            self._resize()
        with suppress(Empty):
            key, update = self._events.get(timeout=seconds)
            while True:
                if key in self.running and update is None:
                    yield self._collect(key)
                elif key in self._futures and update is not None:
                    self.running[key].apply(update)
                key, update = self._events.get_nowait()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=1)

    def _place(self, key: str) -> dict[str, Any]:
        """Ask for the idlest worker. Dask would queue every run on the one that holds the instance."""
        if not self._threads:
            return {}
        busy = Counter(self._sent_to.values())
        self._sent_to[key] = max(self._threads, key=lambda address: self._threads[address] - busy[address])
        return {"workers": [self._sent_to[key]], "allow_other_workers": True}

    def _collect(self, key: str) -> RunningJob:
        running = self.running.pop(key)
        self._sent_to.pop(key, None)
        if key in self._futures:
            try:
                running.attempt = self._futures.pop(key).result()
            except Exception as error:
                self._require_scheduler()
                running.attempt.end("failed", f"the cluster could not run it: {error}"[:500])
        return running

    def _resize(self) -> None:
        """Workers come and go."""
        self._require_scheduler()
        try:
            self._threads = self._client.nthreads()
        except OSError:
            raise self._lost() from None
        threads = sum(self._threads.values())
        if threads == 0 and self.size != 0:
            self._tell(f"The scheduler at {self._address} has no workers. Waiting for one.")
        self.size = min(threads, self._most_at_once or threads)
        self._resize_at = time.monotonic() + _RESIZE_SECONDS

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(
            f"Lost the scheduler at {self._address}. Finished runs are stored: continue with --out."
        )


def _connect(address: str) -> Any:
    # Our own messages cover what Dask would log and warn about.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", module="distributed")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, ImportError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`."
        ) from None


def _require_same_versions(client: Any) -> None:
    try:
        found = {"the scheduler": client.run_on_scheduler(software), **client.run(software)}
    except ImportError as error:
        raise InputError(f"The scheduler and all workers need cvrptui {__version__}: {error}.") from None
    ours = software()
    for place, theirs in found.items():
        for package, parts in _MUST_MATCH.items():
            if theirs.get(package, "").split(".")[:parts] != ours[package].split(".")[:parts]:
                raise InputError(
                    f"Versions differ: {place} has {package} {theirs.get(package)}, "
                    f"and this machine has {ours[package]}. Install the same everywhere."
                )
