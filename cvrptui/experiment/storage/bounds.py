"""A batch's lower bounds. They have a journal of their own, so that one can be added while the batch runs."""

from collections import defaultdict
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from math import inf
from pathlib import Path

from filelock import FileLock

from cvrptui import __version__
from cvrptui.bounds.certificate import LowerBound, solved_despite_proof
from cvrptui.experiment.results import RunRow, with_bound
from cvrptui.experiment.storage.journal import JournalReader, JournalWriter
from cvrptui.methods.attempt import Status
from cvrptui.problem.solution import Solution

BOUNDS_FILE = "bounds.log"
_LOCK_FILE = ".bounds.lock"


@dataclass(frozen=True, kw_only=True)
class EndedSearch:
    """How one search for a bound ended. Its line in the file also holds the best routes that it had."""

    problem: str  # the `problem_key` of the instances that it is for
    status: Status  # "ok", "cancelled", "failed" or "timeout"
    error: str | None = None
    budget_seconds: float
    seconds: float = 0.0
    bound: LowerBound | None = None  # the best that it had, however it ended
    stage: str = ""
    infeasible: bool = False  # it proved that no solution keeps every rule
    proven: bool = False  # it proved that, or a solution optimal, so more time would add nothing
    version: str = __version__


@dataclass(frozen=True)
class StoredBound:
    """The best bound that a batch has for a problem."""

    bound: LowerBound
    seconds: float
    stage: str
    infeasible: bool

    def certify(self, row: RunRow) -> RunRow:
        """The row with this bound's fields. Raises FalseBoundError if its solution disproves the bound."""
        if self.infeasible and row.status == "ok":
            raise solved_despite_proof()
        return with_bound(row, self.bound)


def _strength(stored: StoredBound) -> tuple[float, ...]:
    """A bound that covers fewer stops left out, or fewer routes, is the one nearer the optimum."""
    limits = stored.bound.max_left_out, stored.bound.max_routes
    return stored.infeasible, *(-inf if limit is None else -limit for limit in limits), stored.bound.cost


class BoundLog:
    """Reads and adds to the bounds of a batch folder. Any number of processes may do both."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._reader = JournalReader(folder / BOUNDS_FILE)
        self._searches: defaultdict[str, list[EndedSearch]] = defaultdict(list)  # by problem

    def __bool__(self) -> bool:
        return bool(self._searches)

    def refresh(self) -> set[str]:
        """Read the searches that were added since the last call, and return their problems."""
        problems = set()
        for _, head in self._reader.new_heads():
            bound = head.pop("bound")
            search = EndedSearch(**head, bound=LowerBound(**bound) if bound else None)
            self._searches[search.problem].append(search)
            problems.add(search.problem)
        return problems

    def include(self, other: "BoundLog") -> None:
        """Take in the searches of another batch, without storing them."""
        for problem, searches in other._searches.items():
            self._searches[problem] += searches

    def append(self, search: EndedSearch, solution: Solution | None, log: str) -> None:
        routes = solution.as_json() if solution else None
        with FileLock(self._folder / _LOCK_FILE), closing(JournalWriter(self._folder / BOUNDS_FILE)) as file:
            file.append(asdict(search), {"routes": routes, "log": log})

    def best(self, problem: str) -> StoredBound | None:
        """Every search's bound holds, so a later one that is weaker takes nothing away."""
        found = [
            StoredBound(search.bound, search.seconds, search.stage, search.infeasible)
            for search in self._searches.get(problem, [])
            if search.bound
        ]
        if not found:
            return None
        best = max(found, key=_strength)
        min_routes = max(each.bound.min_routes for each in found)
        min_left_out = max(each.bound.min_left_out for each in found)
        return replace(best, bound=replace(best.bound, min_routes=min_routes, min_left_out=min_left_out))

    def is_done(self, problem: str, seconds: float) -> bool:
        """Whether a search has had that much time, or has left nothing to prove."""
        return any(
            search.proven or (search.status == "ok" and search.budget_seconds >= seconds)
            for search in self._searches.get(problem, [])
        )

    def latest_failure(self, problem: str) -> str | None:
        """Why the latest search for that problem failed, if it did."""
        searches = self._searches.get(problem)
        return searches[-1].error if searches and searches[-1].status in ("failed", "timeout") else None
