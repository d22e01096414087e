"""What a method is: a parameter model, and a generator that searches in short slices of time."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from cvrptui.methods.clock import Budget, Clock, Pacer
from cvrptui.methods.rules import CLASSIC_RULES, RuleName, is_plain, refuse_other_rules
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution

NO_DEFAULT: Any = ...  # of a setting of a user's own solver that must be given


class Expression(str):
    """A default that only running the user's code could work out, such as `math.pi / 4`."""


class Params(BaseModel):
    """A method's settings: the one source for validation, `--set`, the dashboard's form and the docs."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    polish: Literal["none", "2-opt"] = Field("none", description="Local search on the final routes.")


@dataclass(frozen=True)
class Task:
    """One run, as its method sees it. The best-known cost is left out, so that no method can aim at it."""

    problem: Problem
    seed: int = 1
    budget: Budget = field(default_factory=Budget)
    # A solution to start from. It serves every customer once, within the capacity. It may have the wrong
    # number of routes and, if it could not be repaired, break the length limit or use a missing road.
    start: Routes | None = None
    threads: int = 1
    clock: Clock = field(default_factory=Clock)
    log: Callable[[str], None] = lambda text: None  # adds a line to the run's log
    # In place of `start` where the problem is not plain, or one of the three preferences below is set. It may
    # lack customers, and break any rule, but it has no empty route and no more routes than vehicles.
    start_solution: Solution | None = None
    # Counted in the search for each stop of `start_solution` that is served by another route.
    change_cost: float = 0.0
    # Places in `start_solution.routes`. These routes keep the rules, and stay exactly as they are.
    locked_routes: tuple[int, ...] = ()
    # The longest route comes before the cost: see `Verdict.longest_route`. The fleet is then limited.
    balance: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether its problem is plain, and only the cost is to be minimised."""
        return is_plain(self.problem) and not (self.change_cost or self.locked_routes or self.balance)

    def pacer(self) -> Pacer:
        return Pacer(self.budget, self.clock)

    def share_spent(self, iterations: int) -> float:
        """How much of the budget is used, from 0 to 1, by time or by iterations, whichever is more."""
        budget = self.budget
        share_of_time = self.clock.elapsed / budget.seconds if budget.seconds else 0.0
        share_of_iterations = iterations / budget.iterations if budget.iterations else 0.0
        return min(1.0, max(share_of_time, share_of_iterations))


@dataclass(frozen=True)
class Progress:
    """What a method yields after each slice. It may be stopped at any yield. The checker costs its routes."""

    iterations: int
    # The best solution, if it has changed. A method whose solutions are slow to build may give a function
    # instead. The caller calls it when it has time to check the result, at the latest after the last slice.
    best: Routes | Solution | Callable[[], Routes | Solution] | None = None
    # The next three need be given only once. If they are given again, the latest value counts.
    walk: Routes | None = None  # the solution at which a Monte Carlo tree walk ended
    alternatives: Callable[[], list[Routes]] | None = None  # a pool of solutions, fetched at the end
    stats: Mapping[str, float] | None = None  # figures worth keeping, such as a start temperature
    # These two describe `best`, for solvers that run in another process.
    claimed_cost: float | None = None  # the cost that the solver stated, to be compared with the checker's
    found_at: float | None = None  # the clock's time when it was found, if that was earlier than now


Search = Generator[Progress, None, None]
P = TypeVar("P", bound=Params)


@dataclass(frozen=True)
class Method(Generic[P]):
    """A way to solve problems, with what its callers must know before they run it."""

    name: str
    summary: str  # one line, for listings
    params: type[P]
    search: Callable[[Task, P], Search]
    # Whether it ends without a budget. If not, its default budget is 0.1 s for each customer.
    stops_itself: Callable[[P], bool] = lambda params: False
    # Any reason other than a route rule not to take a problem on, such as its size. It must be quick.
    refusal: Callable[[Problem, P], str | None] = lambda problem, params: None
    takes_start: bool = False
    takes_preferences: bool = False  # a task's `change_cost`, `locked_routes` and `balance`
    takes_threads: bool = False
    takes_iterations: bool = True  # it reports them as it goes, and is stopped when they are used up
    # A solver that keeps its own time may go on for this many seconds past its budget.
    grace_seconds: float = 0.0
    # The route rules that it honours. A problem with any other is refused.
    rules: frozenset[RuleName] = CLASSIC_RULES
    # The files that hold the code of a user's own solver. A batch records them to notice a new version.
    source_files: Callable[[P], list[Path]] = lambda params: []
    # The further settings that a user's own solver names, with their defaults, given those of its table. If
    # `iterations` is among them, it is told that budget, and keeps to it by itself.
    own_parameters: Callable[[Mapping[str, Any]], dict[str, Any]] = lambda settings: {}

    def reason_to_refuse(self, problem: Problem, params: P) -> str | None:
        """Why it cannot take a problem on, or None. The text completes "METHOD cannot solve INSTANCE: "."""
        if params.polish != "none" and not is_plain(problem):
            return "2-opt knows nothing of times, pickups or kinds of vehicle. Leave the setting polish out."
        return refuse_other_rules(problem, self.rules) or self.refusal(problem, params)


AnyMethod = Method[Any]
