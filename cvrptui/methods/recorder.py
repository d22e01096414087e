"""Puts what a method yields through the checker, and keeps the best of it."""

import math
from collections.abc import Callable

from cvrptui.methods.attempt import Alternative, Attempt, Frame, TracePoint
from cvrptui.methods.base import Progress, Task
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.text import format_cost

_RANK = {"ok": 0, "fleet_missed": 1, "infeasible": 2}
_CHECKING_SHARE = 0.01  # of the search time, for solutions that can wait
_MOST_FRAMES = 48
_MOST_FRAME_STOPS = 200_000


class Recorder:
    def __init__(self, task: Task, attempt: Attempt) -> None:
        self._task = task
        self._attempt = attempt
        self._deferred: tuple[Callable[[], Routes], float, int] | None = None
        self._next_check = 0.0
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
        """Check the solution that was put off, if there is one."""
        if self._deferred is None:
            return False
        (build, found_at, iterations), self._deferred = self._deferred, None
        self.offer(build(), found_at, iterations)
        return True

    def offer(self, routes: Routes, seconds: float, iterations: int, claimed: float | None = None) -> None:
        attempt, best = self._attempt, self._attempt.best
        routes = [list(map(int, route)) for route in routes if len(route)]
        verdict = check(self._task.problem, routes)
        if claimed is not None and not math.isclose(claimed, verdict.cost, rel_tol=1e-5, abs_tol=0.0051):
            attempt.note = (
                f"the solver stated {format_cost(claimed)} for a cost of {format_cost(verdict.cost)}"
            )
        tie = best is not None and best.status == verdict.status
        tie = tie and best is not None and math.isclose(best.cost, verdict.cost, rel_tol=1e-13)
        if best and not tie and (_RANK[verdict.status], verdict.cost) > (_RANK[best.status], best.cost):
            if verdict.faults and best.status != "infeasible":
                attempt.note = f"an infeasible solution was passed over: {verdict.faults[0]}"
            return
        # The later of two equal solutions stays, so that the result does not depend on which were checked.
        attempt.routes, attempt.distance, self._violations = routes, verdict.distance, verdict.violations
        if best and tie:
            attempt.trace[-1] = best._replace(cost=verdict.cost, vehicles=verdict.vehicles)
            return
        attempt.trace.append(TracePoint(seconds, iterations, verdict.cost, verdict.vehicles, verdict.status))
        most_frames = min(_MOST_FRAMES, max(4, _MOST_FRAME_STOPS // len(self._task.problem.instance.demands)))
        if len(attempt.frames) >= most_frames:
            del attempt.frames[1::2]
        attempt.frames.append(Frame(seconds, verdict.cost, routes))

    def conclude(self) -> None:
        """Give the attempt the checker's verdict, unless it already ended otherwise."""
        attempt = self._attempt
        if self._alternatives:
            attempt.alternatives = sorted(map(self._describe, self._alternatives()))
        if attempt.status is None and attempt.best is None:
            attempt.end("failed", "the solver ended without a solution")
        elif attempt.status is None and attempt.best is not None:
            shown, more = self._violations[:3], len(self._violations) - 3
            attempt.end(attempt.best.status, "; ".join(shown + [f"and {more} more"] * (more > 0)) or None)

    def _describe(self, routes: Routes) -> Alternative:
        verdict = check(self._task.problem, routes)
        if verdict.faults:
            raise RuntimeError(f"the pool holds an infeasible solution: {verdict.faults[0]}")
        return Alternative(
            verdict.cost, verdict.vehicles, _balance(verdict.loads), _balance(verdict.lengths), routes
        )


def _balance(amounts: list[float]) -> float:
    return min(amounts) / max(amounts) if any(amounts) else 1.0
