"""What is recorded of a run."""

from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, Literal, Self

from cvrptui.bounds.certificate import Certificate, LowerBound
from cvrptui.experiment.plan.planned import Plan, Run, short_hash
from cvrptui.methods.attempt import Alternative, Attempt, Frame, Status, TracePoint
from cvrptui.problem.arrays import Routes
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted, file_stem

# A run that ended with one of these statuses is tried again when its batch is continued.
UNFINISHED: tuple[Status, ...] = ("failed", "timeout", "cancelled")
# These statuses make a batch exit with 1.
BAD: tuple[Status, ...] = ("infeasible", "no_tour", *UNFINISHED)

RowStatus = Status | Literal["waiting", "compiling", "running"]
# Where a run's time comes from. Only saved tours have a time that the user states, or none.
Timing = Literal["measured", "stated", "unknown"]


@dataclass(frozen=True, slots=True, kw_only=True)
class RunRow:
    """The record of one run: a row of results.parquet without its routes. The manual explains each field."""

    instance: str
    customers: int
    solver: str
    method: str
    params: str
    prng: str | None
    seed: int
    rounding: str
    fleet: str
    status: RowStatus
    error: str | None
    cost: float | None
    vehicles: int | None
    bks: float | None
    gap: float | None
    comparable: bool
    seconds: float | None  # None if `timing` is "unknown"
    seconds_to_best: float | None
    iterations: int
    hit: bool
    record: bool
    walk_cost: float | None
    walk_gap: float | None
    walk_comparable: bool | None
    budget_seconds: float | None
    budget_iterations: int | None
    threads: int
    set: str | None
    variant: str
    fingerprint: str
    stats: str
    note: str | None
    solution_file: str | None
    run: str
    cpu_seconds: float | None = None
    distance: float | None = None
    conventional_fleet: bool = False
    version: str | None = None  # of the cvrptui that made the run
    timing: Timing = "measured"
    data_set: str | None = None
    data_set_index: int | None = None
    left_out: int | None = None  # the required stops that its solution does not serve
    # A batch stores its bounds apart from its runs, and fills these in as it is read.
    lower_bound: float | None = None
    certified_gap: float | None = None
    optimal: bool = False

    @property
    def name(self) -> str:
        return f"{self.instance}, {self.solver}, seed {self.seed}"

    def as_dict(self) -> dict[str, Any]:
        return dict(zip(ROW_FIELDS, _row_values(self), strict=True))


ROW_FIELDS = tuple(column.name for column in fields(RunRow))
_row_values = attrgetter(*ROW_FIELDS)


@dataclass(frozen=True)
class RunDetails:
    """The bulky part of a run's record, which is read only when asked for."""

    solution: Solution | None = None
    trace: list[TracePoint] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    log: str = ""

    @property
    def routes(self) -> Routes | None:
        return self.solution.customer_lists if self.solution else None

    @classmethod
    def of(cls, attempt: Attempt) -> Self:
        return cls(attempt.solution, attempt.trace, attempt.frames, attempt.alternatives, attempt.log)

    def as_json(self) -> dict[str, Any]:
        return {
            "routes": self.solution.as_json() if self.solution else None,
            "trace": self.trace,
            "frames": [(seconds, cost, solution.as_json()) for seconds, cost, solution in self.frames],
            "alternatives": self.alternatives,
            "log": self.log,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            None if data["routes"] is None else Solution.from_json(data["routes"]),
            [TracePoint(*point) for point in data["trace"]],
            [Frame(seconds, cost, Solution.from_json(routes)) for seconds, cost, routes in data["frames"]],
            [Alternative(*alternative) for alternative in data["alternatives"]],
            data["log"],
        )


def statuses_to_retry(plan: Plan) -> tuple[Status, ...]:
    """In a tuning a failure counts against its settings, so it gets no second chance."""
    return ("cancelled",) if plan.tuning else UNFINISHED


def ended_badly(row: RunRow) -> bool:
    """Missing a benchmark's conventional fleet is a finding. Missing the user's own limit is a failure."""
    return row.status in BAD or (row.status == "fleet_missed" and not row.conventional_fleet)


def describe_left_out(stops: int) -> str:
    return f"{counted(stops, 'stop')} left out"


def with_bound(row: RunRow, bound: LowerBound | None) -> RunRow:
    """The row with the fields of that bound, or of none. Raises FalseBoundError if its solution beats it."""
    if bound is None:
        return replace(row, lower_bound=None, certified_gap=None, optimal=False)
    certificate = Certificate(bound.cost, None, optimal=False)
    if row.status == "ok" and row.cost is not None and row.vehicles is not None:
        certificate = bound.certify(row.cost, row.vehicles, row.left_out or 0)
    values = vars(certificate)
    return (
        row if all(getattr(row, name) == value for name, value in values.items()) else replace(row, **values)
    )


def solution_file(run: Run) -> str:
    """The path of a run's .sol file within its batch folder."""
    # The hash keeps apart names that differ only in characters that a file name cannot hold.
    stem = f"{file_stem(run.instance.name)}_{file_stem(run.solver.label)}_seed{run.seed}"
    return f"solutions/{stem}_{short_hash(run.key)[:6]}.sol"


def alternative_class(cost: float, bks: float | None) -> str:
    """Juan's classes for a solution that beats CWS: A within 0.1% of the BKS, B within 2%, else C."""
    if bks is None or cost > bks * 1.02:
        return "C"
    return "A" if cost <= bks * 1.001 else "B"
