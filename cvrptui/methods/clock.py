"""A run's budget, the clock that measures it, and the size of each slice of work."""

import threading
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


class _ThreadState(threading.local):
    """Each thread has its own copy of these."""

    clock: "Clock | None" = None  # of the run that the thread is working for


_this_thread = _ThreadState()


def current_clock() -> "Clock | None":
    """The clock of the run that the calling thread is working for, if any."""
    return _this_thread.clock


class Clock:
    """The wall time and the processor time of one run, without the pauses for compiling and importing.

    Several runs may share a process, so processor time is counted thread by thread.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._origin = time.perf_counter()
        self._paused_at = 0.0
        # For each thread that has paused the clock: how many of its pauses are open, and its processor
        # time when the first of them began.
        self._pauses: dict[int, tuple[int, float]] = {}
        self._cpu_seconds = 0.0

    @property
    def elapsed(self) -> float:
        """Seconds since the clock was made. It stands still while any thread has paused it."""
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._origin

    @property
    def cpu_seconds(self) -> float:
        """Processor time. It is complete once every thread has left `timing_thread`."""
        return max(self._cpu_seconds, 0.0)

    def add_cpu_seconds(self, seconds: float) -> None:
        """Count processor time that was spent on this run elsewhere, as in a child process."""
        with self._lock:
            self._cpu_seconds += seconds

    @contextmanager
    def timing_thread(self) -> Iterator[None]:
        """Count the calling thread's processor time, and pause this clock when the thread compiles.

        A method that hands work to other threads does each piece of it inside this block.
        """
        outer, began = _this_thread.clock, time.thread_time()
        _this_thread.clock = self
        try:
            yield
        finally:
            _this_thread.clock = outer
            if outer is not self:
                self.add_cpu_seconds(time.thread_time() - began)

    def pause(self) -> None:
        thread = threading.get_ident()
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            depth, cpu_at_pause = self._pauses.get(thread) or (0, time.thread_time())
            self._pauses[thread] = (depth + 1, cpu_at_pause)

    def resume(self) -> None:
        """End the calling thread's latest pause. A thread cannot end another's."""
        thread = threading.get_ident()
        with self._lock:
            if thread not in self._pauses:
                return
            depth, cpu_at_pause = self._pauses.pop(thread)
            if depth > 1:
                self._pauses[thread] = (depth - 1, cpu_at_pause)
                return
            if current_clock() is self:
                self._cpu_seconds -= time.thread_time() - cpu_at_pause
            if not self._pauses:
                self._origin += time.perf_counter() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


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
        """How many iterations to make next, at least one, given that `done` have been made so far."""
        now = self._clock.elapsed
        seconds = SLICE_SECONDS
        if self._budget.seconds is not None:
            seconds = min(seconds, max(self._budget.seconds - now, 0.001))
        # Scale the last slice by how far it was from the time wanted, but grow it at most fourfold.
        growth = min(seconds / max(now - self._began, 1e-6), 4.0)
        self._size, self._began = max(1, min(round(self._size * growth), 2**40)), now
        if self._budget.iterations is None:
            return self._size
        return max(1, min(self._size, self._budget.iterations - done))
