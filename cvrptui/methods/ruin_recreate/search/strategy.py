"""The phases of a run: a first solution, mending it, fleet minimisation, the main search and refinement."""

import logging
import math
from collections.abc import Generator, Iterator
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
from cvrptui.methods.ruin_recreate.search.by_shares import AnnealingByShares, is_worth_sharing
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan, LongAnnealing
from cvrptui.methods.ruin_recreate.search.fleet import RouteRemover, attempt_deadline
from cvrptui.methods.ruin_recreate.search.fleet_size import plan_from, try_fleet_sizes
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.memetic import MemeticSearch, population_size
from cvrptui.methods.ruin_recreate.search.refining import refine, refining_share
from cvrptui.methods.ruin_recreate.search.regions import Regions, mend_long_routes
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.search.whole import WholeAnnealing
from cvrptui.methods.ruin_recreate.settings import Settings

logger = logging.getLogger(__name__)

WHOLE_UP_TO = 1500  # customers; a larger instance is searched by regions
_POPULATION_SHARE = 0.65  # of the budget, for annealing its first members
_REHEATING_SHARE = 0.25  # for reheating one patch at a time, if there is no population and no refinement
_MOST_TRIALS = 4  # of fleet sizes
_TRIAL_ITERATIONS = 100  # for each customer, as far as the next two shares of the budget allow
_TRIAL_SHARES = (0.04, 0.15)
_TRIALS_BY_REGIONS_FROM = 2000  # iterations for each customer; shorter trials say little about a long run
_SHORT_ROUTE = 12  # customers; removing a longer route leaves detours that a search by regions seldom undoes
_MOST_SURPLUS_ROUTES = 20  # that a given start may have over the savings solution, where routes must go


def search_plain_problem(task: Task, settings: Settings) -> Search:
    if task.problem.instance.customers > TREE_ABOVE:
        with task.clock.paused():
            import_module("scipy.spatial")
    with ThreadPoolExecutor(task.threads) as pool:
        context = SearchContext(task, settings, pool)
        yield from context.follow(_run_phases(context))


def _run_phases(context: SearchContext) -> Iterator[None]:
    """Each phase is a generator that yields after every slice of work, and goes on until it is dropped."""
    problem = context.problem
    savings = savings_routes(context.costs)
    context.adjust_to_routes(savings)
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
    annealing, plan = AnnealingByRegions(context, solution, regions), AnnealingPlan(solution.snapshot())
    has_short_routes = context.problem.instance.customers <= _SHORT_ROUTE * len(solution)
    has_time = context.iterations_per_customer >= _TRIALS_BY_REGIONS_FROM
    if has_short_routes and has_time and can_shed_overload(context):
        trials = yield from try_fleet_sizes(context, annealing, remover, plan.routes, _TRIAL_SHARES[0])
        plan = plan_from(trials)
    kept_for_refining = refining_share(context) if context.best.feasible else 0.0
    yield from annealing.anneal([plan], context.start_temperature, _all_but(context, kept_for_refining))
    if kept_for_refining:
        yield from refine(context, solution, regions)


def _search_small_instance(context: SearchContext, solution: RouteSet, regions: Regions) -> Iterator[None]:
    tour, typical_leg = join_routes(solution.snapshot()), regions.scale.overall
    whole = contract_tour(context.costs, tour, tour != 0, typical_leg, range(1, len(solution) + 1))
    remover = RouteRemover(context, solution, whole, typical_leg)
    # The classic benchmarks that fix the number of routes are small enough for penalties to reach it.
    if not context.problem.fleet.conventional:
        yield from remover.minimise_fleet()
    routes, size = solution.snapshot(), population_size(context)
    annealing = WholeAnnealing(context, whole, routes, typical_leg)
    memetic, share_each = MemeticSearch(annealing), _share_of_a_trial(context, size)
    trials = yield from try_fleet_sizes(context, annealing, remover, routes, share_each)
    if size > 1:
        members = yield from memetic.anneal_members(trials, size, share_each)
    else:
        members = yield from _anneal_one_solution(annealing, plan_from(trials))
        if refining_share(context) and context.has_valid_solution:
            yield from refine(context, solution, regions)
    yield from memetic.evolve(members)


def _share_of_a_trial(context: SearchContext, members: int) -> float:
    """In a population, the trials are as long as the other first annealings, and become members too."""
    if members > 1:
        share = _POPULATION_SHARE / math.ceil(max(members, _MOST_TRIALS) / context.task.threads)
    else:
        share = float(np.clip(_TRIAL_ITERATIONS / context.iterations_per_customer, *_TRIAL_SHARES))
    return share * (1 - context.share_spent)


def _anneal_one_solution(
    whole: WholeAnnealing, plan: AnnealingPlan
) -> Generator[None, None, list[AnnealingOutcome]]:
    context = whole.context
    until = _all_but(context, refining_share(context) or _REHEATING_SHARE)
    annealing: LongAnnealing = AnnealingByShares(whole) if is_worth_sharing(whole, plan) else whole
    return annealing.anneal([plan] * annealing.plans_at_once, context.start_temperature, until)


def _all_but(context: SearchContext, share: float) -> float:
    """The share of the whole budget that is spent when only this share of what is left now remains."""
    return 1 - share * (1 - context.share_spent)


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
