"""Puts what a method yields through the checker, and keeps the best of it."""

import math
from collections.abc import Callable

from cvrptui.methods.attempt import Alternative, Attempt, Frame, TracePoint
from cvrptui.methods.base import Progress, Task
from cvrptui.problem.arrays import Routes
from cvrptui.problem.changes import moved_stops
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.conventions import is_same_cost
from cvrptui.problem.feasibility import MORE_ROOM
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import format_cost

_CHECKING_SHARE = 0.01  # the most of the search time that goes to checking deferred solutions
_CHECKS_ONLY_AT_END_BELOW = 0.05  # seconds; even one check would take a good part of so short a budget
_LENGTH_DECIMALS = 6  # routes that are this alike in length are equally long
_MOST_FRAMES = 48
_MOST_FRAME_STOPS = 200_000  # in all frames together


class Recorder:
    """Fills in an Attempt from the progress that a method yields."""

    def __init__(self, task: Task, attempt: Attempt) -> None:
        self._task = task
        self._attempt = attempt
        # A solution that is yet to be built and checked, with the time and iteration at which it was found.
        self._deferred: tuple[Callable[[], Routes | Solution], float, int] | None = None
        seconds = task.budget.seconds or math.inf
        self._next_check = seconds if seconds < _CHECKS_ONLY_AT_END_BELOW else 0.0
        self._alternatives: Callable[[], list[Routes]] | None = None
        self._violations: list[str] = []
        self._best_rank: tuple[float, ...] = (math.inf,)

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

    def offer(
        self, routes: Routes | Solution, seconds: float, iterations: int, claimed: float | None = None
    ) -> None:
        """Check a solution, and keep it unless it is worse than the best so far."""
        attempt, best = self._attempt, self._attempt.best
        solution = Solution(Solution.of(self._task.problem.instance, routes).routes).without_empty_routes()
        verdict = check(self._task.problem, solution)
        self._require_locked_routes(solution)
        rank = self._rank(solution, verdict)
        if claimed is not None and not any(
            _is_close(claimed, true) for true in (verdict.cost, verdict.distance)
        ):
            attempt.note = (
                f"the solver stated {format_cost(claimed)} for a cost of {format_cost(verdict.cost)}"
            )
        point = TracePoint(
            seconds, iterations, verdict.cost, verdict.vehicles, verdict.status, verdict.left_out
        )
        if best and _is_tie(rank, self._best_rank):
            # The later of two equal solutions stays, so the result does not depend on which were checked.
            attempt.trace[-1] = best._replace(cost=point.cost, vehicles=point.vehicles)
        elif best is None or rank < self._best_rank:
            attempt.trace.append(point)
            self._keep_frame(Frame(seconds, verdict.cost, solution))
        else:
            if verdict.faults and best.status != "infeasible":
                attempt.note = f"an infeasible solution was passed over: {verdict.faults[0]}"
            return
        attempt.solution, attempt.distance, attempt.left_out = solution, verdict.distance, verdict.left_out
        self._best_rank, self._violations = rank, verdict.messages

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
        reasons = first_violations(self._violations)
        fleet = self._task.problem.fleet
        if attempt.best.status == "fleet_missed" and not fleet.exact:
            reasons.append(f"search for longer, add a vehicle, {MORE_ROOM}")
        attempt.end(attempt.best.status, "; ".join(reasons) or None)

    def _rank(self, solution: Solution, verdict: Verdict) -> tuple[float, ...]:
        """Lower is better: by status, and then as the fleet ranks it, with the task's preferences."""
        task = self._task
        *by_fleet, cost = task.problem.fleet.rank(verdict.vehicles, verdict.cost, verdict.left_out)
        if task.change_cost and task.start_solution:
            cost += task.change_cost * len(moved_stops(task.start_solution, solution))
        longest = round(verdict.longest_route, _LENGTH_DECIMALS) if task.balance else 0
        return verdict.status == "infeasible", verdict.status == "fleet_missed", *by_fleet, longest, cost

    def _require_locked_routes(self, solution: Solution) -> None:
        start = self._task.start_solution
        if start and any(start.routes[place] not in solution.routes for place in self._task.locked_routes):
            raise RuntimeError("the solver changed a locked route")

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


def first_violations(messages: list[str]) -> list[str]:
    return [*messages[:3], f"and {len(messages) - 3} more"] if len(messages) > 3 else list(messages)


def _is_tie(rank: tuple[float, ...], other: tuple[float, ...]) -> bool:
    return rank[:-1] == other[:-1] and is_same_cost(rank[-1], other[-1])


def _is_close(stated: float, true: float) -> bool:
    """Programs print costs with two decimals, or with six digits."""
    return math.isclose(stated, true, rel_tol=1e-5, abs_tol=0.0051)


def _balance(amounts: list[float]) -> float:
    return min(amounts) / max(amounts) if any(amounts) else 1.0
