"""Puts what a method yields through the checker, and keeps the best of it."""

import math
from collections.abc import Callable

from cvrptui.methods.attempt import Alternative, Attempt, Frame, TracePoint
from cvrptui.methods.base import Progress, Task
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.text import format_cost

_STATUS_ORDER = {"ok": 0, "fleet_missed": 1, "infeasible": 2}
_CHECKING_SHARE = 0.01  # the most of the search time that goes to checking deferred solutions
_CHECKS_ONLY_AT_END_BELOW = 0.05  # seconds; even one check would take a good part of so short a budget
_MOST_FRAMES = 48
_MOST_FRAME_STOPS = 200_000  # in all frames together


class Recorder:
    """Fills in an Attempt from the progress that a method yields."""

    def __init__(self, task: Task, attempt: Attempt) -> None:
        self._task = task
        self._attempt = attempt
        # A solution that is yet to be built and checked, with the time and iteration at which it was found.
        self._deferred: tuple[Callable[[], Routes], float, int] | None = None
        seconds = task.budget.seconds or math.inf
        self._next_check = seconds if seconds < _CHECKS_ONLY_AT_END_BELOW else 0.0
        self._alternatives: Callable[[], list[Routes]] | None = None
        self._violations: list[str] = []

    def take(self, progress: Progress) -> None:
        now = self._task.clock.elapsed
        found_at = now if progress.found_at is None else progress.found_at
        self._attempt.iterations = int(progress.iterations)
        self._attempt.stats.update({name: float(value) for name, value in (progress.stats or {}).items()})
        self._alternatives = progress.alternatives or self._alternatives
        if callable(progress.best):
            self._deferred = (progress.best, found_at, self._attempt.iterations)
        elif progress.best is not None:
            self._deferred = None
            self.offer(progress.best, found_at, self._attempt.iterations, progress.claimed_cost)
        if progress.walk is not None:
            walk = check(self._task.problem, progress.walk)
            if walk.faults:
                raise RuntimeError(f"the tree walk ended on an infeasible solution: {walk.faults[0]}")
            self._attempt.walk_cost, self._attempt.walk_vehicles = walk.cost, walk.vehicles
        if now >= self._next_check and self.check_deferred():
            self._next_check = now + (self._task.clock.elapsed - now) / _CHECKING_SHARE

    def check_deferred(self) -> bool:
        """Build and check the deferred solution. Returns whether there was one."""
        if self._deferred is None:
            return False
        (build, found_at, iterations), self._deferred = self._deferred, None
        self.offer(build(), found_at, iterations)
        return True

    def offer(self, routes: Routes, seconds: float, iterations: int, claimed: float | None = None) -> None:
        """Check a solution, and keep it unless it is worse than the best so far."""
        attempt, best = self._attempt, self._attempt.best
        routes = [list(map(int, route)) for route in routes if len(route)]
        verdict = check(self._task.problem, routes)
        if claimed is not None and not any(
            _is_close(claimed, true) for true in (verdict.cost, verdict.distance)
        ):
            attempt.note = (
                f"the solver stated {format_cost(claimed)} for a cost of {format_cost(verdict.cost)}"
            )
        point = TracePoint(seconds, iterations, verdict.cost, verdict.vehicles, verdict.status)
        if best and self._is_tie(point, best):
            # The later of two equal solutions stays, so the result does not depend on which were checked.
            attempt.trace[-1] = best._replace(cost=point.cost, vehicles=point.vehicles)
        elif best is None or self._rank(point) < self._rank(best):
            attempt.trace.append(point)
            self._keep_frame(Frame(seconds, verdict.cost, routes))
        else:
            if verdict.faults and best.status != "infeasible":
                attempt.note = f"an infeasible solution was passed over: {verdict.faults[0]}"
            return
        attempt.routes, attempt.distance, self._violations = routes, verdict.distance, verdict.violations

    def conclude(self) -> None:
        """Give the attempt the checker's verdict, unless it already ended otherwise."""
        attempt = self._attempt
        if self._alternatives:
            attempt.alternatives = sorted(map(self._describe, self._alternatives()))
        if attempt.status is not None:
            return
        if attempt.best is None:
            attempt.end("failed", "the solver ended without a solution")
            return
        reasons = self._violations[:3]
        if len(self._violations) > 3:
            reasons.append(f"and {len(self._violations) - 3} more")
        attempt.end(attempt.best.status, "; ".join(reasons) or None)

    def _rank(self, point: TracePoint) -> tuple[int, int, int, float]:
        """Lower is better: by status, then by how far it misses the fleet, then as the fleet ranks it."""
        fleet, miss = self._task.problem.fleet, 0
        # A user who has K vehicles is better off with K + 1 routes than with K + 2. Outside a benchmark's
        # convention, a solution is left out of the tables however near it comes, so there the cost decides.
        if point.status == "fleet_missed" and fleet.limit is not None and not fleet.conventional:
            miss = abs(point.vehicles - fleet.limit)
        return _STATUS_ORDER[point.status], miss, *fleet.rank(point.vehicles, point.cost)

    def _is_tie(self, point: TracePoint, other: TracePoint) -> bool:
        same_class = self._rank(point)[:-1] == self._rank(other)[:-1]
        return same_class and math.isclose(point.cost, other.cost, rel_tol=1e-13)

    def _keep_frame(self, frame: Frame) -> None:
        """When there are too many frames, every second one is dropped."""
        frames, nodes = self._attempt.frames, len(self._task.problem.instance.demands)
        if len(frames) >= min(_MOST_FRAMES, max(4, _MOST_FRAME_STOPS // nodes)):
            del frames[1::2]
        frames.append(frame)

    def _describe(self, routes: Routes) -> Alternative:
        verdict = check(self._task.problem, routes)
        if verdict.faults:
            raise RuntimeError(f"the pool holds an infeasible solution: {verdict.faults[0]}")
        return Alternative(
            verdict.cost, verdict.vehicles, _balance(verdict.loads), _balance(verdict.lengths), routes
        )


def _is_close(stated: float, true: float) -> bool:
    """Programs print costs with two decimals, or with six digits."""
    return math.isclose(stated, true, rel_tol=1e-5, abs_tol=0.0051)


def _balance(amounts: list[float]) -> float:
    return min(amounts) / max(amounts) if any(amounts) else 1.0
