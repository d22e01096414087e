"""What `cvrptui.bound` returns."""

from dataclasses import InitVar, asdict, dataclass, field
from typing import Any, Literal, Self

from cvrptui.api.results.routed import RoutedResult
from cvrptui.bounds.certificate import BoundReport
from cvrptui.library.reference import Reference
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution

BoundStatus = Literal["ok", "cancelled", "infeasible", "no_solution"]


@dataclass(frozen=True, kw_only=True)
class BoundResult(RoutedResult):
    """A lower bound on the cost, and the best solution that the search for it found.

    `status` is "ok", "cancelled" after Ctrl-C, "infeasible" if it is proven that no solution keeps every
    rule, or "no_solution" if none was found in the time. In a notebook it shows itself as a map.
    """

    instance: str
    customers: int
    rounding: str
    fleet: str
    status: BoundStatus
    cost: float | None
    distance: float | None
    vehicles: int | None
    lower_bound: float | None  # no solution costs less; None if the problem is infeasible
    certified_gap: float | None  # the most that `cost` can be above the optimum, in percent
    optimal: bool
    min_routes: int  # no solution has fewer routes
    max_routes: int | None  # if the fewest routes come first, `lower_bound` holds for up to so many routes
    min_left_out: int = 0  # no solution leaves out fewer required stops
    max_left_out: int | None = None  # with `allow_unserved`, `lower_bound` holds for up to so many left out
    bks: float | None
    gap: float | None  # to the best-known cost, in percent
    comparable: bool
    seconds: float
    stage: str  # why the search ended, or what it was doing then
    routes: Routes | None
    warnings: list[str] = field(default_factory=list)  # about the data, and about repairs to the start
    problem: InitVar[Problem | None] = None
    driven: InitVar[Solution | None] = None

    @classmethod
    def of(
        cls,
        report: BoundReport,
        problem: Problem,
        reference: Reference | None,
        cancelled: bool,
        warnings: list[str],
    ) -> Self:
        verdict = None if report.routes is None else check(problem, report.solution or report.routes)
        certificate = report.certificate
        return cls(
            instance=problem.instance.name,
            customers=problem.instance.customers,
            rounding=problem.rounding,
            fleet=str(problem.fleet),
            status=_status(report, cancelled),
            cost=verdict.cost if verdict else None,
            distance=verdict.distance if verdict else None,
            vehicles=verdict.vehicles if verdict else None,
            lower_bound=None if report.infeasible else certificate.lower_bound,
            certified_gap=certificate.certified_gap,
            optimal=certificate.optimal,
            min_routes=report.bound.min_routes,
            max_routes=report.bound.max_routes,
            min_left_out=report.bound.min_left_out,
            max_left_out=report.bound.max_left_out,
            bks=reference.bks if reference else None,
            gap=reference.gap(verdict.cost) if reference and verdict else None,
            comparable=verdict is not None
            and (reference is None or reference.comparable(verdict.vehicles, verdict.left_out)),
            seconds=report.seconds,
            stage=report.stage,
            routes=report.routes,
            warnings=warnings,
            problem=problem,
            driven=report.solution,
        )

    def _record(self) -> dict[str, Any]:
        return asdict(self)

    def _describe_status(self) -> str:
        return self.status


def _status(report: BoundReport, cancelled: bool) -> BoundStatus:
    if report.infeasible:
        return "infeasible"
    if cancelled:
        return "cancelled"
    return "no_solution" if report.routes is None else "ok"
