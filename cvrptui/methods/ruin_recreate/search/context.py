"""What the search of a plain problem knows throughout a run: its moves, its heat and its best solution."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Task
from cvrptui.methods.ruin_recreate.kernels.state import Indices, MoveSettings
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.run import SearchRun
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import rules_of

_SLICE_ITERATIONS = 5000  # between two yields; a fixed count, so that the search does not depend on timing
_FEWEST_SLICES = 50  # so that the last slice overruns a short budget by little
_SLICES_PER_JOB = 3  # on several threads, which lose about a millisecond each time they wait for each other
_USUAL_SPEED = 600_000  # iterations a second, for planning only
_FULL_TEMPERATURE_FROM = 1000  # planned iterations for each customer
_WARM_START_TEMPERATURE = 0.3  # of the usual one, so that a given solution is refined and not destroyed
_SWAP_TRIES = 12
_USUAL_ROUTE_SIZE = 14  # longer routes start hotter in proportion, or their overall shape never changes
_HOTTEST = 8  # times the start temperature
# On short routes the exchanges find most moves, so only some iterations spend time on a ruin.
_LEAST_RUIN_SHARE, _ALWAYS_RUIN_FROM = 0.35, 20  # the second is a mean number of customers on a route
_WINDOWS_ABOVE = 25  # customers on a route; on shorter ones, a window saves no time and misses good places
_TINY_UP_TO = 20  # customers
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
        longest_slice = _SLICE_ITERATIONS * 10 // max(settings.removed, 10)
        self.slice_iterations = int(np.clip(self.planned_iterations / _FEWEST_SLICES, 50, longest_slice))
        self.best = BestOffer((math.inf,), math.inf, 0, False, list)
        # A tiny problem can afford random restarts, and finishing every move however bad it looks halfway.
        # Both help where rules or missing roads leave few valid solutions. Plain problems need neither.
        constrained = bool(rules_of(problem)) or problem.instance.has_missing_roads
        self.is_tiny = constrained and problem.instance.customers <= _TINY_UP_TO
        self._route_size = problem.instance.customers / max(problem.instance.fewest_vehicles, 1)
        self.moves = MoveSettings(
            mean_removed=float(settings.removed),
            longest_string=float(settings.longest_string),
            insertion_neighbours=settings.neighbours + 1,
            two_opt_tries=settings.links,
            swap_tries=_SWAP_TRIES,
            ruin_share=1.0
            if self.is_tiny
            else min(max(self._route_size / _ALWAYS_RUIN_FROM, _LEAST_RUIN_SHARE), 1.0),
            gives_up_early=not self.is_tiny and self.costs.share_of_roads_missing < _MANY_ROADS_MISSING,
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
    def planned_iterations(self) -> float:
        return self.iterations_at(_USUAL_SPEED)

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

    def job_iterations(self, threads: int) -> int:
        """How many iterations each of this many threads may make between two yields."""
        return self.slice_iterations * (_SLICES_PER_JOB if threads > 1 else 1)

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
