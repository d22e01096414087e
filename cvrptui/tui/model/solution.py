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
from cvrptui.library.finding import best_known_solution
from cvrptui.library.reference import OWN_SET
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch

_FIELDS_OF_A_SOLUTION: tuple[str, ...] = (
    "cost",
    "distance",
    "vehicles",
    "gap",
    "comparable",
    "hit",
    "record",
)
_FIELDS_OF_A_SOLUTION += ("lower_bound", "certified_gap", "optimal")


@dataclass(frozen=True)
class ShownSolution:
    title: str
    entry: RunEntry  # the run that found it, or that it is compared with
    problem: Problem
    routes: Routes
    verdict: Verdict
    bound: LowerBound | None

    @classmethod
    def of(cls, tracked: TrackedBatch, entry: RunEntry) -> Self:
        routes, problem = tracked.details(entry).routes, tracked.problem(entry.run.instance)
        if routes is None:
            raise InputError(f"{entry.run} has no solution.")
        title = f"{entry.run.solver.label}, seed {entry.run.seed}"
        return cls(title, entry, problem, routes, check(problem, routes), tracked.bound(entry))

    def with_routes(self, title: str, routes: Routes) -> Self:
        return replace(self, title=title, routes=routes, verdict=check(self.problem, routes))

    @property
    def row(self) -> RunRow:
        """The run's row, with the figures of these routes."""
        verdict, run = self.verdict, self.entry.run
        point = TracePoint(0.0, 0, verdict.cost, verdict.vehicles, verdict.status)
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
                return self.with_routes("Best known", read_solution(stored).routes)
            remedy = "Fetch it with f in Launch"
        elif Path(instance.use).is_absolute():
            remedy = f"Put one in {_solution_beside(instance.use)}"
        else:
            raise InputError(f"No best-known solution of {instance.name} is known under this run's rules.")
        if Path(instance.use).is_absolute() and (beside := _solution_beside(instance.use)).is_file():
            return self.with_routes(beside.name, read_solution(beside).routes)
        raise InputError(f"No best-known solution of {instance.name} is on disk. {remedy}.")


def _solution_beside(file: str) -> Path:
    return Path(file).with_name(f"{instance_name(file)}.sol")
