"""The budget, best solution and thread pool of one run."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from cvrptui.methods.base import Progress, Task
from cvrptui.methods.ruin_recreate.kernels.state import Indices, MoveSettings
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.rules import rules_of
from cvrptui.problem.arrays import Routes

_SLICE_ITERATIONS = 5000  # between two yields; a fixed count, so that the search does not depend on timing
_FEWEST_SLICES = 50  # so that the last slice overruns a short budget by little
_SLICES_PER_JOB = 3  # on several threads, which lose about a millisecond each time they wait for each other
_USUAL_SPEED = 600_000  # iterations a second, for planning only
_FULL_TEMPERATURE_FROM = 1000  # planned iterations for each customer
_WARM_START_TEMPERATURE = 0.3  # of the usual one, so that a given solution is refined and not destroyed
# With limits on both time and iterations, the iterations set the pace of the cooling, so that the run is
# repeatable. The clock takes over only if it gets ahead of them by about this share of the budget.
_CLOCK_LEAD = 0.1
_SWAP_TRIES = 12
_USUAL_ROUTE_SIZE = 14  # longer routes start hotter in proportion, or their overall shape never changes
_HOTTEST = 8  # times the start temperature
# On short routes the exchanges find most moves, so only some iterations spend time on a ruin.
_LEAST_RUIN_SHARE, _ALWAYS_RUIN_FROM = 0.35, 20  # the second is a mean number of customers on a route
_WINDOWS_ABOVE = 25  # customers on a route; on shorter ones, a window saves no time and misses good places
_TINY_UP_TO = 20  # customers
_MANY_ROADS_MISSING = 0.05  # as a share of the matrix

Job = Callable[[], object]


class BestOffer(NamedTuple):
    """What is known of the best solution so far."""

    rank: tuple[float, ...]  # lower is better
    cost: float
    routes: int
    feasible: bool  # every route keeps the rules, though the fleet may not allow their number
    build: Callable[[], list[Indices]]  # gives its routes


class SearchContext:
    def __init__(self, task: Task, settings: Settings, pool: Executor) -> None:
        self.task = task
        self.problem = problem = task.problem
        self.settings = settings
        self.costs = Costs(problem)
        self.rng = np.random.default_rng(task.seed)
        self.iterations = 0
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
        self._pool = pool
        self._unreported: Callable[[], Routes] | None = None

    def adjust_to_routes(self, routes: list[Indices]) -> None:
        """Suit the penalties, the moves and the temperature to the initial solution."""
        self.costs.note_longest_leg(routes)
        self._route_size = self.problem.instance.customers / len(routes)
        if self._route_size > _WINDOWS_ABOVE and self.moves.gives_up_early:
            self.moves = self.moves._replace(lists_whole_routes=False)

    @property
    def share_spent(self) -> float:
        """How much of the budget is spent, from 0 to 1."""
        spent, limit = self.task.share_spent(self.iterations), self.task.budget.iterations
        if limit is None:
            return spent
        return max(self.iterations / limit, (spent - _CLOCK_LEAD) / (1 - _CLOCK_LEAD))

    def has_budget(self, until: float = 1.0) -> bool:
        """Whether a phase that lasts until this share of the budget may go on."""
        return self.share_spent < until and not self.finished

    def share_between(self, began: float, until: float) -> float:
        """How much is spent of a phase that lasts from one share of the budget until another."""
        return (self.share_spent - began) / max(until - began, 1e-9)

    @property
    def planned_iterations(self) -> float:
        budget = self.task.budget
        in_time = (budget.seconds or math.inf) * _USUAL_SPEED * self.task.threads
        return min(in_time, budget.iterations or math.inf, 1e15)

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

    def cooled(self, temperature: float, share: float) -> float:
        """The temperature after a share of a geometric cooling from this one to the end temperature."""
        return float(temperature * (self.settings.end_temperature / temperature) ** min(max(share, 0.0), 1.0))

    def draw_between(self, low: float, high: float) -> float:
        """A random number, uniform on a logarithmic scale."""
        return float(low * (high / low) ** self.rng.random())

    def job_iterations(self, threads: int) -> int:
        """How many iterations each of this many threads may make between two yields."""
        return self.slice_iterations * (_SLICES_PER_JOB if threads > 1 else 1)

    def take_iterations(self, wanted: int) -> int:
        """Count iterations as spent, as far as the budget has them. Returns how many that is."""
        limit = self.task.budget.iterations
        granted = wanted if limit is None else max(0, min(wanted, limit - self.iterations))
        self.iterations += granted
        return granted

    def return_iterations(self, unused: int) -> None:
        self.iterations -= unused

    def run_in_parallel(self, jobs: Sequence[Job]) -> None:
        """Run the first job on this thread and the others on the pool's, and wait for all."""
        others = [self._pool.submit(self._run_timed, job) for job in jobs[1:]]
        jobs[0]()
        for other in others:
            other.result()

    def begin(self, job: Job) -> Job:
        """Hand a job to the pool, if there are several threads. Returns a function that sees it finished."""
        return self._pool.submit(self._run_timed, job).result if self.task.threads > 1 else job

    def _run_timed(self, job: Job) -> None:
        with self.task.clock.timing_thread():
            job()

    def offer(
        self, length: float, route_count: int, build: Callable[[], list[Indices]], feasible: bool = True
    ) -> None:
        """Keep a solution if it is the best so far. `build` gives its routes, when they are needed."""
        cost = length + self.problem.instance.vehicle_cost * route_count
        rank = (not feasible, *self.problem.fleet.rank(route_count, cost))
        if rank < self.best.rank:
            self.best = BestOffer(rank, cost, route_count, feasible, build)
            self._unreported = lambda: [route.tolist() for route in build()]

    def progress(self) -> Progress:
        best, self._unreported = self._unreported, None
        return Progress(self.iterations, best)

    @property
    def has_valid_solution(self) -> bool:
        return self.best.feasible and self.problem.fleet.allows(self.best.routes)

    @property
    def finished(self) -> bool:
        """Whether the target is reached or the iterations are spent. The caller watches the time."""
        target, limit = self.settings.target, self.task.budget.iterations
        reached = target is not None and self.has_valid_solution and self.best.cost <= target * (1 + 1e-12)
        return reached or (limit is not None and self.iterations >= limit)
