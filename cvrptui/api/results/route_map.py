"""A picture of a solution, for notebooks, files and terminals."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from cvrptui.api.arguments import as_path
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import is_real_fleet

_IMAGE_SUFFIXES = (".svg", ".png", ".pdf")


@dataclass(frozen=True)
class RouteMap:
    """A notebook shows it as an image, and `print` draws it in characters."""

    problem: Problem
    routes: Solution | Routes = field(repr=False)

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> Self:
        is_more_than_lists = is_real_fleet(problem) or solution.given_numbers
        return cls(problem, solution if is_more_than_lists else solution.customer_lists)

    @property
    def svg(self) -> str:
        from cvrptui.report.render.route_map import route_map_svg

        return route_map_svg(self.problem, self.routes)

    @refusing_wrong_arguments
    def save(self, path: str | Path) -> None:
        """Write an .svg file, or with the plot extra a .png or .pdf."""
        from cvrptui.report.export import export_solution

        file = as_path(path, "path")
        if file.suffix.lower() not in _IMAGE_SUFFIXES:
            raise InputError(f"{file}: a map's name must end in one of {', '.join(_IMAGE_SUFFIXES)}.")
        export_solution(file, self.problem, self.routes)

    def _repr_svg_(self) -> str:
        return self.svg

    def __str__(self) -> str:
        from cvrptui.sketch import sketch_routes, unicode_supported

        sketch = sketch_routes(
            self.problem.instance, self.routes, 80, 24, ascii_only=not unicode_supported(), colour=False
        )
        return "\n".join(line.rstrip() for line in sketch.plain.splitlines())
