"""What the Monte Carlo tree walks share: counting rollouts, and yielding between them.

A *walk* builds one solution, a decision at a time. It scores each branch of a decision by *rollouts*,
which are random completions of the partial solution, and takes the branch with the lowest mean cost.
"""

from collections.abc import Callable, Generator
from typing import Annotated

from pydantic import Field

from cvrptui.methods.base import Progress, Task
from cvrptui.methods.clock import SLICE_SECONDS
from cvrptui.methods.common.incumbent import Incumbent, take_new_best

Rollouts = Annotated[int, Field(ge=1, le=10**9, description="Rollouts for each branch of a decision.")]

# Rollouts get shorter as a walk goes on, so earlier timings cannot tell how many fit in a kernel call.
# An estimate of their elementary steps does.
_STEPS_PER_CALL = 2_000_000


class RolloutRunner:
    """Runs the rollouts of one branch after another, and stops exactly at an iteration budget."""

    def __init__(self, task: Task, best: Incumbent, rollouts: int) -> None:
        self.done = 0  # rollouts made so far
        self._task, self._best, self._rollouts = task, best, rollouts
        self._next_yield = 0.0

    def total_cost(
        self, roll_out: Callable[[int, float], float], steps: int
    ) -> Generator[Progress, None, float]:
        """Return the summed cost of a branch's rollouts, each of which takes about `steps` steps.

        `roll_out(count, total)` makes `count` rollouts, and returns `total` plus their costs.
        """
        budget, clock = self._task.budget, self._task.clock
        total, end = 0.0, self.done + self._rollouts
        while self.done < end:
            if self.done == budget.iterations or (self.done and clock.elapsed >= self._next_yield):
                yield Progress(self.done, take_new_best(self._best))
                self._next_yield = clock.elapsed + SLICE_SECONDS
            count = min(end - self.done, 1 + _STEPS_PER_CALL // (steps + 1)) if self.done else 1
            if budget.iterations is not None:
                count = max(1, min(count, budget.iterations - self.done))
            total = roll_out(count, total)
            self.done += count
        return total
