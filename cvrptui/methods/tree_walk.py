"""What the Monte Carlo tree walks share: counting rollouts, and yielding between them."""

from collections.abc import Callable, Generator
from typing import Annotated

from pydantic import Field

from cvrptui.methods.base import Progress, Task
from cvrptui.methods.clock import SLICE_SECONDS
from cvrptui.methods.incumbent import Incumbent, news

Rollouts = Annotated[int, Field(ge=1, le=10**9, description="Rollouts for each branch of a decision.")]

# Rollouts get cheaper as a walk goes down, so calls are sized by their steps and not by earlier timings.
_STEPS_A_CALL = 2_000_000


class Sampler:
    """Runs the rollouts of one branch after another, and stops exactly at an iteration budget."""

    def __init__(self, task: Task, best: Incumbent, rollouts: int) -> None:
        self.done = 0
        self._task, self._best, self._rollouts = task, best, rollouts
        self._due = 0.0

    def total_cost(
        self, roll_out: Callable[[int, float], float], steps: int
    ) -> Generator[Progress, None, float]:
        """The summed cost of a branch's rollouts, each of which takes about `steps` steps."""
        budget, clock = self._task.budget, self._task.clock
        total, end = 0.0, self.done + self._rollouts
        while self.done < end:
            if self.done == budget.iterations or (self.done and clock.elapsed >= self._due):
                yield Progress(self.done, news(self._best))
                self._due = clock.elapsed + SLICE_SECONDS
            count = min(end - self.done, 1 + _STEPS_A_CALL // (steps + 1)) if self.done else 1
            if budget.iterations is not None:
                count = max(1, min(count, budget.iterations - self.done))
            total = roll_out(count, total)
            self.done += count
        return total
