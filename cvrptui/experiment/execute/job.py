"""A run as it is sent to a worker, and what comes back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from cvrptui.experiment.plan.planned import Run
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.clock import Budget


@dataclass(frozen=True)
class Job:
    run: Run
    budget: Budget  # with the default filled in
    memory_mb: float | None
    hang_seconds: float | None


@dataclass
class Running:
    """A job that was handed out, and its best solution so far."""

    job: Job
    attempt: Attempt = field(default_factory=Attempt)
    compiling: bool = False

    def apply(self, update: "Update") -> None:
        new, old = update.attempt, self.attempt
        trace = old.trace[: update.trace_from] + new.trace
        self.attempt = replace(new, trace=trace, routes=new.routes if new.trace else old.routes, log=old.log)
        self.attempt.add_to_log(new.log)
        self.compiling = update.compiling


@dataclass(frozen=True)
class Update:
    """News of an attempt. Its trace starts at `trace_from`, and it has routes only if it has a trace."""

    attempt: Attempt
    trace_from: int = 0
    compiling: bool = False


class UpdateMaker:
    """Leaves out of each update what earlier ones said, so that long runs cost no more to follow."""

    def __init__(self) -> None:
        self._points_sent = 0
        self._log_sent = 0

    def has_news(self, attempt: Attempt) -> bool:
        return len(attempt.trace) > self._points_sent

    def make(self, attempt: Attempt, compiling: bool = False) -> Update:
        log, self._log_sent = attempt.log[self._log_sent :], len(attempt.log)
        if attempt.status:
            return Update(replace(attempt, log=log))
        trace_from, self._points_sent = self._points_sent, len(attempt.trace)
        trace = attempt.trace[trace_from:]
        news = replace(attempt, trace=trace, routes=attempt.routes if trace else None, frames=[], log=log)
        return Update(news, trace_from, compiling)


class Pool(Protocol):
    """Somewhere to run jobs: this machine or a cluster."""

    @property
    def running(self) -> Mapping[str, Running]: ...

    @property
    def size(self) -> int: ...

    @property
    def machine(self) -> dict[str, str]: ...

    @property
    def has_room(self) -> bool: ...

    def submit(self, job: Job, packed_instance: Callable[[], bytes]) -> None:
        """`packed_instance` is called only where the instance is not there yet."""

    def cancel(self, key: str) -> None:
        """The job then ends within about a second, as cancelled."""

    def poll(self, seconds: float) -> Iterator[Running]:
        """Wait at most that long for news, and give the jobs that have ended."""

    def close(self) -> None: ...
