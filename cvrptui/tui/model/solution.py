"""A solution to look at, compare or export, wherever it came from."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from cvrptui.bounds.certificate import FalseBoundError, LowerBound
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunRow, with_bound
from cvrptui.formats.data_sets.reader import read_data_set
from cvrptui.formats.reading import instance_name
from cvrptui.formats.solution import read_solution
from cvrptui.formats.stop_names import match_solution
from cvrptui.library.finding import best_known_solution
from cvrptui.library.reference import OWN_SET
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import UnservedStop, unserved_of
from cvrptui.tui.model.route_rows import RouteRow, list_route_rows, name_stop
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch

_FIELDS_OF_A_SOLUTION: tuple[str, ...] = (
    "cost",
    "distance",
    "vehicles",
    "left_out",
    "gap",
    "comparable",
    "hit",
    "record",
)
_FIELDS_OF_A_SOLUTION += ("lower_bound", "certified_gap", "optimal")


@dataclass(frozen=True)
class ShownSolution:
    """Making one checks it, so do that in a BackgroundQueue."""

    title: str
    entry: RunEntry  # the run that found it, or that it is compared with
    problem: Problem
    bound: LowerBound | None
    solution: Solution
    verdict: Verdict
    route_rows: list[RouteRow]
    unserved: list[UnservedStop]

    @classmethod
    def of(cls, tracked: TrackedBatch, entry: RunEntry) -> Self:
        solution, problem = tracked.details(entry).solution, tracked.problem(entry.run.instance)
        if solution is None:
            raise InputError(f"{entry.run} has no solution.")
        title = f"{entry.run.solver.label}, seed {entry.run.seed}"
        return cls(title, entry, problem, tracked.bound(entry), solution, *_examine(problem, solution))

    def with_routes(self, title: str, routes: Solution | Routes) -> Self:
        solution = Solution.of(self.problem.instance, routes).without_empty_routes()
        return type(self)(
            title, self.entry, self.problem, self.bound, solution, *_examine(self.problem, solution)
        )

    @property
    def row(self) -> RunRow:
        """The run's row, with the figures of these routes."""
        verdict, run = self.verdict, self.entry.run
        point = TracePoint(0.0, 0, verdict.cost, verdict.vehicles, verdict.status, verdict.left_out)
        judged = make_row(run, Attempt(verdict.status, distance=verdict.distance, trace=[point]), run.budget)
        with suppress(FalseBoundError):  # no figure is shown from a bound that these routes disprove
            judged = with_bound(judged, self.bound)
        return replace(self.entry.row, **{name: getattr(judged, name) for name in _FIELDS_OF_A_SOLUTION})

    def load_best_known(self) -> Self:
        """The best-known solution from the library, a data set's file, or a .sol file beside the instance."""
        instance = self.entry.run.instance
        reference = instance.reference
        if instance.data_set is not None and instance.index is not None:
            if routes := read_data_set(instance.file).routes_of(instance.index):
                return self.with_routes("The file's own", routes)
            raise InputError(f"The file of {instance.data_set} holds no solutions to compare with.")
        if reference and reference.set != OWN_SET:
            if stored := best_known_solution(reference.name):
                return self._with_file("Best known", stored)
            remedy = "Fetch it with f in Launch"
        elif Path(instance.use).is_absolute():
            remedy = f"Put one in {_solution_beside(instance.use)}"
        else:
            raise InputError(f"No best-known solution of {instance.name} is known under this run's rules.")
        if Path(instance.use).is_absolute() and (beside := _solution_beside(instance.use)).is_file():
            return self._with_file(beside.name, beside)
        raise InputError(f"No best-known solution of {instance.name} is on disk. {remedy}.")

    def _with_file(self, title: str, path: Path) -> Self:
        return self.with_routes(title, match_solution(self.problem.instance, read_solution(path)).solution)


def _examine(problem: Problem, solution: Solution) -> tuple[Verdict, list[RouteRow], list[UnservedStop]]:
    verdict = check(problem, solution)
    unserved = unserved_of(problem, verdict, searched=not verdict.faults)
    for stop in unserved:
        stop["name"] = name_stop(problem, stop["customer"])
    return verdict, list_route_rows(problem, verdict), unserved


def _solution_beside(file: str) -> Path:
    return Path(file).with_name(f"{instance_name(file)}.sol")
