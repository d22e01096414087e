"""What `cvrptui.solve` returns."""

import json
from collections.abc import Callable
from dataclasses import InitVar, dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrptui.api.arguments import as_path
from cvrptui.api.route_map import RouteMap
from cvrptui.experiment.results import RunRow
from cvrptui.methods.attempt import Alternative, TracePoint
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.solution import Solution
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, kw_only=True)
class Result(RunRow):
    """The fields of a row of results.parquet, with the run's routes, improvements, pool and log.

    In a notebook, a result shows itself as a map of its routes.
    """

    routes: Routes | None
    trace: list[TracePoint] = field(repr=False)
    alternatives: list[Alternative] = field(repr=False)
    log: str = field(repr=False)
    # Not a field, so that `dataclasses.asdict` gives plain data.
    problem: InitVar[Problem | None] = None

    def __post_init__(self, problem: Problem | None) -> None:
        vars(self)["problem"] = problem

    def __reduce__(self) -> tuple[Callable[[], "Result"], tuple[()]]:
        """Pickle the problem too, so that a result from another process can still be drawn and saved."""
        values = {column.name: getattr(self, column.name) for column in fields(self)}
        return partial(Result, **values, problem=vars(self)["problem"]), ()

    @property
    def stops(self) -> "pl.DataFrame":
        """A row for each stop in driving order, with its name, your other columns, and the totals so far."""
        from cvrptui.report.stops import stops_frame

        return stops_frame(*self._problem_and_routes())

    @property
    def map(self) -> RouteMap:
        """A picture of the routes."""
        return RouteMap(*self._problem_and_routes())

    @refusing_wrong_arguments
    def save(self, path: str | Path) -> None:
        """Write the routes as `solve --out` does. The file's extension picks the format."""
        from cvrptui.report.export import export_solution

        export_solution(as_path(path, "path"), *self._problem_and_routes(), self.as_json())

    def solution(self) -> Solution:
        """The routes with their stops' names, by which they can be matched to another day's customers."""
        problem, routes = self._problem_and_routes()
        labels = problem.instance.labels
        names = [[labels[stop] for stop in route] for route in routes] if labels else None
        return Solution(routes, stop_names=names)

    def as_json(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        nested = {"params": json.loads(self.params), "stats": json.loads(self.stats), "routes": self.routes}
        return self.as_dict() | nested

    def _repr_svg_(self) -> str | None:
        return self.map.svg if self.routes else None

    def _problem_and_routes(self) -> tuple[Problem, Routes]:
        problem = vars(self)["problem"]
        if self.routes is None or problem is None:
            raise InputError(f"This result has no routes: its status is {self.status} ({self.error}).")
        return problem, self.routes
