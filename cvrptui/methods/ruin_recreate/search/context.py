"""What the search of a plain problem knows throughout a run: its moves, its heat and its best solution."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

from cvrptui.methods.base import Task
from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.kernels.state import Indices, MoveSettings
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.run import SearchRun
from cvrptui.methods.ruin_recreate.settings import Settings

# Iterations between two yields. A shorter slice would spend more of its time in Python than in the kernel.
SHORTEST_SLICE, _LONGEST_SLICE = 250, 5000
_FEWEST_SLICES = 30  # so that the last slice overruns a short budget by little
_FULL_TEMPERATURE_FROM = 500  # planned iterations for each customer
_WARM_START_TEMPERATURE = 0.3  # of the usual one, so that a given solution is refined and not destroyed
_SWAP_TRIES = 12
_USUAL_ROUTE_SIZE = 14  # longer routes start hotter in proportion, or their overall shape never changes
_HOTTEST = 8  # times the start temperature
# On short routes the exchanges find most moves, so only some iterations spend time on a ruin.
_LEAST_RUIN_SHARE, _ALWAYS_RUIN_FROM = 0.35, 20  # the second is a mean number of customers on a route
_WINDOWS_ABOVE = 25  # customers on a route; on shorter ones, a window saves no time and misses good places
_MANY_ROADS_MISSING = 0.05  # as a share of the matrix


class BestOffer(NamedTuple):
    """What is known of the best solution so far."""

    rank: tuple[float, ...]  # lower is better
    cost: float
    routes: int
    feasible: bool  # every route keeps the rules, though the fleet may not allow their number
    build: Callable[[], list[Indices]]  # gives its routes


class SearchContext(SearchRun):
    def __init__(self, task: Task, settings: Settings, pool: Executor) -> None:
        super().__init__(task, settings, pool)
        problem = task.problem
        self.costs = Costs(problem)
        self._share_before_search = 0.0
        self.best = BestOffer((math.inf,), math.inf, 0, False, list)
        self._route_size = problem.instance.customers / max(problem.instance.fewest_vehicles, 1)
        self.moves = MoveSettings(
            mean_removed=float(settings.removed),
            longest_string=float(settings.longest_string),
            insertion_neighbours=settings.neighbours + 1,
            two_opt_tries=settings.links,
            swap_tries=_SWAP_TRIES,
            ruin_share=min(max(self._route_size / _ALWAYS_RUIN_FROM, _LEAST_RUIN_SHARE), 1.0),
            gives_up_early=self.costs.share_of_roads_missing < _MANY_ROADS_MISSING,
            refills_routes=problem.fleet.exact and not problem.fleet.conventional,
            lists_whole_routes=True,
        )

    def adjust_to_routes(self, routes: list[Indices]) -> None:
        """Suit the penalties, the moves and the temperature to the initial solution."""
        self.costs.note_longest_leg(routes)
        self._route_size = self.problem.instance.customers / len(routes)
        if self._route_size > _WINDOWS_ABOVE and self.moves.gives_up_early:
            self.moves = self.moves._replace(lists_whole_routes=False)

    @property
    def thorough_moves(self) -> MoveSettings:
        """They finish every move, since a detour may shorten a route that has no direct road."""
        return self.moves._replace(ruin_share=1.0, gives_up_early=False, lists_whole_routes=True)

    def take_iterations(self, wanted: int) -> int:
        if not self.iterations:
            self._share_before_search = self.share_spent
        return super().take_iterations(wanted)

    @property
    def planned_iterations(self) -> int:
        """How many the whole budget has, at the pace so far."""
        if self.iterations and (spent := self.share_spent - self._share_before_search):
            return round(self.iterations / spent)
        return self.task.budget.iterations or 0

    def length_of(self, cooling: Cooling) -> float:
        """About how many iterations a cooling will have on each thread."""
        by_budget = self.planned_iterations * (cooling.until - cooling.began) / self.task.threads
        return max(min(cooling.iterations, by_budget), 1)

    @property
    def slice_iterations(self) -> int:
        """The most between two yields."""
        longest = _LONGEST_SLICE * 10 // max(self.settings.removed, 10)
        return min(max(self.planned_iterations // _FEWEST_SLICES, SHORTEST_SLICE), longest)

    @property
    def iterations_per_customer(self) -> float:
        return self.planned_iterations / self.problem.instance.customers

    @property
    def start_temperature(self) -> float:
        """The setting, raised for long routes, and lowered where the budget is too short for it."""
        highest = _WARM_START_TEMPERATURE if self.task.start else 1.0
        factor = min(math.sqrt(self.iterations_per_customer / _FULL_TEMPERATURE_FROM), highest)
        factor *= min(max(self._route_size / _USUAL_ROUTE_SIZE, 1), _HOTTEST)
        return max(self.settings.start_temperature * factor, self.settings.end_temperature)

    def offer(
        self, length: float, route_count: int, build: Callable[[], list[Indices]], feasible: bool = True
    ) -> None:
        """Keep a solution if it is the best so far. `build` gives its routes, when they are needed."""
        cost = length + self.problem.instance.vehicle_cost * route_count
        rank = (not feasible, *self.problem.fleet.rank(route_count, cost))
        if rank < self.best.rank:
            self.best = BestOffer(rank, cost, route_count, feasible, build)
            self.report(
                lambda: [route.tolist() for route in build()], cost if self.has_valid_solution else math.inf
            )

    @property
    def has_valid_solution(self) -> bool:
        return self.best.feasible and self.problem.fleet.allows(self.best.routes)
