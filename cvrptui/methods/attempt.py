"""The outcome of one run of a method. Every cost in it was computed by the checker."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cvrptui.problem.arrays import Routes
from cvrptui.problem.solution import Solution

# "no_tour" is for saved tours only: their file has none for the instance.
Status = Literal["ok", "fleet_missed", "infeasible", "no_tour", "failed", "timeout", "cancelled"]


class TracePoint(NamedTuple):
    """One improvement of the best solution."""

    seconds: float
    iterations: int
    cost: float
    vehicles: int
    status: Status  # the checker's verdict on that solution
    left_out: int = 0  # how many required stops it does not serve


class Frame(NamedTuple):
    """An improvement whose routes were kept too, so that the dashboard can replay the search."""

    seconds: float
    cost: float
    solution: Solution


class Alternative(NamedTuple):
    """A solution from a method's pool. A balance is the smallest route's figure over the largest's."""

    cost: float
    vehicles: int
    load_balance: float
    length_balance: float
    routes: Routes


@dataclass
class Attempt:
    """What a run has found and used. It is filled in as the run goes on."""

    status: Status | None = None  # None while it runs
    error: str | None = None  # why the status is not "ok"
    note: str | None = None  # a remark that does not affect the status, such as a falsely stated cost
    seconds: float = 0.0  # wall time of the search, without compiling and importing
    cpu_seconds: float | None = None  # processor time of all its threads and children, once it has ended
    iterations: int = 0
    solution: Solution | None = None  # the best one, which the last trace point describes
    left_out: int = 0  # how many required stops it does not serve
    distance: float | None = None  # its length, without the cost of its vehicles
    trace: list[TracePoint] = field(default_factory=list)  # every improvement, in order
    frames: list[Frame] = field(default_factory=list)  # a sample of the improvements, with their routes
    alternatives: list[Alternative] = field(default_factory=list)  # the method's pool, cheapest first
    # The solution at which a Monte Carlo tree walk ended, which need not be the best one seen.
    walk_cost: float | None = None
    walk_vehicles: int | None = None
    stats: dict[str, float] = field(default_factory=dict)  # the method's own figures
    log: str = ""

    @property
    def best(self) -> TracePoint | None:
        return self.trace[-1] if self.trace else None

    @property
    def routes(self) -> Routes | None:
        return self.solution.customer_lists if self.solution else None

    def end(self, status: Status, error: str | None) -> None:
        self.status, self.error = status, error

    def add_to_log(self, text: str) -> None:
        """Append to the log. If it grows too long, its middle is cut out."""
        self.log += text
        if len(self.log) > LOG_CHARACTERS:
            kept = (LOG_CHARACTERS - len(_CUT)) // 2
            self.log = self.log[:kept] + _CUT + self.log[-kept:]


LOG_CHARACTERS = 64_000
_CUT = "\n[... log cut here ...]\n"
