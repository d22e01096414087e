"""A run or a lower bound as it is sent to a worker, and what comes back."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from cvrptui.bounds.certificate import BoundReport
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.clock import Budget
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution


@dataclass(frozen=True, kw_only=True)
class Job:
    """A piece of work on one instance, with the limits that its worker must keep."""

    key: str
    title: str  # what messages call it
    instance_id: str
    customers: int
    budget: Budget  # with the default filled in
    memory_mb: float | None = None
    hang_seconds: float | None = None
    debug: bool = False  # whether the worker adds its debug messages to the job's log


@dataclass(frozen=True, kw_only=True)
class RunJob(Job):
    """It is sent for every run, so it holds only what the worker needs."""

    method: str
    params_json: str
    seed: int
    threads: int
    in_data_set: bool


@dataclass(frozen=True, kw_only=True)
class BoundJob(Job):
    """The search for a lower bound."""

    start: Solution | None


@dataclass
class RunningJob:
    """A job that was sent to a worker, and its progress so far."""

    job: Job
    attempt: Attempt = field(default_factory=Attempt)
    compiling: bool = False
    bound: BoundReport | None = None  # of a BoundJob, whose attempt has only its status, time and log

    def apply(self, update: "Update") -> None:
        new, old = update.attempt, self.attempt
        trace = old.trace[: update.trace_from] + new.trace
        solution = new.solution if new.trace else old.solution
        self.attempt = replace(new, trace=trace, solution=solution, log=old.log)
        self.attempt.add_to_log(new.log)
        self.compiling, self.bound = update.compiling, update.bound


@dataclass(frozen=True)
class Update:
    """What has changed in a run since the previous update.

    The attempt has only the new part of the log, and the trace points from number `trace_from` on. It has
    routes only if there are new trace points.
    """

    attempt: Attempt
    trace_from: int = 0
    compiling: bool = False
    bound: BoundReport | None = None


class UpdateMaker:
    """Remembers what was sent already, so that the updates of a long run stay small."""

    def __init__(self) -> None:
        self._points_sent = 0
        self._log_sent = 0

    def has_improvement(self, attempt: Attempt) -> bool:
        return len(attempt.trace) > self._points_sent

    def make(self, attempt: Attempt, compiling: bool = False, bound: BoundReport | None = None) -> Update:
        log, self._log_sent = attempt.log[self._log_sent :], len(attempt.log)
        if attempt.status:
            return Update(replace(attempt, log=log), bound=bound)
        trace_from, self._points_sent = self._points_sent, len(attempt.trace)
        trace = attempt.trace[trace_from:]
        changes = replace(
            attempt, trace=trace, solution=attempt.solution if trace else None, frames=[], log=log
        )
        return Update(changes, trace_from, compiling, bound)


def pack_problem(problem: Problem) -> bytes:
    """For the way to a worker, never for storage. This protocol keeps arrays read-only, as kernels expect."""
    return pickle.dumps(problem, protocol=5)


class WorkerPool(Protocol):
    """Somewhere to run jobs: this machine or a cluster."""

    @property
    def running(self) -> Mapping[str, RunningJob]: ...

    @property
    def size(self) -> int:
        """How many jobs it can run at once, which changes as a cluster's workers come and go."""

    @property
    def machine(self) -> dict[str, str]:
        """The host, system, processor and cores of all the workers that it has had."""

    @property
    def has_room(self) -> bool: ...

    def submit(self, job: Job, packed_problem: Callable[[], bytes]) -> None:
        """`packed_problem` is called only where the problem is not there yet."""

    def announce_waiting(self, jobs: int) -> None:
        """Say how many jobs wait for room, so that a pool that can grow does so."""

    def cancel(self, key: str) -> None:
        """The job then ends within about a second, as cancelled."""

    def poll(self, seconds: float) -> Iterator[RunningJob]:
        """Wait at most that long for updates, and yield the jobs that have ended."""

    def close(self) -> None: ...
