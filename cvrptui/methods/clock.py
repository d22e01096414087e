"""The time that a search has used, and slices of work that fit in it."""

import resource
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SLICE_SECONDS = 0.025


@dataclass(frozen=True)
class Budget:
    """A search ends at whichever limit comes first. With neither, it ends by its own rule."""

    seconds: float | None = None
    iterations: int | None = None

    def __str__(self) -> str:
        limits = [self.seconds and f"{self.seconds:g} s", self.iterations and f"{self.iterations} iterations"]
        return " or ".join(map(str, filter(None, limits))) or "its own stopping rule"


class Clock:
    """Wall time and processor time since it was made, less the pauses for compiling and importing."""

    def __init__(self) -> None:
        self._origin = time.perf_counter()
        self._pauses = 0
        self._paused_at = 0.0
        self._cpu_origin = _cpu_time()
        self._cpu_paused_at = 0.0

    @property
    def elapsed(self) -> float:
        return (self._paused_at if self._pauses else time.perf_counter()) - self._origin

    @property
    def cpu_elapsed(self) -> float:
        return (self._cpu_paused_at if self._pauses else _cpu_time()) - self._cpu_origin

    def pause(self) -> None:
        if not self._pauses:
            self._paused_at, self._cpu_paused_at = time.perf_counter(), _cpu_time()
        self._pauses += 1

    def resume(self) -> None:
        if self._pauses == 1:
            self._origin += time.perf_counter() - self._paused_at
            self._cpu_origin += _cpu_time() - self._cpu_paused_at
        self._pauses -= 1

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


def _cpu_time() -> float:
    """The processor time of this process's threads, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Pacer:
    """Sizes slices so that each takes some tens of milliseconds and none overshoots the budget.

    Slices depend on timing, so a method's search must not depend on where they fall.
    """

    def __init__(self, budget: Budget, clock: Clock) -> None:
        self._budget = budget
        self._clock = clock
        self._size = 0
        self._began = 0.0

    def next_slice(self, done: int) -> int:
        """How many iterations to make now, after `done` in all. At least one."""
        now = self._clock.elapsed
        seconds = SLICE_SECONDS
        if self._budget.seconds is not None:
            seconds = min(seconds, max(self._budget.seconds - now, 0.001))
        speed_up = min(seconds / max(now - self._began, 1e-6), 4.0)
        self._size, self._began = max(1, min(round(self._size * speed_up), 2**40)), now
        if self._budget.iterations is None:
            return self._size
        return max(1, min(self._size, self._budget.iterations - done))
