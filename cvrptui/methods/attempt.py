"""What a run has come to. Every cost in it is the checker's."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cvrptui.problem.arrays import Routes

Status = Literal["ok", "fleet_missed", "infeasible", "failed", "timeout", "cancelled"]


class TracePoint(NamedTuple):
    """One improvement of the best solution."""

    seconds: float
    iterations: int
    cost: float
    vehicles: int
    status: Status  # the checker's verdict on that solution


class Frame(NamedTuple):
    """An improvement whose routes were kept, for replay."""

    seconds: float
    cost: float
    routes: Routes


class Alternative(NamedTuple):
    """A solution from a method's pool. A balance is the smallest route's figure over the largest's."""

    cost: float
    vehicles: int
    load_balance: float
    length_balance: float
    routes: Routes


@dataclass
class Attempt:
    status: Status | None = None  # None while it runs
    error: str | None = None
    note: str | None = None
    seconds: float = 0.0
    cpu_seconds: float | None = None  # known once it has ended
    iterations: int = 0
    routes: Routes | None = None  # the best solution, which the last trace point describes
    distance: float | None = None  # its length, without the cost of its vehicles
    trace: list[TracePoint] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    walk_cost: float | None = None
    walk_vehicles: int | None = None
    stats: dict[str, float] = field(default_factory=dict)
    log: str = ""

    @property
    def best(self) -> TracePoint | None:
        return self.trace[-1] if self.trace else None

    def end(self, status: Status, error: str | None) -> None:
        self.status, self.error = status, error

    def add_to_log(self, text: str) -> None:
        """Keeps the start and the end of a log that outgrows its bound."""
        self.log += text
        if len(self.log) > LOG_CHARACTERS:
            kept = (LOG_CHARACTERS - len(_CUT)) // 2
            self.log = self.log[:kept] + _CUT + self.log[-kept:]


LOG_CHARACTERS = 64_000
_CUT = "\n[... log cut here ...]\n"
