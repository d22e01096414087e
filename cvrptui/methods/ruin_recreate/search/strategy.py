"""The phases of a run: an initial solution, making it feasible, fleet minimisation, and the main search."""

import logging
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.neighbours import TREE_ABOVE
from cvrptui.methods.ruin_recreate.modelling.scale import measure_leg_scale
from cvrptui.methods.ruin_recreate.modelling.subproblem import contract_tour
from cvrptui.methods.ruin_recreate.modelling.tours import add_single_routes, join_routes
from cvrptui.methods.ruin_recreate.search.by_regions import AnnealingByRegions, can_shed_overload
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import Plan
from cvrptui.methods.ruin_recreate.search.fleet import RouteRemover, attempt_deadline
from cvrptui.methods.ruin_recreate.search.fleet_size import plan_from, try_fleet_sizes
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.memetic import MemeticSearch, population_size
from cvrptui.methods.ruin_recreate.search.regions import Regions, mend_long_routes
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.search.whole import WholeAnnealing
from cvrptui.methods.ruin_recreate.settings import Settings

logger = logging.getLogger(__name__)

WHOLE_UP_TO = 1500  # customers; a larger instance is searched by regions
_POPULATION_SHARE = 0.5  # of the budget, for annealing its first members
_SINGLE_ANNEALING_SHARE = 0.9  # if there is no population; the rest reheats one patch at a time
_MOST_TRIALS = 5  # of fleet sizes
_TRIAL_ITERATIONS = 100  # for each customer, as far as the next two shares of the budget allow
_TRIAL_SHARES = (0.04, 0.15)
_TRIALS_BY_REGIONS_FROM = 2000  # iterations for each customer; shorter trials say little about a long run
_ROUTES_PER_THREAD = 15  # with fewer, threads cannot share one solution, since their regions would overlap
_MOST_SURPLUS_ROUTES = 20  # that a given start may have over the savings solution, where routes must go


def run_search(task: Task, settings: Settings) -> Search:
    if task.problem.instance.customers > TREE_ABOVE:
        with task.clock.paused():
            import_module("scipy.spatial")
    with ThreadPoolExecutor(task.threads) as pool:
        context = SearchContext(task, settings, pool)
        for _ in _run_phases(context):
            yield context.progress()
            if context.finished:
                return


def _run_phases(context: SearchContext) -> Iterator[None]:
    """Each phase is a generator that yields after every slice of work, and goes on until it is dropped."""
    problem = context.problem
    savings = savings_routes(context.costs)
    scale = measure_leg_scale(problem, savings)
    solution = _choose_initial_solution(context, savings)
    yield
    regions = Regions(context, solution, scale)
    yield from mend_long_routes(context, solution, regions)
    if problem.instance.customers > WHOLE_UP_TO:
        yield from _search_large_instance(context, solution, regions)
    else:
        yield from _search_small_instance(context, solution, regions)


def _search_large_instance(context: SearchContext, solution: RouteSet, regions: Regions) -> Iterator[None]:
    remover = RouteRemover(context, solution, regions, regions.scale.overall)
    yield from remover.minimise_fleet()
    annealing, plan = AnnealingByRegions(context, solution, regions), Plan(solution.snapshot())
    if can_shed_overload(context) and context.iterations_per_customer >= _TRIALS_BY_REGIONS_FROM:
        trials = yield from try_fleet_sizes(context, annealing, remover, plan.routes, _TRIAL_SHARES[0])
        plan = plan_from(trials)
    yield from annealing.anneal([plan], context.start_temperature, until=1)


def _search_small_instance(context: SearchContext, solution: RouteSet, regions: Regions) -> Iterator[None]:
    tour, typical_leg = join_routes(solution.snapshot()), regions.scale.overall
    whole = contract_tour(context.costs, tour, tour != 0, typical_leg, range(1, len(solution) + 1))
    remover = RouteRemover(context, solution, whole, typical_leg)
    # The classic benchmarks that fix the number of routes are small enough for penalties to reach it.
    if not context.problem.fleet.conventional:
        yield from remover.minimise_fleet()
    routes, share_left = solution.snapshot(), 1 - context.share_spent
    annealing = WholeAnnealing(context, whole, routes, typical_leg)
    memetic, threads = MemeticSearch(annealing), context.task.threads
    if (size := population_size(context)) > 1:
        share_each = share_left * _POPULATION_SHARE / math.ceil(max(size, _MOST_TRIALS) / threads)
        trials = yield from try_fleet_sizes(context, annealing, remover, routes, share_each)
        members = yield from memetic.anneal_members(trials, size, share_each)
    else:
        share_each = share_left * float(
            np.clip(_TRIAL_ITERATIONS / context.iterations_per_customer, _TRIAL_SHARES[0], _TRIAL_SHARES[1])
        )
        trials = yield from try_fleet_sizes(context, annealing, remover, routes, share_each)
        plan, until = plan_from(trials), 1 - (1 - _SINGLE_ANNEALING_SHARE) * (1 - context.share_spent)
        if threads > 1 and can_shed_overload(context) and len(plan.routes) >= _ROUTES_PER_THREAD * threads:
            members = yield from AnnealingByRegions(context, solution, regions).anneal(
                [plan], context.start_temperature, until
            )
        else:
            members = yield from annealing.anneal([plan] * threads, context.start_temperature, until)
    yield from memetic.evolve(members)


def _choose_initial_solution(context: SearchContext, savings: list[Indices]) -> RouteSet:
    """The user's start, if there is one, or else the savings solution."""
    fleet, start = context.problem.fleet, context.task.start
    routes = [np.array(route, np.uint32) for route in start if route] if start else savings
    if fleet.exact and fleet.limit:
        routes = add_single_routes(routes, fleet.limit)
    solution = RouteSet(context.costs, routes)
    solution.offer_to(context)
    if start and attempt_deadline(context, solution, fewest_possible=len(savings) + _MOST_SURPLUS_ROUTES):
        # Removing so many routes one at a time would take long, and leave little of the start.
        fallback = RouteSet(context.costs, savings)
        best_before = context.best
        fallback.offer_to(context)
        if context.best is not best_before:
            logger.debug("the start has %d routes, so the search begins from %d", len(routes), len(savings))
            return fallback
    return solution
