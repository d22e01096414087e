"""A plan that the user changes by hand. Every figure and every broken rule is the checker's."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from cvrptui.experiment.execute.start import with_vehicles_left
from cvrptui.formats.stop_names import MatchedSolution
from cvrptui.methods.repair import drop_unknown_and_repeated
from cvrptui.problem.changes import continue_plan
from cvrptui.problem.checker import Verdict, check, check_route
from cvrptui.problem.checker.schedule import Visit
from cvrptui.problem.checker.violations import Violation
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.report.changes import PlanComparison, compare_plans


class PlanRow(NamedTuple):
    stop: int
    route: int | None  # its number; None, as is `visit`, for a stop that is on none
    place: int
    visit: Visit | None


class StopMove(NamedTuple):
    """A stop at its best place in a route."""

    number: int
    route: Route  # with the stop
    extra_cost: float  # of the whole plan
    broken: list[Violation]  # by that route


@dataclass(frozen=True)
class EditedPlan:
    """A route that has lost its last stop stays, empty, so that no other takes its number."""

    problem: Problem
    original: MatchedSolution
    solution: Solution
    locked: frozenset[int] = frozenset()

    @classmethod
    def of(cls, problem: Problem, original: MatchedSolution) -> Self:
        routes = with_vehicles_left(original).by_number
        trips = iter(
            drop_unknown_and_repeated(problem, [trip for r in routes.values() for trip in r.trips])[0]
        )
        cleaned = {
            n: r._replace(trips=[trip for _ in r.trips if (trip := next(trips))]) for n, r in routes.items()
        }
        return cls(problem, original, Solution.numbered(cleaned))

    @property
    def driven(self) -> Solution:
        """Without the empty routes, and with the others' numbers."""
        return Solution.numbered({n: route for n, route in self.solution.by_number.items() if route.trips})

    @cached_property
    def verdict(self) -> Verdict:
        return check(self.problem, self.solution)

    @cached_property
    def comparison(self) -> PlanComparison:
        return compare_plans(self.problem, self.original, self.solution)

    @cached_property
    def rows(self) -> list[PlanRow]:
        """The stops that still need a route come first."""
        depots = self.problem.instance.depot_count
        return [PlanRow(stop, None, 0, None) for stop in self.verdict.unserved] + [
            PlanRow(visit.node, number, place, visit)
            for number, schedule in self.verdict.driven.items()
            for place, visit in enumerate(schedule.visits)
            if visit.node >= depots
        ]

    def examined(self) -> Self:
        """Works out all that a view shows of it, so call this in a BackgroundQueue."""
        _ = self.rows, self.comparison
        return self

    def moves(self, row: PlanRow) -> list[StopMove]:
        """One for each other route that is not locked, and for each kind of spare vehicle. The best first."""
        self._refuse_locked(row.route)
        rest = self._without(row)
        relief = check(self.problem, rest).cost - self.verdict.cost
        prize = self.problem.instance.prize(row.stop)
        relief -= prize if prize < float("inf") else 0.0
        moves = []
        for number, route in self._targets(rest):
            if number != row.route and number not in self.locked:
                before = check_route(self.problem, route)[0].cost
                tried = (
                    (each, *check_route(self.problem, each, number))
                    for each in self._insertions(route, row.stop)
                )
                best, schedule, broken = min(tried, key=lambda each: (len(each[2]), each[1].cost))
                moves.append(StopMove(number, best, relief + schedule.cost - before, broken))
        return sorted(moves, key=lambda move: (len(move.broken), move.extra_cost))

    def moved(self, row: PlanRow, move: StopMove) -> Self:
        return self._with_routes(self._without(row).by_number | {move.number: move.route})

    def shifted(self, row: PlanRow, step: int) -> Self:
        """One place earlier or later. From the end of a trip, it goes to the next one."""
        if row.route is None:
            raise InputError("This stop is on no route. Press m to give it one.")
        self._refuse_locked(row.route)
        route = self.solution.by_number[row.route]
        trips = [list(trip) for trip in route.trips]
        at = next(at for at, trip in enumerate(trips) if row.stop in trip)
        place = trips[at].index(row.stop) + step
        if 0 <= place < len(trips[at]):
            trips[at].insert(place, trips[at].pop(place - step))
        elif 0 <= at + step < len(trips):
            trips[at].remove(row.stop)
            trips[at + step].insert(0 if step > 0 else len(trips[at + step]), row.stop)
        return self._with_routes(
            self.solution.by_number | {row.route: route._replace(trips=list(filter(None, trips)))}
        )

    def with_lock_toggled(self, row: PlanRow) -> Self:
        if row.route is None:
            raise InputError("This stop is on no route that could be locked.")
        broken = next((each for each in self.verdict.violations if each.route == row.route), None)
        if broken and row.route not in self.locked:
            raise InputError(f"A route that breaks a rule cannot be locked: {broken}.")
        return replace(self, locked=self.locked ^ {row.route})

    def solved(self, solution: Solution) -> Self:
        gaps = {number: Route(0, []) for number in self.solution.numbers}
        return self._with_routes(gaps | continue_plan(self.problem, self.solution, solution).by_number)

    def _with_routes(self, routes: dict[int, Route]) -> Self:
        return replace(self, solution=Solution.numbered(dict(sorted(routes.items()))))

    def _refuse_locked(self, number: int | None) -> None:
        if number in self.locked:
            raise InputError(f"Route {number} is locked. Press l to unlock it.")

    def _without(self, row: PlanRow) -> Solution:
        routes = self.solution.by_number
        if row.route is not None:
            trips = ([stop for stop in trip if stop != row.stop] for trip in routes[row.route].trips)
            routes[row.route] = routes[row.route]._replace(trips=list(filter(None, trips)))
        return Solution.numbered(routes)

    def _targets(self, solution: Solution) -> Iterator[tuple[int, Route]]:
        driven = {number: route for number, route in solution.by_number.items() if route.trips}
        yield from driven.items()
        used, limit = Counter(route.vehicle_type for route in driven.values()), self.problem.fleet.limit
        for vehicle_type, vehicle in enumerate(self.problem.instance.vehicle_of_type):
            if used[vehicle_type] < vehicle.available and (limit is None or len(driven) < limit):
                yield max(solution.numbers, default=0) + 1, Route(vehicle_type, [])

    def _insertions(self, route: Route, stop: int) -> Iterator[Route]:
        trips = route.trips
        for at, trip in enumerate(trips):
            for place in range(len(trip) + 1):
                yield route._replace(
                    trips=[*trips[:at], [*trip[:place], stop, *trip[place:]], *trips[at + 1 :]]
                )
        if len(trips) < self.problem.instance.vehicle_of_type[route.vehicle_type].trips:
            for at in range(len(trips) + 1):
                yield route._replace(trips=[*trips[:at], [stop], *trips[at:]])
