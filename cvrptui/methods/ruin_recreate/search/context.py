"""What one run has spent and found, and the threads that it spends on."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from cvrptui.methods.base import Progress, Task
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.arrays import Routes

_SLICE = 5000  # iterations; a fixed count, so that the search does not depend on timing
_USUAL_SPEED = 600_000  # iterations a second, for planning only
_FULL_HEAT_FROM = 1000  # iterations a customer
_CLOCK_LAG = 0.1
_WARM_START_HEAT = 0.3  # of the start temperature, so that a given solution is refined and not melted


class Effort:
    def __init__(self, task: Task, settings: Settings, pool: Executor) -> None:
        self.task = task
        self.settings = settings
        self.random = np.random.default_rng(task.seed)
        self.iterations = 0
        self.slice = _SLICE * 10 // max(settings.removed, 10)
        self._best = (True, math.inf)
        self._pool = pool
        self._unreported: Callable[[], Routes] | None = None

    @property
    def share(self) -> float:
        """From 0 to 1: how much of the budget is spent."""
        spent, most = self.task.share_spent(self.iterations), self.task.budget.iterations
        if most is None:
            return spent
        # A time limit that is only a safeguard must leave the run repeatable.
        return max(self.iterations / most, (spent - _CLOCK_LAG) / (1 - _CLOCK_LAG))

    @property
    def planned_iterations(self) -> float:
        budget = self.task.budget
        in_time = (budget.seconds or math.inf) * _USUAL_SPEED * self.task.threads
        return min(in_time, budget.iterations or math.inf, 1e15)

    @property
    def start_temperature(self) -> float:
        """Lower where the budget is too short to recover from melting the first solution."""
        per_customer = self.planned_iterations / self.task.problem.instance.customers
        heat = min(math.sqrt(per_customer / _FULL_HEAT_FROM), _WARM_START_HEAT if self.task.start else 1.0)
        return max(self.settings.start_temperature * heat, self.settings.end_temperature)

    def temperature(self, hot: float, share: float) -> float:
        """The temperature after a share of the way from hot to the end temperature."""
        return float(hot * (self.settings.end_temperature / hot) ** min(max(share, 0.0), 1.0))

    def grant(self, wanted: int) -> int:
        """Count iterations as spent, as far as the budget has them."""
        most = self.task.budget.iterations
        granted = wanted if most is None else max(0, min(wanted, most - self.iterations))
        self.iterations += granted
        return granted

    def side_by_side(self, jobs: Sequence[Callable[[], object]]) -> None:
        others = [self._pool.submit(job) for job in jobs[1:]]
        jobs[0]()
        for other in others:
            other.result()

    def advance(self, annealers: Sequence[Annealer], temperature: float, iterations: int) -> None:
        self.side_by_side(
            [partial(one.cool, temperature, temperature, self.grant(iterations)) for one in annealers]
        )

    def offer(self, length: float, build: Callable[[], list[Indices]], valid: bool = True) -> None:
        """Note a solution if it is the best so far. Any valid one is better than one that is not."""
        if (not valid, length) < self._best:
            self._best = (not valid, length)
            self._unreported = lambda: [route.tolist() for route in build()]

    @property
    def best_length(self) -> float:
        invalid, length = self._best
        return math.inf if invalid else length

    def progress(self) -> Progress:
        best, self._unreported = self._unreported, None
        return Progress(self.iterations, best)

    @property
    def finished(self) -> bool:
        target, most = self.settings.target, self.task.budget.iterations
        reached = target is not None and self.best_length <= target * (1 + 1e-12)
        return reached or (most is not None and self.iterations >= most)
