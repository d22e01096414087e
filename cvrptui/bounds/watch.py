"""The time of a search: when to report, when to stop, and how it is shared between activities."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from cvrptui.methods.clock import Clock

_SECONDS_BETWEEN_REPORTS = 0.1


class StopSearch(Exception):  # noqa: N818 - it is no error
    """The time is up, or the search was cancelled. Every stage is left at once, and its bounds stand."""


class Watch:
    """The stages of a search call `check` every few milliseconds."""

    def __init__(self, seconds: float, cancelled: Callable[[], bool]) -> None:
        self.clock = Clock()
        self.seconds = seconds
        self.cancelled = cancelled
        self.report: Callable[[], None] = lambda: None
        self.solver_seconds = 0.0  # the solver keeps its own clock, and this one is paused meanwhile
        self._reported_at = -math.inf

    @property
    def elapsed(self) -> float:
        return self.clock.elapsed + self.solver_seconds

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    def report_if_due(self) -> None:
        if self.elapsed >= self._reported_at + _SECONDS_BETWEEN_REPORTS:
            self._reported_at = self.elapsed
            self.report()

    def check(self) -> None:
        self.report_if_due()
        if self.cancelled():
            raise StopSearch("cancelled")
        if self.left <= 0:
            raise StopSearch("the time is up")

    @contextmanager
    def limited_to(self, seconds: float) -> Iterator[None]:
        """End the block early if it takes longer."""
        whole, self.seconds = self.seconds, min(self.seconds, self.elapsed + seconds)
        try:
            with suppress(StopSearch):
                yield
        finally:
            self.seconds = whole


class Timesheet:
    """How long each of several activities has taken."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self.total: defaultdict[str, float] = defaultdict(float)
        self.latest: defaultdict[str, float] = defaultdict(float)

    @contextmanager
    def timing(self, activity: str) -> Iterator[None]:
        began = self._watch.elapsed
        try:
            yield
        finally:
            self.latest[activity] = self._watch.elapsed - began
            self.total[activity] += self.latest[activity]

    def has_had_less_than(self, share: float, activity: str) -> bool:
        return self.total[activity] <= share * sum(self.total.values())
