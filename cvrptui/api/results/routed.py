"""What every result with routes can do: list its stops, draw itself and be saved."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrptui.api.arguments import as_path
from cvrptui.api.results.route_map import RouteMap
from cvrptui.formats.solution import WrittenSolution
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments

if TYPE_CHECKING:
    import polars as pl


class RoutedResult(ABC):
    """The base of a dataclass with the field `routes` and the init-only variable `problem`.

    The problem is no field, so that `dataclasses.asdict` gives plain data.
    """

    routes: Routes | None

    def __post_init__(self, problem: Problem | None) -> None:
        vars(self)["problem"] = problem

    def __reduce__(self) -> tuple[Callable[[], object], tuple[()]]:
        """Pickle the problem too, so that a result from another process can still be drawn and saved."""
        dataclass: Any = type(self)
        values = {column.name: getattr(self, column.name) for column in fields(dataclass)}
        return partial(dataclass, **values, problem=vars(self)["problem"]), ()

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
        """Write the routes as `--out` does. The file's extension picks the format."""
        from cvrptui.report.export import export_solution

        export_solution(as_path(path, "path"), *self._problem_and_routes(), self.as_json())

    def solution(self) -> WrittenSolution:
        """The routes with their stops' names, by which they can be matched to another day's customers."""
        problem, routes = self._problem_and_routes()
        labels = problem.instance.labels
        names = [[labels[stop] for stop in route] for route in routes] if labels else None
        return WrittenSolution(routes, stop_names=names)

    @abstractmethod
    def as_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @abstractmethod
    def _describe_status(self) -> str:
        """The status, with the reason for it."""

    def _repr_svg_(self) -> str | None:
        return self.map.svg if self.routes else None

    def _problem_and_routes(self) -> tuple[Problem, Routes]:
        problem = vars(self)["problem"]
        if self.routes is None or problem is None:
            raise InputError(f"This result has no routes: its status is {self._describe_status()}.")
        return problem, self.routes
