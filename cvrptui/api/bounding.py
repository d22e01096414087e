"""Searching for a lower bound in this process."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self, Unpack

from cvrptui.api.arguments import as_builtin, warn_caller
from cvrptui.api.calling.interrupting import CtrlC
from cvrptui.api.instances import InstanceSource
from cvrptui.api.results.bound_result import BoundResult
from cvrptui.api.results.result import Result
from cvrptui.api.solutions import SolutionSource, as_solution, pose_problem
from cvrptui.api.workspace import current_workspace
from cvrptui.bounds import DEFAULT_SECONDS
from cvrptui.bounds.certificate import BoundReport, solved_despite_proof
from cvrptui.bounds.rules import refuse_unbounded
from cvrptui.experiment.execute.single import SingleRun, check_seed
from cvrptui.experiment.execute.start import fit_fleet_start, fit_start
from cvrptui.library.reference import Reference
from cvrptui.methods.rules import is_plain
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.options.kinds import Amount
from cvrptui.problem.problem import Problem
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.solution import Solution


@refusing_wrong_arguments
def bound(
    instance: InstanceSource,
    seconds: float = DEFAULT_SECONDS,
    *,
    start: SolutionSource | None = None,
    seed: int = 1,
    **options: Unpack[ProblemOptions],
) -> BoundResult:
    """Find a good solution and a lower bound on the cost, which says how far from optimal it can be.

    The search ends after `seconds`, or sooner if it proves a solution optimal. Ctrl-C ends it with a warning,
    and keeps the best so far. `start` is a solution to begin with, as for `solve`. Further keywords are the
    problem's options, such as `capacity`, `matrix` and `open_routes`.

    Bad input raises `InputError`. `FalseBoundError` means that cvrptui has caught a fault of its own.
    """
    search = BoundSearch.prepare(
        instance, seconds, options, start=start, seed=seed, workspace=current_workspace(), warn=warn_caller
    )
    return search.result(*search.run_until_ctrl_c())


def check_bound_seconds(seconds: object, name: str) -> float:
    return Amount().check(as_builtin(seconds), name)


@dataclass(frozen=True)
class BoundSearch:
    """A search for a bound that has been validated and is ready to start."""

    problem: Problem
    reference: Reference | None  # only to be shown: the search never sees it
    seconds: float
    start: Solution | Routes | None = field(repr=False)
    seed: int
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def prepare(
        cls,
        instance: InstanceSource,
        seconds: float,
        options: ProblemOptions,
        *,
        start: SolutionSource | None,
        seed: int,
        workspace: Path,
        warn: Callable[[str], None],
    ) -> Self:
        seconds, seed = check_bound_seconds(seconds, "seconds"), check_seed(as_builtin(seed))
        problem, reference, warnings = pose_problem(instance, options, workspace, warn)
        refuse_unbounded(problem)
        routes: Solution | Routes | None = None
        if start is not None:
            written = as_solution(start, "start", problem.instance)
            if is_plain(problem):
                routes, repairs = fit_start(problem, written)
            else:
                routes, _, repairs = fit_fleet_start(problem, written)
            for repair in repairs:
                warn(repair)
            warnings += repairs
        return cls(problem, reference, seconds, routes, seed, warnings)

    @classmethod
    def after(cls, single: SingleRun, solved: Result, seconds: float) -> Self:
        """The search that follows a solver's run, and starts from its routes if they keep every rule."""
        driven = vars(solved)["driven"]
        start = driven if driven and check(single.problem, driven).status == "ok" else None
        return cls(
            single.problem, single.run.instance.reference, seconds, start, single.run.seed, single.warnings
        )

    def run(
        self,
        on_progress: Callable[[BoundReport], None] = lambda report: None,
        on_compile: Callable[[], None] = lambda: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> BoundReport:
        from cvrptui.bounds.search import compute_bound

        return compute_bound(
            self.problem,
            self.seconds,
            start=self.start,
            seed=self.seed,
            on_progress=on_progress,
            on_compile=on_compile,
            cancelled=cancelled,
        )

    def run_until_ctrl_c(self) -> tuple[BoundReport, bool]:
        """Run for a script or a notebook. Also says whether Ctrl-C ended the search."""
        with CtrlC() as ctrl_c:
            report = self.run(cancelled=lambda: ctrl_c.pressed)
        if ctrl_c.pressed:
            warn_caller("The search was stopped. Its bound holds, but more time may give a better one.")
        return report, ctrl_c.pressed

    def result(self, report: BoundReport, cancelled: bool = False) -> BoundResult:
        return BoundResult.of(report, self.problem, self.reference, cancelled, self.warnings)

    def certify(self, solved: Result, report: BoundReport, cancelled: bool = False) -> Result:
        """For a search made by `after`: the solver's result, with the bound's fields for its own routes."""
        found = self.result(report, cancelled)
        driven = vars(solved)["driven"]
        bounded = replace(
            solved,
            bound=found,
            lower_bound=found.lower_bound,
            optimal=False,
            problem=self.problem,
            driven=driven,
        )
        if self.start is None:
            return bounded
        if report.infeasible:
            raise solved_despite_proof()
        verdict = check(self.problem, self.start)
        certificate = report.bound.certify(verdict.cost, verdict.vehicles, verdict.left_out)
        return replace(
            bounded,
            certified_gap=certificate.certified_gap,
            optimal=certificate.optimal,
            problem=self.problem,
            driven=driven,
        )
