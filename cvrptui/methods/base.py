"""What a method is: a parameter model, and a generator that searches in slices."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from cvrptui.methods.clock import Budget, Clock, Pacer
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem


class Params(BaseModel):
    """A method's settings: the one source for validation, `--set`, the dashboard's form and the docs."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    polish: Literal["none", "2-opt"] = Field("none", description="Local search on the final routes.")


@dataclass(frozen=True)
class Task:
    """One run, as its method sees it. The best-known cost is left out on purpose."""

    problem: Problem
    seed: int = 1
    budget: Budget = field(default_factory=Budget)
    start: Routes | None = None  # serves every customer once and breaks no limit, but perhaps the fleet's
    threads: int = 1
    clock: Clock = field(default_factory=Clock)
    log: Callable[[str], None] = lambda text: None  # adds a line to the run's log

    def pacer(self) -> Pacer:
        return Pacer(self.budget, self.clock)

    def share_spent(self, iterations: int) -> float:
        """From 0 to 1: how much of the nearer limit is used. It is 0 without a limit."""
        seconds, most = self.budget.seconds, self.budget.iterations
        return min(
            1.0, max(self.clock.elapsed / seconds if seconds else 0.0, iterations / most if most else 0.0)
        )


@dataclass(frozen=True)
class Progress:
    """What a method yields after a slice. It may be stopped at any yield, and states no cost of its own."""

    iterations: int
    # Given when the best solution has changed. A function puts off building large ones: the caller
    # calls it when it can afford to check them, at the latest after the last slice.
    best: Routes | Callable[[], Routes] | None = None
    # The rest need be given only once; the latest value counts.
    walk: Routes | None = None  # where a Monte Carlo tree walk ended
    alternatives: Callable[[], list[Routes]] | None = None  # a pool of solutions, fetched at the end
    stats: Mapping[str, float] | None = None  # figures worth keeping, such as a start temperature
    # These two describe `best`, for solvers that are not ours.
    claimed_cost: float | None = None
    found_at: float | None = None  # the clock's time, if earlier than now


Search = Generator[Progress, None, None]
P = TypeVar("P", bound=Params)


@dataclass(frozen=True)
class Method(Generic[P]):
    name: str
    summary: str  # one line, for listings
    params: type[P]
    search: Callable[[Task, P], Search]
    # Whether it ends without a budget. If not, it gets 0.1 s a customer.
    stops_itself: Callable[[P], bool] = lambda params: False
    # Why it cannot take a problem on (a constraint, a size, a missing extra), or None. Must be quick.
    refusal: Callable[[Problem, P], str | None] = lambda problem, params: None
    takes_start: bool = False
    takes_threads: bool = False
    takes_iterations: bool = True
    # A solver that keeps its own time may go on for this many seconds past its budget.
    grace_seconds: float = 0.0


AnyMethod = Method[Any]
