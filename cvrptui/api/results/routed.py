"""What every result with routes can do: list its stops, draw itself and be saved."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrptui.api.arguments import as_path
from cvrptui.api.results.route_map import RouteMap
from cvrptui.formats.row_faults import SkippedRow, skipped_rows
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.written_vehicles import vehicles_in_plan
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import PlannedRoute, UnservedStop, is_real_fleet, plan_of, unserved_of

if TYPE_CHECKING:
    import polars as pl


class RoutedResult(ABC):
    """The base of a dataclass with the field `routes` and the init-only variables `problem` and `driven`.

    `driven` has the same routes with their vehicles and trips. Those two are no fields, so that
    `dataclasses.asdict` gives plain data.
    """

    routes: Routes | None

    def __post_init__(self, problem: Problem | None, driven: Solution | None) -> None:
        if driven is None or driven.customer_lists != self.routes:  # as after `dataclasses.replace`
            driven = (
                Solution.of(problem.instance, self.routes) if problem and self.routes is not None else None
            )
        vars(self).update(problem=problem, driven=driven)

    def __reduce__(self) -> tuple[Callable[[], object], tuple[()]]:
        """Pickle the problem too, so that a result from another process can still be drawn and saved."""
        dataclass: Any = type(self)
        values = {column.name: getattr(self, column.name) for column in fields(dataclass)}
        return partial(dataclass, **values, problem=vars(self)["problem"], driven=vars(self)["driven"]), ()

    @cached_property
    def plan(self) -> list[PlannedRoute]:
        """For each route its `vehicle`, `distance`, `duration`, `cost`, and `stops` with times and loads."""
        return plan_of(vars(self)["problem"].instance, self._verdict) if self._verdict else []

    @cached_property
    def unserved(self) -> list[UnservedStop]:
        """For each stop that is left out, its `name` and the `reason`."""
        return unserved_of(vars(self)["problem"], self._verdict) if self._verdict else []

    @property
    def skipped(self) -> list[SkippedRow]:
        """For each row that `skip_bad_rows` took out of the list, its `place`, `name` and the `reason`."""
        problem = vars(self)["problem"]
        return skipped_rows(problem.instance.origins) if problem else []

    @property
    def stops(self) -> "pl.DataFrame":
        """A row for each stop in driving order, with its name, your other columns, and the totals so far."""
        from cvrptui.report.stops import stops_frame

        return stops_frame(*self._problem_and_routes())

    @property
    def map(self) -> RouteMap:
        """A picture of the routes."""
        return RouteMap.of(*self._problem_and_routes())

    @refusing_wrong_arguments
    def save(self, path: str | Path) -> None:
        """Write the routes as `--out` does. The file's extension picks the format."""
        from cvrptui.report.export import export_solution

        export_solution(as_path(path, "path"), *self._problem_and_routes(), self._record())

    def solution(self) -> WrittenSolution:
        """The routes with their stops' and vehicles' names, by which they can be matched to another day's."""
        problem, driven = self._problem_and_routes()
        instance, routes = problem.instance, driven.customer_lists
        names = (
            [[instance.stop_name(stop) for stop in route] for route in routes] if instance.labels else None
        )
        vehicles = vehicles_in_plan(self.plan, routes) if is_real_fleet(problem) else None
        numbers = list(driven.given_numbers) or None
        return WrittenSolution(routes, stop_names=names, vehicles=vehicles, route_numbers=numbers)

    def as_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        names = self.solution().stop_names if self._verdict else None
        named = {"names": names} if names else {}
        skipped = {"skipped": self.skipped} if self.skipped else {}
        return self._record() | named | {"plan": self.plan, "unserved": self.unserved} | skipped

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """Its fields as plain data, without what follows from the routes."""

    @abstractmethod
    def _describe_status(self) -> str:
        """The status, with the reason for it."""

    def _repr_svg_(self) -> str | None:
        return self.map.svg if self.routes else None

    @cached_property
    def _verdict(self) -> Verdict | None:
        return None if vars(self)["driven"] is None else check(*self._problem_and_routes())

    def _problem_and_routes(self) -> tuple[Problem, Solution]:
        problem, driven = vars(self)["problem"], vars(self)["driven"]
        if driven is None or problem is None:
            raise InputError(f"This result has no routes: its status is {self._describe_status()}.")
        return problem, driven
