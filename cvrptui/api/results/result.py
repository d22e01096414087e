"""What `cvrptui.solve` returns."""

import json
from dataclasses import InitVar, dataclass, field
from typing import Any, NamedTuple

from cvrptui.api.results.bound_result import BoundResult
from cvrptui.api.results.routed import RoutedResult
from cvrptui.experiment.results import RunRow
from cvrptui.methods.attempt import Alternative, Status
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.changes import ChangedStop, PlanComparison


class Improvement(NamedTuple):
    """A solution that ranked above all before it. Programs unpack these five fields, so add no other."""

    seconds: float
    iterations: int
    cost: float
    vehicles: int
    status: Status


@dataclass(frozen=True, kw_only=True)
class Result(RunRow, RoutedResult):
    """The fields of a row of results.parquet, with the run's routes, improvements, pool and log.

    In a notebook, a result shows itself as a map of its routes.
    """

    routes: Routes | None
    trace: list[Improvement] = field(repr=False)
    alternatives: list[Alternative] = field(repr=False)
    log: str = field(repr=False)
    # The search for a lower bound, if one was asked for. Its routes may be better than the solver's.
    bound: BoundResult | None = field(default=None, repr=False)
    warnings: list[str] = field(default_factory=list)  # about the data, and about repairs to the start
    # With a start: the stops that were "added", "dropped" or "moved", each with its `name` and its routes.
    changes: dict[str, list[ChangedStop]] | None = field(default=None, repr=False)
    start_cost: float | None = field(default=None, repr=False)  # if the start serves the same stops
    saving: float | None = field(default=None, repr=False)  # `start_cost` less `cost`
    problem: InitVar[Problem | None] = None
    driven: InitVar[Solution | None] = None

    def _record(self) -> dict[str, Any]:
        nested = {"params": json.loads(self.params), "stats": json.loads(self.stats), "routes": self.routes}
        bound = {"bound": self.bound.as_json()} if self.bound else {}
        against_start = {name: getattr(self, name) for name in PlanComparison._fields} if self.changes else {}
        return self.as_dict() | nested | {"warnings": self.warnings} | against_start | bound

    def _describe_status(self) -> str:
        return f"{self.status} ({self.error})"
