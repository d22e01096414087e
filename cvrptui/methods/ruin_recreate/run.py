"""The budget, random numbers and threads of one run, which both sets of kernels share."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np

from cvrptui.methods.base import Progress, Search, Task
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.arrays import Routes
from cvrptui.problem.solution import Solution

# With limits on both time and iterations, the iterations set the pace of the cooling, so that the run is
# repeatable. The clock takes over only if it gets ahead of them by about this share of the budget.
_CLOCK_LEAD = 0.1

Job = Callable[[], object]


class SearchRun:
    def __init__(self, task: Task, settings: Settings, pool: Executor) -> None:
        self.task = task
        self.problem = task.problem
        self.settings = settings
        self.rng = np.random.default_rng(task.seed)
        self.iterations = 0
        self._pool = pool
        self._unreported: Callable[[], Routes | Solution] | None = None
        self._reported_cost = math.inf

    @property
    def share_spent(self) -> float:
        """How much of the budget is spent, from 0 to 1."""
        spent, limit = self.task.share_spent(self.iterations), self.task.budget.iterations
        if limit is None:
            return spent
        return max(self.iterations / limit, (spent - _CLOCK_LEAD) / (1 - _CLOCK_LEAD))

    def has_budget(self, until: float = 1.0) -> bool:
        """Whether a phase that lasts until this share of the budget may go on."""
        return self.share_spent < until and not self.finished

    def share_between(self, began: float, until: float) -> float:
        """How much is spent of a phase that lasts from one share of the budget until another."""
        return (self.share_spent - began) / max(until - began, 1e-9)

    def iterations_at(self, speed: float) -> float:
        """How many iterations the budget has, if each thread makes this many in a second."""
        budget = self.task.budget
        in_time = (budget.seconds or math.inf) * speed * self.task.threads
        return min(in_time, budget.iterations or math.inf, 1e15)

    def draw_between(self, low: float, high: float) -> float:
        """A random number, uniform on a logarithmic scale."""
        return float(low * (high / low) ** self.rng.random())

    def take_iterations(self, wanted: int) -> int:
        """Count iterations as spent, as far as the budget has them. Returns how many that is."""
        limit = self.task.budget.iterations
        granted = wanted if limit is None else max(0, min(wanted, limit - self.iterations))
        self.iterations += granted
        return granted

    def return_iterations(self, unused: int) -> None:
        self.iterations -= unused

    def begin(self, job: Job) -> Job:
        """Hand a job to the pool, if there are several threads. Returns a function that sees it finished."""
        return self._pool.submit(self._run_timed, job).result if self.task.threads > 1 else job

    def _run_timed(self, job: Job) -> None:
        with self.task.clock.timing_thread():
            job()

    def report(self, build: Callable[[], Routes | Solution], cost: float) -> None:
        """Hand on a new best solution with the next progress. Its cost is infinite unless it is valid."""
        self._unreported, self._reported_cost = build, cost

    def follow(self, phases: Iterator[None]) -> Search:
        """Report the progress after each slice of work, until the run is finished."""
        for _ in phases:
            best, self._unreported = self._unreported, None
            yield Progress(self.iterations, best)
            if self.finished:
                return

    @property
    def finished(self) -> bool:
        """Whether the target is reached or the iterations are spent. The caller watches the time."""
        target, limit = self.settings.target, self.task.budget.iterations
        reached = target is not None and self._reported_cost <= target * (1 + 1e-12)
        return reached or (limit is not None and self.iterations >= limit)
